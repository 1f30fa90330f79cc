/* A process as it is counted: on the phases that its start can reach, and with rows that sum to
 * zero. What it lost leads to one more phase that never ends, or is a batch just past its last
 * block. */
#ifndef BT_MODELS_COUNTS_CHAIN_H
#define BT_MODELS_COUNTS_CHAIN_H

#include "core/monitor.h"
#include "models/counts/balance.h"
#include "models/counts/graph.h"
#include "models/counts/stationary.h"
#include "models/question.h"

typedef struct {
    MPI_Comm comm;
    const bt_monitor *monitor;
    const btexp_process *process;
    bt_balance balance;
    int phases;
    int *places;         /* of each of the process's phases; -1 if it is not reached */
    double *given_start; /* on the process's phases */
    double *start, start_sum;
    bt_start_error start_error;
    long double *outflow;
    int64_t largest_batch;
    double count, fastest, flow,
        squared_flow; /* of rates; the largest outflow; means over the phases */
    bt_graph graph;   /* once it is asked for */
    bt_buffer storage;
} bt_chain;

/* All calls but the release are collective. Release it whatever the status. */
btexp_status bt_chain_make(MPI_Comm comm, const bt_monitor *monitor, const btexp_process *process,
                           const btexp_question *question, bool tails, bt_chain *chain);
void bt_chain_release(bt_chain *chain);

btexp_status bt_chain_make_graph(bt_chain *chain);

/* Its first `blocks` blocks. `residual` gets what rounding took from each diagonal entry of D_0. */
btexp_status bt_chain_series(const bt_chain *chain, int64_t blocks, btexp_series **series,
                             double *residual);

#endif
