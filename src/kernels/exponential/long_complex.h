/* Complex numbers of long doubles, which can carry a second long double for twice the digits. */
#ifndef BT_KERNELS_EXPONENTIAL_LONG_COMPLEX_H
#define BT_KERNELS_EXPONENTIAL_LONG_COMPLEX_H

#include <float.h>
#include <math.h>
#include <stdbool.h>

/* high + low, where low is below the last digit of high. */
typedef struct {
    long double high, low;
} bt_pair;

typedef struct {
    bt_pair re, im;
} bt_long_complex;

/* Veltkamp's split into two halves, whose products are exact. */
static inline bt_pair bt_halves(long double x) {
    long double spread = x * (long double)((1ULL << (LDBL_MANT_DIG + 1) / 2) + 1);
    long double high = spread - (spread - x);
    return (bt_pair){high, x - high};
}

/* Knuth's sum with its rounding error. */
static inline bt_pair bt_exact_sum(long double a, long double b) {
    long double sum = a + b, from_b = sum - a;
    return (bt_pair){sum, (a - (sum - from_b)) + (b - from_b)};
}

/* sum + a b, by Dekker's product. */
static inline bt_pair bt_pair_add_product(bt_pair sum, bt_pair a, bt_pair b) {
    if (a.high == 0 || b.high == 0)
        return sum;
    bt_pair x = bt_halves(a.high), y = bt_halves(b.high);
    long double product = a.high * b.high;
    long double rest = x.high * y.high - product + x.high * y.low + x.low * y.high + x.low * y.low;
    bt_pair total = bt_exact_sum(sum.high, product);
    return bt_exact_sum(total.high,
                        total.low + sum.low + (rest + (a.high * b.low + a.low * b.high)));
}

static inline bt_long_complex bt_long_complex_real(long double x) {
    return (bt_long_complex){.re.high = x};
}

/* sum + a b. Unless `doubled`, the low parts are neither read nor changed. */
static inline __attribute__((always_inline)) bt_long_complex
bt_long_complex_add_product(bt_long_complex sum, bt_long_complex a, bt_long_complex b,
                            bool doubled) {
    if (doubled) {
        bt_pair negated = {-a.im.high, -a.im.low};
        sum.re = bt_pair_add_product(bt_pair_add_product(sum.re, a.re, b.re), negated, b.im);
        sum.im = bt_pair_add_product(bt_pair_add_product(sum.im, a.re, b.im), a.im, b.re);
    } else {
        sum.re.high += a.re.high * b.re.high - a.im.high * b.im.high;
        sum.im.high += a.re.high * b.im.high + a.im.high * b.re.high;
    }
    return sum;
}

static inline bt_long_complex bt_long_complex_inverse(int k) {
    long double high = 1.0L / k;
    bt_pair residual = bt_pair_add_product((bt_pair){1, 0}, (bt_pair){-k, 0}, (bt_pair){high, 0});
    return (bt_long_complex){.re = {high, residual.high / k}};
}

/* hypotl is slow, and needed only where a square leaves the range. */
static inline long double bt_long_modulus(long double re, long double im) {
    if (im == 0)
        return fabsl(re);
    long double square = re * re + im * im;
    return square > LDBL_MIN && square < LDBL_MAX ? sqrtl(square) : hypotl(re, im);
}

#endif
