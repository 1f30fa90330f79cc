/* Layers at one node at a time, with the products on BLAS. */
#include "core/elementary.h"
#include <cblas.h>
#include <stdbool.h>

enum { NODES_AT_ONCE = 1 };

typedef double real;
typedef struct {
    double re, im;
} cell;

#define magnitude fabs

static inline real spread(double x) {
    return x;
}

static inline real larger(real a, real b) {
    return a > b ? a : b;
}

static inline cell load_cell(const double complex *source) {
    return (cell){creal(*source), cimag(*source)};
}

static inline void store_cell(double complex *target, cell value) {
    *target = bt_complex(value.re, value.im);
}

static inline bool any_above(real a, real b) {
    return a > b;
}

static inline real one_if_below(real a, double limit) {
    return a < limit;
}

/* Zero for an exponent far below the range, and 2^1000 at most. */
static inline real two_to_the(real exponent) {
    return exponent >= -1022 ? bt_power_of_two(exponent < 1000 ? (int64_t)exponent : 1000) : 0;
}

static inline real exponent_of(real size) {
    return logb(size);
}

#include "kernels/layers/solve.h"

/* Thin products go by rows, since zgemm would first pack both factors. */
static void multiply(view product, view left, view right, bool keep) {
    const cell one = {1, 0}, kept = {keep, 0};
    if (product.columns == 1)
        cblas_zgemv(CblasRowMajor, CblasNoTrans, left.rows, left.columns, &one, left.at, left.pitch,
                    right.at, right.pitch, &kept, product.at, product.pitch);
    else if (product.rows == 1 && left.columns == 1 && keep)
        cblas_zaxpy(product.columns, left.at, right.at, 1, product.at, 1);
    else
        cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, product.rows, product.columns,
                    left.columns, &one, left.at, left.pitch, right.at, right.pitch, &kept,
                    product.at, product.pitch);
}

const bt_layer_kernels bt_layers_on_blas = {NODES_AT_ONCE, work_bytes, solve};
