/* Comparisons, moduli and exponentials, lane by lane. */
#ifndef BT_KERNELS_ISA_VECTOR_MATH_H
#define BT_KERNELS_ISA_VECTOR_MATH_H

#include "kernels/isa/vector.h"
#include <math.h>
#include <stdbool.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#define BT_UNROLLED _Pragma("GCC unroll 16")
#define BT_ROLLED _Pragma("GCC unroll 1")

#if BT_LANES == 8
#define BT_INTRINSIC(name) _mm512_##name##_pd
#elif BT_LANES == 4
#define BT_INTRINSIC(name) _mm256_##name##_pd
#elif defined(__SSE2__)
#define BT_INTRINSIC(name) _mm_##name##_pd
#endif

/* Both give b where either is NaN. */
BT_INLINE bt_vector bt_larger(bt_vector a, bt_vector b) {
#ifdef BT_INTRINSIC
    return BT_INTRINSIC(max)(a, b);
#else
    return bt_select((bt_mask)(a > b), a, b);
#endif
}

BT_INLINE bt_vector bt_smaller(bt_vector a, bt_vector b) {
#ifdef BT_INTRINSIC
    return BT_INTRINSIC(min)(a, b);
#else
    return bt_select((bt_mask)(a < b), a, b);
#endif
}

BT_INLINE bool bt_any(bt_mask where) {
#if BT_LANES == 8
    return _mm512_movepi64_mask((__m512i)where) != 0;
#elif defined(BT_INTRINSIC)
    return BT_INTRINSIC(movemask)((bt_vector)where) != 0;
#else
    return (where[0] | where[1]) != 0;
#endif
}

/* v where the mask is set, zero elsewhere. */
BT_INLINE bt_vector bt_keep(bt_mask where, bt_vector v) {
    return (bt_vector)(where & (bt_mask)v);
}

BT_INLINE bt_cvector bt_keep_complex(bt_mask where, bt_cvector v) {
    return (bt_cvector){bt_keep(where, v.re), bt_keep(where, v.im)};
}

BT_INLINE bt_cvector bt_select_complex(bt_mask where, bt_cvector yes, bt_cvector no) {
    return (bt_cvector){bt_select(where, yes.re, no.re), bt_select(where, yes.im, no.im)};
}

/* The first `count` lanes, or all. */
BT_INLINE bt_mask bt_first_lanes(int64_t count) {
    return (bt_mask)(bt_lane_numbers() < (double)count);
}

BT_INLINE double bt_largest_lane(bt_vector v) {
    double largest = v[0];
    BT_UNROLLED
    for (int lane = 1; lane < BT_LANES; lane++)
        largest = v[lane] > largest ? v[lane] : largest;
    return largest;
}

BT_INLINE double bt_sum_of_lanes(bt_vector v) {
    double sum = v[0];
    BT_UNROLLED
    for (int lane = 1; lane < BT_LANES; lane++)
        sum += v[lane];
    return sum;
}

BT_INLINE bt_cvector bt_plus(bt_cvector a, bt_cvector b) {
    return (bt_cvector){a.re + b.re, a.im + b.im};
}

BT_INLINE bt_cvector bt_minus(bt_cvector a, bt_cvector b) {
    return (bt_cvector){a.re - b.re, a.im - b.im};
}

BT_INLINE bt_cvector bt_scaled(bt_cvector a, bt_vector factor) {
    return (bt_cvector){a.re * factor, a.im * factor};
}

/* sum + a b */
BT_INLINE bt_cvector bt_add_product(bt_cvector sum, bt_cvector a, bt_cvector b) {
    return (bt_cvector){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/* Between |z| and 1.083 |z|, and exact on the axes: an octagon in place of the circle, which needs
 * no root and no square that could leave the range. */
BT_INLINE bt_vector bt_modulus(bt_cvector z) {
    bt_vector x = bt_abs(z.re), y = bt_abs(z.im);
    return x + y - 0.585786437626904 * bt_smaller(x, y);
}

/* The power of two in (x, 2 x], kept between 1 and 2^1022; 1 unless x is finite. */
BT_INLINE bt_vector bt_power_above(bt_vector x) {
    bt_vector below = (bt_vector)((bt_mask)x & (bt_mask)bt_splat(INFINITY));
    below = bt_smaller(bt_keep((bt_mask)(x < INFINITY), below), bt_splat(0x1p1021));
    return bt_larger(below + below, bt_splat(1));
}

BT_INLINE bt_vector bt_inverse_of_power(bt_vector power) {
    return (bt_vector)(((int64_t)2046 << 52) - (bt_mask)power);
}

/* Adding this rounds to an integer and leaves it in the low bits. */
#define BT_ROUNDER 0x1.8p52

typedef uint64_t bt_bits __attribute__((vector_size(8 * BT_LANES)));

BT_INLINE bt_vector bt_two_to_the(bt_vector integer) {
    return (bt_vector)((bt_bits)(integer + (BT_ROUNDER + 1023)) << 52);
}

/* 1 / k! */
#define BT_INVERSE_FACTORIALS                                                                      \
    {                                                                                              \
        1, 1, 1 / 2., 1 / 6., 1 / 24., 1 / 120., 1 / 720., 1 / 5040., 1 / 40320., 1 / 362880.,     \
            1 / 3628800., 1 / 39916800., 1 / 479001600., 1 / 6227020800., 1 / 87178291200.,        \
            1 / 1307674368000., 1 / 20922789888000., 1 / 355687428096000., 1 / 6402373705728000.,  \
            1 / 121645100408832000., 1 / 2432902008176640000., 1 / 51090942171709440000.,          \
            1 / 1124000727777607680000., 1 / 25852016738884976640000.                              \
    }

/* 1 / first! + x / (first + 2)! + x^2 / (first + 4)! + ... */
BT_INLINE bt_vector bt_every_other_term(bt_vector x, int first, int terms) {
    static const double coefficients[] = BT_INVERSE_FACTORIALS;
    bt_vector sum = bt_splat(coefficients[first + 2 * terms - 2]);
    BT_UNROLLED
    for (int k = terms - 2; k >= 0; k--)
        sum = sum * x + coefficients[first + 2 * k];
    return sum;
}

BT_INLINE bt_vector bt_real_exp(bt_vector x) {
    const double log2_high = 0x1.62e42fefa2p-1, log2_low = 0x1.9ef35793c7673p-41;
    x = bt_smaller(bt_splat(800), bt_larger(bt_splat(-800), x));
    bt_vector k = (x * M_LOG2E + BT_ROUNDER) - BT_ROUNDER;
    bt_vector r = (x - k * log2_high) - k * log2_low, square = r * r;
    bt_vector tail = bt_every_other_term(square, 2, 6) + r * bt_every_other_term(square, 3, 6);
    /* 2^k alone may be out of range where the result is not. */
    bt_vector half = (0.5 * k + BT_ROUNDER) - BT_ROUNDER;
    return (1 + (r + square * tail)) * bt_two_to_the(half) * bt_two_to_the(k - half);
}

/* exp(i angle) */
BT_INLINE bt_cvector bt_phase(bt_vector angle) {
    /* pi / 2 in pieces, the first two of which have exact multiples up to 2^20. */
    const double high = 0x1.921fb544p0, middle = 0x1.0b4611a6p-34, low = 0x1.3198a2e037073p-69;
    bt_vector rounded = angle * M_2_PI + BT_ROUNDER, k = rounded - BT_ROUNDER;
    bt_vector r = (angle - k * high) - (k * middle + k * low), x = -r * r;
    bt_vector cosine = 1 + x * bt_every_other_term(x, 2, 8);
    bt_vector sine = r + r * x * bt_every_other_term(x, 3, 8);
    bt_bits quadrant = (bt_bits)rounded;
    bt_mask odd = -(bt_mask)(quadrant & 1);
    bt_cvector z = {(bt_vector)((bt_bits)bt_select(odd, sine, cosine) ^ ((quadrant + 1) & 2) << 62),
                    (bt_vector)((bt_bits)bt_select(odd, cosine, sine) ^ (quadrant & 2) << 62)};
    if (__builtin_expect(bt_any((bt_mask)(bt_abs(angle) > 0x1p20)), 0)) {
        double re[BT_LANES], im[BT_LANES];
        bt_store(re, angle);
        BT_ROLLED
        for (int lane = 0; lane < BT_LANES; lane++) {
            im[lane] = sin(re[lane]);
            re[lane] = cos(re[lane]);
        }
        z = (bt_cvector){bt_load(re), bt_load(im)};
    }
    return z;
}

BT_INLINE bt_cvector bt_complex_exp(bt_cvector z) {
    return bt_scaled(bt_phase(z.im), bt_real_exp(z.re));
}

#endif
