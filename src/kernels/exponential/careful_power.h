/* exp(X), exp(2 X), exp(4 X), ... in extended precision.
 *
 * A diagonal entry is held less 1 for as long as it stays near 1. Scaling too far then loses
 * nothing, and the rounding of every entry is relative to its own terms. So neither permutations
 * nor diagonal scalings change the accuracy: triangular and badly balanced matrices need no case of
 * their own, whatever their norm. */
#ifndef BT_KERNELS_EXPONENTIAL_CAREFUL_POWER_H
#define BT_KERNELS_EXPONENTIAL_CAREFUL_POWER_H

#include "kernels/exponential/long_complex.h"
#include <complex.h>
#include <stddef.h>

/* Doubled precision is some ten times slower, which larger matrices cannot afford. */
enum { BT_LARGEST_DOUBLED = 64 };

/* The power is rest + diag(offset), where each offset is 0 or 1. */
typedef struct {
    int m;
    bool doubled;
    bt_long_complex *rest, *next, *x;
    long double *offset;
} bt_power;

/* A multiple of 16. */
size_t bt_power_work_bytes(int m);
bt_power bt_power_at(int m, bool doubled, void *work);

/* Bounds the rounding of an entry of a product, relative to the sum of its terms' moduli. */
long double bt_power_rounding(int m, bool doubled);

/* The Taylor polynomial of exp(factor v), of at least degree 1. */
void bt_power_start(bt_power *power, const long double complex *v, long double factor, int degree);
void bt_power_square(bt_power *power);

static inline long double complex bt_power_entry(const bt_power *power, int i, int j) {
    bt_long_complex rest = power->rest[i * power->m + j];
    union {
        long double parts[2];
        long double complex value;
    } entry = {{i == j ? rest.re.high + power->offset[i] : rest.re.high, rest.im.high}};
    return entry.value;
}

#endif
