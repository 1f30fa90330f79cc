/* Measuring U for the paper's bounds. */
#include "core/comm.h"
#include "core/entry.h"
#include "core/numbers.h"
#include "methods/paper/bounds.h"
#include "methods/products/sizes.h"

#include <math.h>
#include <stdlib.h>

static void combine(const double *head, const bt_sizes *tail, double time, btexp_bounds *bounds) {
    int64_t m = bounds->m;
    bounds->alpha = -INFINITY;
    for (int64_t i = 0; i < m; i++)
        bounds->alpha = fmax(bounds->alpha, -time * head[i * m + i]);
    bounds->l_norm = fabs(time) * tail->norm;
    bounds->largest = fabs(time) * tail->largest;
    for (int64_t i = 0; i < m; i++) {
        double sum = 0;
        for (int64_t j = 0; j < m; j++) {
            double entry = time * head[i * m + j];
            sum += fabs(i == j ? entry + bounds->alpha : entry) + fabs(time) * tail->sum[i * m + j];
            bounds->largest = fmax(bounds->largest, fabs(entry));
        }
        bounds->shifted_norm = isnan(sum) ? INFINITY : fmax(bounds->shifted_norm, sum);
    }
}

btexp_status bt_bounds_measure(const btexp_series *u, double time, int64_t blocks,
                               btexp_bounds *bounds) {
    *bounds = (btexp_bounds){.blocks = blocks, .m = u->rows};
    btexp_series later_blocks = *u;
    later_blocks.count = bt_clamp(blocks - u->first, 0, u->count);
    if (u->first == 0 && u->count > 0) {
        later_blocks.data += u->entries;
        later_blocks.count--;
    }
    bt_buffer head = {0};
    bt_sizes tail = {0};
    btexp_status status = bt_agree(u->comm, bt_buffer_reserve(&head, u->entries * sizeof(double)));
    if (status == BTEXP_OK)
        status = btexp_series_fetch(u, 0, 1, head.data);
    if (status == BTEXP_OK)
        status = bt_sizes_measure(&later_blocks, &tail);
    if (status == BTEXP_OK)
        combine(head.data, &tail, time, bounds);
    bt_sizes_release(&tail);
    bt_buffer_release(&head);
    return status;
}

/* Of alpha: a row that sums to 0 but for rounding still counts as a subgenerator's. */
static const double row_sum_slack = 1e-11;

btexp_status bt_bounds_check_subgenerator(const btexp_series *u, double time,
                                          const btexp_bounds *bounds) {
    double negative = 0, slack = row_sum_slack * fabs(bounds->alpha);
    int64_t count = bt_clamp(bounds->blocks - u->first, 0, u->count);
    for (int64_t at = 0; at < count * u->entries; at++) {
        bool diagonal = u->first == 0 && at < u->entries && at % (u->rows + 1) == 0;
        if (!diagonal && time * u->data[at] < 0)
            negative -= time * u->data[at];
    }
    bt_allreduce(u->comm, &negative, 1, MPI_SUM);
    if (negative > slack)
        return BT_FAIL(BTEXP_ERROR_INPUT, "the paper's bounds hold for subgenerators, and this "
                                          "matrix has negative entries off its diagonal");
    double excess = bounds->shifted_norm - bounds->alpha;
    if (!(excess <= slack))
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "the paper's bounds hold for subgenerators, and this matrix has a row that "
                       "sums to %.3g",
                       excess);
    return BTEXP_OK;
}

btexp_bounds bt_bounds_scaled(btexp_bounds bounds, int squarings) {
    bounds.alpha = ldexp(bounds.alpha, -squarings);
    bounds.l_norm = ldexp(bounds.l_norm, -squarings);
    bounds.shifted_norm = ldexp(bounds.shifted_norm, -squarings);
    bounds.largest = ldexp(bounds.largest, -squarings);
    return bounds;
}

btexp_status btexp_bounds_create(const btexp_series *u, double time, btexp_bounds **bounds) {
    *bounds = NULL;
    BT_ENTER_ON(u ? u->comm : MPI_COMM_SELF);
    if (!u || u->rows != u->columns || !isfinite(time))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "bounds need square blocks and a finite time");
    btexp_bounds measured;
    BT_TRY(btexp_series_check_finite(u));
    BT_TRY(bt_bounds_measure(u, time, u->blocks, &measured));
    BT_TRY(bt_bounds_check_subgenerator(u, time, &measured));
    btexp_bounds *made = malloc(sizeof *made);
    btexp_status status =
        bt_agree(u->comm, made ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory"));
    if (status != BTEXP_OK) {
        free(made);
        return status;
    }
    *made = measured;
    *bounds = made;
    return BTEXP_OK;
}

void btexp_bounds_destroy(btexp_bounds *bounds) {
    free(bounds);
}
