/* Checking a process's rows, and what becomes of a sum that is not zero. */
#ifndef BT_MODELS_COUNTS_BALANCE_H
#define BT_MODELS_COUNTS_BALANCE_H

#include "models/counts/process.h"
#include "models/generator.h"
#include <btexp/question.h>

/* Sums over a row; the diagonal of D_0 is apart from the others. */
typedef struct {
    long double diagonal, first, single, batched; /* D_0 off its diagonal, D_1, and the rest */
    long double flow, squared_flow;               /* weighted by the batch, and by its square */
    long double count, moving_batches; /* entries, and the rate of batches that change the phase */
} bt_row_sums;

typedef struct {
    bt_row_sums *rows;
    double *lost; /* by each row */
    double most_lost;
    btexp_lost meaning; /* of that; unsaid only if nothing is lost */
    int64_t largest_batch;
    bt_mending mending;
    bt_buffer storage;
} bt_balance;

static inline long double bt_outflow(const bt_row_sums *row) {
    return row->first + row->single + row->batched;
}

/* Collective. Release the storage whatever the status. */
btexp_status bt_balance_rows(MPI_Comm comm, const btexp_process *process, btexp_lost meaning,
                             bt_balance *balance);

#endif
