#include "io/binary/long_double.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Both formats have 15 bits of exponent. Random bits are of a usual size once in 160 times. */
enum { BIAS = 16383, EXPONENT = 0x7FFF, USUAL_EXPONENT = 100 };

static bool is_pair_of_doubles(bt_long_double number) {
    double one, other;
    memcpy(&one, &number.low, sizeof one);
    memcpy(&other, &number.high, sizeof other);
    return isnormal(one) && fabs(other) <= fabs(one) * DBL_EPSILON;
}

void bt_weigh_long_double(bt_long_double number, bt_long_evidence *evidence) {
    int x87 = (int)(number.high & EXPONENT), quad = (int)(number.high >> 48 & EXPONENT);
    if (number.low == 0 && number.high << 1 == 0)
        return;
    evidence->nonzero++;
    evidence->telling += x87 != 0 || number.low != 0;
    evidence->not_x87 |= x87 ? !(number.low >> 63) : number.low != 0;
    evidence->not_quad |= quad == 0;
    evidence->not_pair |= !is_pair_of_doubles(number);
    evidence->x87_usual += abs(x87 - BIAS) <= USUAL_EXPONENT;
    evidence->quad_usual += abs(quad - BIAS) <= USUAL_EXPONENT;
}

bt_long_format bt_judge_long_doubles(const bt_long_evidence *seen) {
    /* Big-endian, any pair of doubles would pass for one of IEEE's numbers. */
    bool pairs = seen->is_big_endian ? LDBL_MANT_DIG != 113 : !seen->not_pair;
    bool x87 = !seen->not_x87, quad = !seen->not_quad && !pairs && seen->quad_usual > 0;
    if (seen->nonzero == 0 || (x87 && seen->not_quad))
        return BT_X87;
    if (!x87)
        return quad ? BT_QUAD : BT_UNKNOWN_FORMAT;
    /* Both are valid: 1 and 2.5 in IEEE's format are zeros to x87. This machine's own is believed,
     * unless the other has the usual sizes. */
    if (2 * seen->x87_usual > seen->nonzero || (seen->telling > 0 && seen->quad_usual == 0))
        return BT_X87;
    return quad && LDBL_MANT_DIG == 113 && seen->x87_usual == 0 ? BT_QUAD : BT_UNKNOWN_FORMAT;
}

double bt_from_long_double(bt_long_double number, bt_long_format format) {
    uint64_t top = format == BT_X87 ? number.high & 0xFFFF : number.high >> 48;
    uint64_t digits = number.low;
    if (format == BT_QUAD) /* the last bit stands for all that are cut off, for the rounding */
        digits = 1ULL << 63 | number.high << 16 >> 1 | number.low >> 49 | (number.low << 15 != 0);
    int exponent = (int)(top & EXPONENT);
    double size = ldexp((double)digits, exponent - BIAS - 63);
    if (exponent == EXPONENT || (exponent != 0 && !(digits >> 63)))
        size = digits == 1ULL << 63 ? INFINITY : NAN;
    return top >> 15 ? -size : size;
}
