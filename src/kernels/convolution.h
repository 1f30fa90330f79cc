/* Convolutions of real sequences by plain sums, which keep the relative accuracy of small terms. */
#ifndef BT_KERNELS_CONVOLUTION_H
#define BT_KERNELS_CONVOLUTION_H

#include "kernels/dispatch.h"
#include <stdint.h>

enum {
    BT_CONVOLUTION_TILE = 64, /* outputs come in tiles of at most this many */
    BT_CONVOLUTION_RUN = 64   /* so many terms are summed apart, which keeps the rounding small */
};

/* c[q] += sum over l of a[l] b[q - l], for first <= q < end. `first` is a multiple of the tile, c
 * has room up to the next multiple past `end`, and b has a tile of zeros, less one, on either side.
 */
typedef struct {
    const double *a, *b;
    double *c;
    int64_t a_length, b_length, first, end;
} bt_convolution;

/* Subnormal numbers count as zero. */
void bt_convolve(btexp_kernel kernel, const bt_convolution *task);

typedef struct {
    void (*convolve)(const bt_convolution *task);
} bt_convolution_table;

BT_DECLARE_TABLES(bt_convolution_table, bt_convolution);

#endif
