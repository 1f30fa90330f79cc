/* The stationary phase of a process that may be large and sparse. */
#ifndef BT_MODELS_COUNTS_STATIONARY_H
#define BT_MODELS_COUNTS_STATIONARY_H

#include "core/monitor.h"
#include "models/counts/graph.h"

/* Smaller entries of a start are right to an absolute error only. */
#define BT_LEAST_START 1e-305

/* Summed over the phases; and of each entry, over that entry plus BT_LEAST_START. */
typedef struct {
    double total, relative;
} bt_start_error;

/* Collective. Fails if there are several, or if it cannot be found. With `tails` it works for a
 * small relative error too. */
btexp_status bt_sparse_stationary(MPI_Comm comm, const bt_monitor *monitor, const bt_graph *graph,
                                  bool tails, double *distribution, bt_start_error *error);

#endif
