/* Vectors that hold real and imaginary parts in turn, as arrays of complex numbers do. */
#ifndef BT_KERNELS_ISA_PAIRS_H
#define BT_KERNELS_ISA_PAIRS_H

#include "kernels/isa/vector.h"
#include <complex.h>

#if BT_LANES > 2
#include <immintrin.h>
#endif

enum { BT_PAIRS = BT_LANES / 2 };

/* An initializer, from the two lanes that `of` gives for each pair. */
#if BT_LANES == 8
#define BT_EACH_PAIR(of) of(0), of(1), of(2), of(3)
#elif BT_LANES == 4
#define BT_EACH_PAIR(of) of(0), of(1)
#else
#define BT_EACH_PAIR(of) of(0)
#endif
#define BT_REAL_PART(p) 2 * (p), 2 * (p)
#define BT_IMAGINARY_PART(p) 2 * (p) + 1, 2 * (p) + 1
#define BT_SWAPPED_PARTS(p) 2 * (p) + 1, 2 * (p)

BT_INLINE bt_vector bt_repeat_pair(double real, double imag) {
#define BT_BOTH(p) real, imag
    return (bt_vector){BT_EACH_PAIR(BT_BOTH)};
#undef BT_BOTH
}

/* Each real number as both parts of a pair. */
BT_INLINE bt_vector bt_load_twice(const double *source, int64_t stride) {
#define BT_TWICE(p) source[stride * (p)], source[stride * (p)]
    return (bt_vector){BT_EACH_PAIR(BT_TWICE)};
#undef BT_TWICE
}

BT_INLINE bt_vector bt_load_pairs(const double complex *source, int64_t stride) {
    typedef double pair __attribute__((vector_size(16)));
    pair parts[BT_PAIRS];
    for (int p = 0; p < BT_PAIRS; p++)
        memcpy(&parts[p], source + p * stride, sizeof(pair));
#if BT_LANES == 8
    return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_set_m128d(parts[1], parts[0])),
                              _mm256_set_m128d(parts[3], parts[2]), 1);
#elif BT_LANES == 4
    return _mm256_set_m128d(parts[1], parts[0]);
#else
    return parts[0];
#endif
}

BT_INLINE bt_vector bt_swap_pairs(bt_vector x) {
    return BT_SHUFFLE(x, x, BT_EACH_PAIR(BT_SWAPPED_PARTS));
}

/* A factor y, ready for many products. */
typedef struct {
    bt_vector real, imag;
} bt_pair_factor;

/* y for sign 1, and conj(y) for sign -1. */
BT_INLINE bt_pair_factor bt_pair_factor_of(bt_vector y, double sign) {
    return (bt_pair_factor){BT_SHUFFLE(y, y, BT_EACH_PAIR(BT_REAL_PART)),
                            BT_SHUFFLE(y, y, BT_EACH_PAIR(BT_IMAGINARY_PART)) *
                                bt_repeat_pair(-sign, sign)};
}

BT_INLINE bt_vector bt_pair_product(bt_vector x, bt_pair_factor y) {
    return x * y.real + bt_swap_pairs(x) * y.imag;
}

#endif
