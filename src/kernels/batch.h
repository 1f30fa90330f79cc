/* The layout in which kernels take many small complex matrices. */
#ifndef BT_KERNELS_BATCH_H
#define BT_KERNELS_BATCH_H

#include <complex.h>
#include <stdint.h>

enum { BT_BATCH_PADDING = 8 };

/* Entry e (row-major) of matrix d is values[e * stride + d]. Each line of entries, and each array
 * with an element a matrix, has room up to the next multiple of BT_BATCH_PADDING past `count`.
 * Kernels may read and overwrite that room; it may hold anything, NaN included. */
typedef struct {
    double complex *values;
    int64_t stride, count;
} bt_batch;

/* The same matrices, from entry `entry` on. */
static inline bt_batch bt_batch_from_entry(bt_batch batch, int64_t entry) {
    batch.values += entry * batch.stride;
    return batch;
}

#endif
