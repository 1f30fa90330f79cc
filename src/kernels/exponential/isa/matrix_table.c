/* Products of batches, and the choice of a route by size. */
#include "kernels/exponential/isa/exp_routes.h"
#include "kernels/exponential/isa/lanes.h"
#include "kernels/exponential/isa/rowwise.h"

static void exp_of_batch(const bt_exp_task *task) {
    if (task->m == 1)
        bt_exp_of_scalars(task);
    else if (task->m == 2)
        bt_exp_of_pairs(task);
    else if (task->m < BT_ROWWISE_FROM)
        bt_exp_in_lanes(task);
    else
        bt_exp_rowwise(task);
}

/* For square matrices up to 2 x 2. */
BT_INLINE void multiply_in_registers(bt_product_task task, int m) {
    for (int64_t first = 0; first < task.left.count; first += BT_LANES) {
        bt_cvector a[4], b[4], c[4];
        bt_lanes_load(m * m, task.left, first, a);
        bt_lanes_load(m * m, task.right, first, b);
        for (int i = 0; i < m; i++)
            for (int j = 0; j < m; j++) {
                c[i * m + j] = bt_times(a[i * m], b[j]);
                if (m == 2)
                    c[i * m + j] = bt_add_product(c[i * m + j], a[i * m + 1], b[m + j]);
            }
        bt_lanes_store(m * m, c, task.product, first);
    }
}

static void multiply_in_lanes(bt_product_task task) {
    bt_cvector *a = task.work, *b = a + task.rows * task.inner, *c = b + task.inner * task.columns;
    for (int64_t first = 0; first < task.left.count; first += BT_LANES) {
        bt_lanes_load(task.rows * task.inner, task.left, first, a);
        bt_lanes_load(task.inner * task.columns, task.right, first, b);
        bt_lanes_multiply(task.rows, task.inner, task.columns, a, b, c);
        bt_lanes_store(task.rows * task.columns, c, task.product, first);
    }
}

/* Each product takes the place that the left factor before it has freed. */
static void multiply_rowwise(bt_product_task task, int size) {
    int64_t entries = (int64_t)bt_rowwise_side(size) * (bt_rowwise_side(size) + BT_ROWWISE_SKEW);
    double complex *places[2 * BT_ROWWISE_GROUP + 1];
    for (int i = 0; i <= 2 * BT_ROWWISE_GROUP; i++)
        places[i] = (double complex *)task.work + i * entries;
    double complex **left = places + 1, **right = left + BT_ROWWISE_GROUP;
    bool by_blas = bt_rowwise_takes_blas(task.inner);
    for (int64_t first = 0; first < task.left.count; first += BT_ROWWISE_GROUP) {
        bt_rowwise_load(task.rows, task.inner, task.left, first, left);
        bt_rowwise_load(task.inner, task.columns, task.right, first, right);
        for (int d = 0; d < BT_ROWWISE_GROUP && first + d < task.left.count; d++)
            bt_rowwise_multiply(by_blas, task.rows, task.inner, task.columns, left[d], right[d],
                                places[d]);
        bt_rowwise_store(task.rows, task.columns, places, task.product, first);
    }
}

static void multiply_batches(const bt_product_task *task) {
    int size = (int)bt_max(task->rows, bt_max(task->inner, task->columns));
    if (size == 1)
        multiply_in_registers(*task, 1);
    else if (task->rows == 2 && task->inner == 2 && task->columns == 2)
        multiply_in_registers(*task, 2);
    else if (size < BT_ROWWISE_FROM)
        multiply_in_lanes(*task);
    else
        multiply_rowwise(*task, size);
}

const bt_matrix_table BT_ISA_NAME(bt_matrix) = {exp_of_batch, multiply_batches};
