/* What each instruction set provides for matrix.h. */
#ifndef BT_KERNELS_EXPONENTIAL_MATRIX_TABLE_H
#define BT_KERNELS_EXPONENTIAL_MATRIX_TABLE_H

#include "core/numbers.h"
#include "kernels/exponential/matrix.h"

enum {
    /* Smaller matrices go one to a lane. From here on a vector of them outgrows the first-level
     * cache, and they go one at a time, with the lanes along a row. */
    BT_ROWWISE_FROM = 16,
    BT_ROWWISE_GROUP = 4,  /* the matrices that share a cache line of a batch */
    BT_ROWWISE_SKEW = 4,   /* a cache line of complex numbers, added to an awkward pitch */
    BT_TAYLOR_MATRICES = 6 /* the argument of the polynomial, and its work space */
};

/* Rowwise matrices are padded to whole tiles. */
static inline int bt_rowwise_side(int size) {
    return (int)bt_round_up(size, 4);
}

/* The distance between their rows, which must not put a column in just a few cache sets. */
static inline int64_t bt_rowwise_pitch(int size) {
    enum { LONGEST_UNSKEWED = 32, AWKWARD_MULTIPLE = 16 };
    int side = bt_rowwise_side(size);
    return side > LONGEST_UNSKEWED && side % AWKWARD_MULTIPLE == 0 ? side + BT_ROWWISE_SKEW : side;
}

typedef struct {
    int m;
    bt_batch batch;
    double log_floor;
    const bt_exp_measures *measures;
    void *work;
} bt_exp_task;

typedef struct {
    int rows, inner, columns;
    bt_batch left, right, product;
    void *work;
} bt_product_task;

typedef struct {
    void (*exp)(const bt_exp_task *task);
    void (*multiply)(const bt_product_task *task);
} bt_matrix_table;

BT_DECLARE_TABLES(bt_matrix_table, bt_matrix);

#endif
