#include "methods/block_error.h"

#include "context/verdict.h"
#include "core/norm.h"
#include <float.h>

/* The error is relative to the true entry, which may be a little larger than the computed one. */
static const double truth_over_result = 1.01;

static void release_errors(void *errors) {
    btexp_series_destroy(*(btexp_series **)errors);
}

static const bt_workspace_kind error_space = {sizeof(btexp_series *), release_errors};

double bt_entrywise_error(const btexp_series *a, int64_t h, double entry_error) {
    double size = bt_block_norm(a->rows, a->data + (h - a->first) * a->entries);
    return truth_over_result * entry_error * (size + a->rows * BT_LEAST_JUDGED) + DBL_TRUE_MIN;
}

btexp_status bt_block_errors_from_entries(btexp_solver *solver, const btexp_series *a,
                                          double entry_error, const btexp_series **errors) {
    void *space;
    BT_TRY(bt_solver_workspace(solver, &error_space, &space));
    btexp_series **kept = space;
    BT_TRY(bt_series_reserve(a->comm, a->blocks, 1, 1, kept));
    for (int64_t h = 0; h < a->count; h++)
        (*kept)->data[h] = bt_entrywise_error(a, a->first + h, entry_error);
    *errors = *kept;
    return BTEXP_OK;
}
