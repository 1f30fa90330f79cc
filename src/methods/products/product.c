#include "methods/products/product.h"

#include "core/numbers.h"
#include "kernels/exponential/matrix.h"

typedef struct {
    btexp_kernel kernel;
    int rows, inner, columns;
    int64_t right_entry; /* 0 for a square, whose one input is both factors */
    bool correlate;
} node_product;

static void multiply_nodes(void *context, const bt_nodes *nodes) {
    const node_product *shape = context;
    bt_batch left = nodes->batch;
    /* A column meets U(1/z), which on the unit circle is the conjugate of U(z). */
    for (int64_t entry = 0; shape->correlate && entry < shape->right_entry; entry++) {
        double complex *line = left.values + entry * left.stride;
        for (int64_t node = 0; node < left.count; node++)
            line[node] = conj(line[node]);
    }
    bt_batch_multiply(shape->kernel, shape->rows, shape->inner, shape->columns, left,
                      bt_batch_from_entry(left, shape->right_entry), left, nodes->work);
}

/* The product modulo z^length - 1 if `cyclic`. Otherwise modulo z^length - i, which sends
 * whatever wraps round to the imaginary part. */
static btexp_status sweep_product(btexp_solver *solver, const bt_factors *product, int64_t length,
                                  bool cyclic, btexp_series *output) {
    const btexp_series *left = product->left, *right = product->right;
    bool square = left == right && !product->right_is_column && product->factor == 1;
    node_product shape = {.kernel = solver->options.kernel,
                          .rows = left->rows,
                          .inner = left->columns,
                          .columns = right->columns,
                          .right_entry = square ? 0 : left->entries,
                          .correlate = product->right_is_column};
    bt_range all = {0, left->blocks};
    int side = (int)bt_max(shape.rows, bt_max(shape.inner, shape.columns));
    bt_sweep sweep = {.length = length,
                      .points = 1,
                      .turn = cyclic ? 0 : 0.25,
                      .real_symmetric = cyclic,
                      .input_count = square ? 1 : 2,
                      .inputs = {{left, all, 1}, {right, all, product->factor}},
                      .output_count = 1,
                      .outputs = {output},
                      .function = multiply_nodes,
                      .context = &shape,
                      .work_bytes = bt_matrix_work_bytes(side)};
    return bt_solver_sweep(solver, &sweep);
}

/* For a length that the ranks cannot share: the whole product, with its overhang wrapped round. */
static btexp_status fold_product(btexp_solver *solver, const bt_factors *product) {
    btexp_series *result = product->result;
    int64_t n = result->blocks, length = bt_good_length(2 * n);
    btexp_series **whole = &solver->scratch[0], **overhang = &solver->scratch[1];
    BT_TRY(bt_series_reserve(solver->comm, length, result->rows, result->columns, whole));
    BT_TRY(bt_series_reserve(solver->comm, n, result->rows, result->columns, overhang));
    BT_TRY(sweep_product(solver, product, length, true, *whole));
    bt_series_copy(*whole, 0, result);
    bt_series_copy(*whole, product->right_is_column ? length - n : n, *overhang);
    for (int64_t at = 0; at < result->count * result->entries; at++)
        result->data[at] += (*overhang)->data[at];
    return BTEXP_OK;
}

btexp_status bt_product_run(btexp_solver *solver, const bt_factors *product) {
    btexp_series *result = product->result;
    int64_t n = result->blocks;
    if (product->structure == BTEXP_TRIANGULAR)
        return sweep_product(solver, product, bt_good_length(n), false, result);
    if (bt_length_shares_well(n, product->left->entries + product->right->entries, solver->ranks))
        return sweep_product(solver, product, n, true, result);
    return fold_product(solver, product);
}

btexp_status bt_triangular_product(btexp_solver *solver, const btexp_series *left,
                                   const btexp_series *right, btexp_series *result) {
    bt_factors product = {.left = left, .right = right, .factor = 1, .result = result};
    return bt_product_run(solver, &product);
}

void bt_forecast_products(int64_t entries, int inputs, int count, bt_job_size job,
                          bt_forecast *forecast) {
    bt_sweep_size size = {.length = bt_good_length(job.blocks),
                          .input_entries = inputs * entries,
                          .output_entries = entries,
                          .points = 1,
                          .ranks = job.ranks,
                          .groups = 1};
    if (count > 0)
        forecast->work_bytes = fmax(forecast->work_bytes, bt_sweep_memory(size));
    forecast->sent_bytes += count * bt_sweep_traffic(size);
}
