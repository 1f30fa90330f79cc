/* BT_LANES small complex matrices at once: a row-major array of bt_cvector, a matrix in each lane.
 */
#ifndef BT_KERNELS_EXPONENTIAL_ISA_LANES_H
#define BT_KERNELS_EXPONENTIAL_ISA_LANES_H

#include "kernels/batch.h"
#include "kernels/dispatch.h"
#include "kernels/isa/vector_math.h"

/* Matrices first ... first + BT_LANES - 1 of the batch. */
BT_INLINE void bt_lanes_load(int entries, bt_batch batch, int64_t first, bt_cvector *a) {
    for (int e = 0; e < entries; e++)
        a[e] = bt_load_complex(batch.values + e * batch.stride + first);
}

BT_INLINE void bt_lanes_store(int entries, const bt_cvector *a, bt_batch batch, int64_t first) {
    for (int e = 0; e < entries; e++)
        bt_store_complex(batch.values + e * batch.stride + first, a[e]);
}

/* The infinity norm, with bt_modulus for the moduli; NaN unless all entries are finite. */
BT_INLINE bt_vector bt_lanes_norm(int rows, int columns, const bt_cvector *a) {
    bt_vector norm = {0}, zero_or_nan = {0};
    for (int i = 0; i < rows; i++, a += columns) {
        bt_vector sum = {0};
        for (int j = 0; j < columns; j++)
            sum += bt_modulus(a[j]);
        norm = bt_larger(norm, sum);
        zero_or_nan += 0 * sum;
    }
    return norm + zero_or_nan;
}

/* c <- a b, of rows x inner and inner x columns; c overlaps neither. Square products up to 8 x 8
 * have code of their own. */
#define bt_lanes_multiply BT_ISA_NAME(bt_lanes_multiply)
void bt_lanes_multiply(int rows, int inner, int columns, const bt_cvector *a, const bt_cvector *b,
                       bt_cvector *restrict c);

#endif
