#include "kernels/exponential/matrix_table.h"

#include "kernels/subnormals.h"

size_t bt_matrix_work_bytes(int size) {
    size_t small = (size_t)bt_min(size, BT_ROWWISE_FROM - 1);
    int64_t entries = (int64_t)(BT_TAYLOR_MATRICES * BT_BATCH_PADDING * small * small);
    /* A product stages a group of each factor; an exponential needs no more. */
    if (size >= BT_ROWWISE_FROM)
        entries =
            bt_max(entries, (2 * BT_ROWWISE_GROUP + 1) * (bt_rowwise_side(size) + BT_ROWWISE_SKEW) *
                                (int64_t)bt_rowwise_side(size));
    return (size_t)entries * sizeof(double complex);
}

void bt_batch_exp(btexp_kernel kernel, int m, bt_batch batch, double log_floor,
                  const bt_exp_measures *measures, void *work) {
    unsigned mode = bt_flush_subnormals();
    BT_PICK_TABLE(bt_matrix, kernel)->exp(&(bt_exp_task){m, batch, log_floor, measures, work});
    bt_restore_subnormals(mode);
}

void bt_batch_multiply(btexp_kernel kernel, int rows, int inner, int columns, bt_batch left,
                       bt_batch right, bt_batch product, void *work) {
    bt_product_task task = {rows, inner, columns, left, right, product, work};
    unsigned mode = bt_flush_subnormals();
    BT_PICK_TABLE(bt_matrix, kernel)->multiply(&task);
    bt_restore_subnormals(mode);
}
