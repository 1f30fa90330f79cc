/* Sums over runs of real blocks. A run is `repeats` stretches of `period` doubles, and element i of
 * each sum collects element i of every stretch, so that blocks of any size fill the vectors. */
#ifndef BT_KERNELS_SUMS_H
#define BT_KERNELS_SUMS_H

#include "kernels/dispatch.h"

typedef struct {
    /* sizes += |x|, moments += |x| times the stretch's index, negatives += |x| - sign x */
    void (*weigh)(const double *x, int64_t period, int64_t repeats, double sign, double *sizes,
                  double *moments, double *negatives);
    /* x <- max(x, least), which keeps a NaN; sizes += |x| */
    void (*settle)(double *x, int64_t period, int64_t repeats, double least, double *sizes);
} bt_sum_kernels;

BT_DECLARE_TABLES(bt_sum_kernels, bt_sums);

/* The blocks in a stretch: enough to fill several vectors, which a large block does alone. */
static inline int64_t bt_stretch_blocks(int64_t entries) {
    enum { OF_SCALARS = 32, OF_SMALL_BLOCKS = 8, LARGE_ENTRIES = 64 };
    return entries == 1 ? OF_SCALARS : (entries < LARGE_ENTRIES ? OF_SMALL_BLOCKS : 1);
}

#endif
