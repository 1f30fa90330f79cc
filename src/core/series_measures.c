/* Norms of a series, and the four errors of one against another. */
#include "core/comm.h"
#include "core/entry.h"
#include "core/series.h"

#include <inttypes.h>
#include <math.h>

btexp_status btexp_series_check_finite(const btexp_series *series) {
    BT_ENTER_ON(series->comm);
    int64_t size = series->count * series->entries, at = 0;
    while (at < size && isfinite(series->data[at]))
        at++;
    btexp_status status = BTEXP_OK;
    if (at < size) {
        double value = series->data[at];
        int entry = (int)(at % series->entries);
        const char *infinity = value > 0 ? "Inf" : "-Inf";
        status =
            BT_FAIL(BTEXP_ERROR_INPUT, "block %" PRId64 ", entry (%d, %d) is %s (counting from 0)",
                    series->first + at / series->entries, entry / series->columns,
                    entry % series->columns, isnan(value) ? "NaN" : infinity);
    }
    return bt_agree(series->comm, status);
}

/* A NaN counts as infinitely large: comparisons and MPI_MAX would drop it. */
static double larger(double so_far, double value) {
    return isnan(value) ? INFINITY : (value > so_far ? value : so_far);
}

/* The norm of x - y, or of x if y is NULL. */
static btexp_status norm_of_difference(const btexp_series *x, const btexp_series *y, double *norm) {
    bt_buffer buffer = {0};
    btexp_status status = bt_agree(x->comm, bt_buffer_reserve(&buffer, x->rows * sizeof(double)));
    if (status == BTEXP_OK) {
        double *sums = buffer.data;
        for (int64_t h = 0, at = 0; h < x->count; h++)
            for (int i = 0; i < x->rows; i++) {
                double sum = 0;
                for (int j = 0; j < x->columns; j++, at++)
                    sum += fabs(y ? x->data[at] - y->data[at] : x->data[at]);
                sums[i] += sum;
            }
        bt_allreduce(x->comm, sums, x->rows, MPI_SUM);
        *norm = 0;
        for (int i = 0; i < x->rows; i++)
            *norm = larger(*norm, sums[i]);
    }
    bt_buffer_release(&buffer);
    return status;
}

btexp_status btexp_series_norm(const btexp_series *series, double *norm) {
    BT_ENTER_ON(series->comm);
    return norm_of_difference(series, NULL, norm);
}

btexp_status btexp_series_compare(const btexp_series *result, const btexp_series *reference,
                                  double errors[4]) {
    BT_ENTER_ON(result->comm);
    if (result->comm != reference->comm)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the two series are on different communicators");
    if (!bt_series_same_shape(result, reference))
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "the shapes differ: (%" PRId64 ", %d, %d) against (%" PRId64 ", %d, %d)",
                       result->blocks, result->rows, result->columns, reference->blocks,
                       reference->rows, reference->columns);
    errors[BTEXP_CW_ABS] = errors[BTEXP_CW_REL] = 0;
    for (int64_t at = 0; at < result->count * result->entries; at++) {
        double exact = reference->data[at], error = fabs(result->data[at] - exact);
        errors[BTEXP_CW_ABS] = larger(errors[BTEXP_CW_ABS], error);
        if (exact != 0)
            errors[BTEXP_CW_REL] = larger(errors[BTEXP_CW_REL], error / fabs(exact));
    }
    bt_allreduce(result->comm, errors, 2, MPI_MAX);
    double norm;
    BT_TRY(norm_of_difference(result, reference, &errors[BTEXP_NW_ABS]));
    BT_TRY(btexp_series_norm(reference, &norm));
    errors[BTEXP_NW_REL] = errors[BTEXP_NW_ABS] == 0 ? 0 : errors[BTEXP_NW_ABS] / norm;
    return BTEXP_OK;
}
