/* Products with block-Toeplitz and block-circulant matrices, by the FFT. */
#ifndef BT_METHODS_PRODUCTS_PRODUCT_H
#define BT_METHODS_PRODUCTS_PRODUCT_H

#include "methods/method.h"
#include <btexp/products.h>

/* Three series of one length, whose blocks fit. `result` may be either factor. */
typedef struct {
    btexp_structure structure;
    const btexp_series *left, *right;
    bool right_is_column; /* a block column, where otherwise it is a matrix's first block row */
    double factor;
    btexp_series *result;
} bt_factors;

/* Collective. result = factor left right. Only a circulant product may use solver->scratch. */
btexp_status bt_product_run(btexp_solver *solver, const bt_factors *product);

/* Collective. result(z) = left(z) right(z) mod z^n. */
btexp_status bt_triangular_product(btexp_solver *solver, const btexp_series *left,
                                   const btexp_series *right, btexp_series *result);

/* Adds `count` triangular products of `inputs` series each, which reuse the sweep's work space. */
void bt_forecast_products(int64_t entries, int inputs, int count, bt_job_size job,
                          bt_forecast *forecast);

#endif
