/* Roots of unity and exponentials that stay within an ulp or so, whatever the argument's size. */
#ifndef BT_CORE_ELEMENTARY_H
#define BT_CORE_ELEMENTARY_H

#include "core/numbers.h"
#include <complex.h>
#include <math.h>
#include <string.h>

#define BT_TWO_PI_LONG 6.283185307179586476925286766559L
#define BT_LN2_LONG 0.693147180559945309417232121458L

/* CMPLX, which not every compiler is given by its C library. */
static inline double complex bt_complex(double real, double imag) {
    return __builtin_complex(real, imag);
}

/* a b without the checks for infinities that C's product makes. */
static inline double complex bt_product(double complex a, double complex b) {
    return bt_complex(creal(a) * creal(b) - cimag(a) * cimag(b),
                      creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline int64_t bt_nearest(double x) {
    return (int64_t)(x + (x < 0 ? -0.5 : 0.5));
}

/* exp(2 pi i turns) */
static inline double complex bt_unit_root(long double turns) {
    int64_t quarters = bt_nearest(4 * (double)turns);
    double angle = (double)(BT_TWO_PI_LONG * (turns - 0.25L * (long double)quarters));
    double sine = sin(angle), cosine = cos(angle);
    if (quarters & 2)
        sine = -sine, cosine = -cosine;
    return quarters & 1 ? bt_complex(-sine, cosine) : bt_complex(cosine, sine);
}

/* exp(2 pi i turns) - 1 */
static inline double complex bt_chord(long double turns) {
    double complex half = bt_unit_root(turns / 2);
    return bt_complex(-2 * cimag(half) * cimag(half), 2 * cimag(half) * creal(half));
}

/* mantissa * 2^exponent, which may lie far outside the range of a double. */
typedef struct {
    double mantissa;
    int64_t exponent;
} bt_wide;

static inline bt_wide bt_wide_exp(long double x) {
    x = x > 1e18L ? 1e18L : (x > -1e18L ? x : -1e18L);
    int64_t exponent = bt_nearest((double)(x / BT_LN2_LONG));
    return (bt_wide){exp((double)(x - (long double)exponent * BT_LN2_LONG)), exponent};
}

/* For exponents from -1022 to 1023. */
static inline double bt_power_of_two(int64_t exponent) {
    uint64_t bits = (uint64_t)(exponent + 1023) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* x * 2^exponent; it overflows or underflows only if the result does. */
static inline double bt_shifted(double x, int64_t exponent) {
    exponent = bt_clamp(exponent, -2044, 2046);
    return x * bt_power_of_two(exponent / 2) * bt_power_of_two(exponent - exponent / 2);
}

/* log(exp(a) + exp(b)) */
static inline double bt_log_sum(double a, double b) {
    double larger = a > b ? a : b;
    return isinf(larger) ? larger : larger + log1p(exp(-fabs(a - b)));
}

#endif
