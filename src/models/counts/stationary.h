/* The stationary phase of a process that may be large and sparse. */
#ifndef BT_MODELS_COUNTS_STATIONARY_H
#define BT_MODELS_COUNTS_STATIONARY_H

#include "core/monitor.h"
#include "models/counts/graph.h"

/* Collective. Fails if there are several, or if it cannot be found. */
btexp_status bt_sparse_stationary(MPI_Comm comm, const bt_monitor *monitor, const bt_graph *graph,
                                  double *distribution);

#endif
