/* The public products: their checks, error estimate and report. */
#include "context/verdict.h"
#include "core/entry.h"
#include "core/numbers.h"
#include "methods/products/outcome.h"
#include "methods/products/product.h"
#include "methods/products/sizes.h"

#include <inttypes.h>
#include <math.h>

static btexp_status check_product(const btexp_solver *solver, const bt_factors *product) {
    const btexp_series *left = product->left, *right = product->right, *result = product->result;
    const char *left_name = product->right_is_column ? "the matrix" : "the left factor";
    const char *right_name = product->right_is_column ? "the vector" : "the right factor";
    if (product->structure != BTEXP_TRIANGULAR && product->structure != BTEXP_CIRCULANT)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "there is no structure %d", (int)product->structure);
    BT_TRY(bt_solver_check_series(solver, left, left_name));
    BT_TRY(bt_solver_check_series(solver, right, right_name));
    BT_TRY(bt_solver_check_series(solver, result, "the product"));
    if (left->blocks != right->blocks || left->columns != right->rows)
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "the shapes do not fit: %s has %" PRId64 " blocks of %d x %d, but %s has "
                       "%" PRId64 " of %d x %d",
                       left_name, left->blocks, left->rows, left->columns, right_name,
                       right->blocks, right->rows, right->columns);
    if (result->blocks != left->blocks || result->rows != left->rows ||
        result->columns != right->columns)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the product needs %" PRId64 " blocks of %d x %d",
                       left->blocks, left->rows, right->columns);
    if (btexp_series_check_finite(left) != BTEXP_OK)
        return BT_FAIL(BTEXP_ERROR_INPUT, "%s: %s", left_name, btexp_last_message());
    if (btexp_series_check_finite(right) != BTEXP_OK)
        return BT_FAIL(BTEXP_ERROR_INPUT, "%s: %s", right_name, btexp_last_message());
    return BTEXP_OK;
}

/* By default, what noise of one rounding error in each of the n blocks may add up to. */
static double tolerance_for(const btexp_solver *solver, int64_t blocks) {
    return bt_wanted_tolerance(&solver->options, bt_default_tolerance((double)blocks));
}

typedef struct {
    bt_sizes left, right, result;
    bt_buffer noise;
} product_work;

static btexp_status multiply(btexp_solver *solver, const bt_factors *product, product_work *work) {
    btexp_series *result = product->result;
    BT_TRY(check_product(solver, product));
    BT_TRY(bt_sizes_measure(product->left, &work->left));
    BT_TRY(bt_sizes_measure(product->right, &work->right));
    BT_TRY(
        bt_agree(solver->comm, bt_buffer_reserve(&work->noise, result->entries * sizeof(double))));
    bt_monitor_task(&solver->monitor, "multiplying", 0, 1);
    BT_TRY(bt_product_run(solver, product));
    BT_TRY(bt_sizes_measure(result, &work->result));
    if (btexp_series_check_finite(result) != BTEXP_OK)
        return BT_OVERFLOW("the product");

    bt_add_product_noise(&work->left, &work->right, 1, work->noise.data);
    double noise = bt_largest_row_sum(result->rows, result->columns, work->noise.data);
    bt_report_outcome(solver, product->structure == BTEXP_CIRCULANT ? "circulant" : "triangular",
                      product->left, tolerance_for(solver, result->blocks),
                      bt_relative_error(noise, work->result.norm));
    return BTEXP_OK;
}

static btexp_status run_public(btexp_solver *solver, bt_factors product) {
    product_work work = {0};
    bt_solver_begin(solver);
    btexp_status status = multiply(solver, &product, &work);
    bt_sizes_release(&work.left);
    bt_sizes_release(&work.right);
    bt_sizes_release(&work.result);
    bt_buffer_release(&work.noise);
    return bt_solver_end(solver, status);
}

btexp_status btexp_multiply(btexp_solver *solver, btexp_structure structure,
                            const btexp_series *left, const btexp_series *right,
                            btexp_series *product) {
    BT_ENTER_ON(solver->comm);
    return run_public(solver, (bt_factors){structure, left, right, false, 1, product});
}

btexp_status btexp_apply(btexp_solver *solver, btexp_structure structure,
                         const btexp_series *matrix, const btexp_series *vector,
                         btexp_series *product) {
    BT_ENTER_ON(solver->comm);
    return run_public(solver, (bt_factors){structure, matrix, vector, true, 1, product});
}
