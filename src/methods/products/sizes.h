/* The size of each entry of a series over all blocks, and the noise that an FFT product of such
 * series carries. The FFT treats each entry apart, so its errors follow these sizes. */
#ifndef BT_METHODS_PRODUCTS_SIZES_H
#define BT_METHODS_PRODUCTS_SIZES_H

#include "core/norm.h"
#include "core/series.h"

/* All zeros is empty. */
typedef struct {
    int64_t blocks;
    int rows, columns;
    double *sum;          /* rows x columns: the sum of |x_h| over h */
    double *root;         /* at least the root of the sum of squares */
    double largest, norm; /* of any one entry; of the series, infinite if it holds a NaN */
    bt_buffer storage;
} bt_sizes;

/* Collective. Allocates only if the blocks are larger than at the last call. */
btexp_status bt_sizes_measure(const btexp_series *series, bt_sizes *sizes);
void bt_sizes_release(bt_sizes *sizes);

/* sum += factor left right, for rows x inner and inner x columns. */
void bt_add_product(int rows, int inner, int columns, double factor, const double *left,
                    const double *right, double *sum);

/* The relative error, in the 2-norm, that we allow for the transforms of one sweep. */
double bt_transform_noise(int64_t length);

/* noise += factor times the sum over all blocks of the product's rounding errors, by entries. */
void bt_add_product_noise(const bt_sizes *left, const bt_sizes *right, double factor,
                          double *noise);

/* The nw-rel error of a computed series of this norm, from its nw-abs error. */
double bt_relative_error(double error, double norm);

#endif
