#include "methods/auto/equal_terms.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* BT_ERROR_OF_NORM covers so many equal terms; it was passed 1.3 times at 64, and 2.4 at 128.
 * OpenBLAS, which takes the longer sums, cuts them into pieces of about the second length. */
enum { COVERED_TERMS = 32, LONGEST_SUM = 256 };

enum { HASH_BITS = 12 };

/* Sizes that agree to six digits share a bucket, and others seldom do. */
static unsigned bucket_of(double size) {
    uint64_t bits;
    memcpy(&bits, &size, sizeof bits);
    return (unsigned)((bits >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - HASH_BITS));
}

/* Each set of equal entries leans its own way, so the sets add in squares. */
static double equal_terms_of_row(int m, const double complex *row, int64_t stride) {
    uint16_t counts[1 << HASH_BITS] = {0};
    int64_t squares = 0;
    for (int j = 0; j < m; j++) {
        double size = fabs(creal(row[j * stride])) + fabs(cimag(row[j * stride]));
        if (size != 0)
            squares += 2 * counts[bucket_of(size)]++ + 1;
    }
    return sqrt((double)squares);
}

double bt_lean_of_equal_terms(int m, bt_batch batch) {
    double terms = COVERED_TERMS;
    for (int64_t i = 0; m > COVERED_TERMS && i < m; i++)
        terms =
            fmax(terms, equal_terms_of_row(m, batch.values + i * m * batch.stride, batch.stride));
    return fmin(terms, LONGEST_SUM) / COVERED_TERMS;
}
