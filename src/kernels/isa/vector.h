/* The vector of the instruction set that this file is compiled for. */
#ifndef BT_KERNELS_ISA_VECTOR_H
#define BT_KERNELS_ISA_VECTOR_H

#include <stdint.h>
#include <string.h>

#if defined(__AVX512F__)
#define BT_LANES 8
#elif defined(__AVX2__)
#define BT_LANES 4
#else
#define BT_LANES 2
#endif

#define BT_INLINE static inline __attribute__((always_inline))

typedef double bt_vector __attribute__((vector_size(8 * BT_LANES)));
typedef int64_t bt_mask __attribute__((vector_size(8 * BT_LANES)));

/* A complex number in each lane. */
typedef struct {
    bt_vector re, im;
} bt_cvector;

BT_INLINE bt_vector bt_splat(double x) {
    return x - (bt_vector){0};
}

BT_INLINE bt_vector bt_load(const void *source) {
    bt_vector v;
    memcpy(&v, source, sizeof v);
    return v;
}

BT_INLINE void bt_store(void *target, bt_vector v) {
    memcpy(target, &v, sizeof v);
}

BT_INLINE bt_vector bt_lane_numbers(void) {
    static const double numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return bt_load(numbers);
}

BT_INLINE bt_vector bt_abs(bt_vector v) {
    return (bt_vector)((bt_mask)v & INT64_MAX);
}

BT_INLINE bt_vector bt_select(bt_mask where, bt_vector yes, bt_vector no) {
    return (bt_vector)((where & (bt_mask)yes) | (~where & (bt_mask)no));
}

BT_INLINE bt_cvector bt_times(bt_cvector a, bt_cvector b) {
    return (bt_cvector){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

#if BT_LANES == 8
#define BT_EVEN_LANES 0, 2, 4, 6, 8, 10, 12, 14
#define BT_ODD_LANES 1, 3, 5, 7, 9, 11, 13, 15
#define BT_LOW_PAIRS 0, 8, 1, 9, 2, 10, 3, 11
#define BT_HIGH_PAIRS 4, 12, 5, 13, 6, 14, 7, 15
#elif BT_LANES == 4
#define BT_EVEN_LANES 0, 2, 4, 6
#define BT_ODD_LANES 1, 3, 5, 7
#define BT_LOW_PAIRS 0, 4, 1, 5
#define BT_HIGH_PAIRS 2, 6, 3, 7
#else
#define BT_EVEN_LANES 0, 2
#define BT_ODD_LANES 1, 3
#define BT_LOW_PAIRS 0, 2
#define BT_HIGH_PAIRS 1, 3
#endif

#ifdef __clang__
#define BT_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define BT_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (bt_mask){__VA_ARGS__})
#endif

/* BT_LANES consecutive complex numbers. */
BT_INLINE bt_cvector bt_load_complex(const double _Complex *source) {
    bt_vector low = bt_load(source), high = bt_load(source + BT_LANES / 2);
    return (bt_cvector){BT_SHUFFLE(low, high, BT_EVEN_LANES), BT_SHUFFLE(low, high, BT_ODD_LANES)};
}

BT_INLINE void bt_store_complex(double _Complex *target, bt_cvector v) {
    bt_store(target, BT_SHUFFLE(v.re, v.im, BT_LOW_PAIRS));
    bt_store(target + BT_LANES / 2, BT_SHUFFLE(v.re, v.im, BT_HIGH_PAIRS));
}

#endif
