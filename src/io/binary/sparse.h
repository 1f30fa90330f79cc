/* Compressed sparse columns, as MATLAB and Octave store them. */
#ifndef BT_IO_BINARY_SPARSE_H
#define BT_IO_BINARY_SPARSE_H

#include "io/catalog.h"

/* A column of numbers of any type. */
typedef struct {
    const void *data;
    int64_t count;
    double (*at)(const void *data, int64_t index);
} bt_numbers;

typedef struct {
    bt_numbers starts, rows, values;
} bt_sparse_columns;

/* Puts the matrix into one block of the target. */
btexp_status bt_put_sparse_columns(bt_sparse_columns matrix, int64_t block, bt_destination target);

/* The same for all its numbers, by columns. */
btexp_status bt_put_dense_columns(bt_numbers matrix, int64_t block, bt_destination target);

btexp_status bt_refuse_damaged(const bt_array *array);

static inline double bt_double_at(const void *data, int64_t index) {
    return ((const double *)data)[index];
}

#endif
