#include "models/counts/balance.h"

#include "core/comm.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "models/counts/typed.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* Of a row's diagonal: the noise of an FFT, some tens of roundings; and the most that long sums of
 * computed rates are off. */
static const double sign_noise = 1e-14, computed_rounding = 1e-9;

typedef struct {
    MPI_Comm comm;
    const btexp_process *process;
    bt_balance *balance;
    bt_typed *typed; /* of each row whose digits decide; the others have a negative count */
    btexp_status status;
} weighing;

static void add_rate(void *context, bt_rate rate) {
    bt_balance *balance = ((weighing *)context)->balance;
    bt_row_sums *row = &balance->rows[rate.row];
    bool stays = rate.row == rate.column;
    *(rate.batch > 1    ? &row->batched
      : rate.batch == 1 ? &row->single
      : stays           ? &row->diagonal
                        : &row->first) += rate.rate;
    row->flow += rate.rate * (double)rate.batch;
    row->squared_flow += rate.rate * (double)rate.batch * (double)rate.batch;
    row->moving_batches += rate.batch > 0 && !stays ? rate.rate : 0;
    row->count++;
    if (rate.rate > 0)
        balance->largest_batch = bt_max(balance->largest_batch, rate.batch);
}

/* Batch sizes that come from an FFT carry noise of either sign, which passes. */
static void check_sign(void *context, bt_rate rate) {
    weighing *job = context;
    if (rate.rate < 0 && job->status == BTEXP_OK && (rate.batch > 0 || rate.row != rate.column) &&
        rate.rate < -sign_noise * fabsl(job->balance->rows[rate.row].diagonal))
        job->status = BT_FAIL(BTEXP_ERROR_INPUT,
                              "row %d, column %d of D%" PRId64 " (counting rows and columns "
                              "from 1) is %.10g: a transition rate must not be negative",
                              rate.row + 1, rate.column + 1, rate.batch, rate.rate);
}

static double row_sum(const bt_row_sums *row) {
    return (double)(row->diagonal + bt_outflow(row));
}

static double row_size(const bt_row_sums *row) {
    return (double)fmaxl(fabsl(row->diagonal), bt_outflow(row));
}

/* LINE writes {D0, D1 + D2 + ..., D1, D2, ...}. */
static bool has_summed_block(const bt_balance *balance, int m) {
    bool any = false;
    for (const bt_row_sums *row = balance->rows; row < balance->rows + m; row++) {
        long double slack =
            BT_TYPED_ROUNDING * row->single + BT_BINARY_ROUNDING * fabsl(row->diagonal);
        if (fabsl(row->single - row->batched) > slack ||
            fabsl(row->diagonal + row->first + row->single) > slack)
            return false;
        any |= row->batched > computed_rounding * row_size(row);
    }
    return any;
}

static void note_digits(void *context, bt_rate rate) {
    bt_typed *typed = &((weighing *)context)->typed[rate.row];
    if (typed->count >= 0)
        bt_typed_add(typed, rate.rate);
}

static void read_digits(weighing *job) {
    int m = job->process->phases, wanted = 0;
    for (int i = 0; i < m; i++) {
        double share = fabs(row_sum(&job->balance->rows[i])) / row_size(&job->balance->rows[i]);
        bool decides =
            share > BT_BINARY_ROUNDING && share <= BT_TYPED_ROUNDING && !job->process->is_table;
        job->typed[i].count = decides ? 0 : -1;
        wanted += decides;
    }
    if (wanted > 0)
        bt_visit_rates(job->process, note_digits, job);
    for (int i = 0; job->process->series && i < m; i++)
        if (job->typed[i].count >= 0) {
            bt_allreduce(job->comm, (double *)&job->typed[i], BT_TYPED_MAXIMA, MPI_MAX);
            bt_allreduce(job->comm, (double *)&job->typed[i] + BT_TYPED_MAXIMA, BT_TYPED_SUMS,
                         MPI_SUM);
        }
}

static btexp_status refuse_row(const bt_row_sums *row, int i) {
    bt_set_message(
        "row %d of D0 + D1 + ... (counting from 1) sums to %.6g, not to zero, and its digits do "
        "not "
        "explain that: its diagonal entry is %.10Lg and its other rates add up to %.10Lg",
        i + 1, row_sum(row), row->diagonal, bt_outflow(row));
    if (row_sum(row) > 0)
        return BTEXP_ERROR_INPUT;
    return BT_FAIL(BTEXP_ERROR_INPUT,
                   "%s. If the counting stops at that rate, give %s stop; if it is the rate of "
                   "larger batches, %s beyond",
                   btexp_last_message(), bt_option("lost"), bt_option("lost"));
}

static btexp_status judge_row(weighing *job, int i, btexp_lost meaning) {
    bt_balance *balance = job->balance;
    const bt_row_sums *row = &balance->rows[i];
    double sum = row_sum(row), size = row_size(row);
    bool has_batches = balance->largest_batch > 1 || job->process->is_table;
    if (fabs(sum) <= BT_BINARY_ROUNDING * size + job->process->rounding)
        return BTEXP_OK;
    double slack = job->process->is_table    ? job->process->slack
                   : job->typed[i].count > 0 ? bt_typed_slack(&job->typed[i], !has_batches)
                                             : 0;
    slack = fmin(slack, BT_TYPED_ROUNDING * size) +
            (sum < 0 && has_batches ? BT_BINARY_ROUNDING : computed_rounding) * size;
    if (fabs(sum) <= slack && (sum > 0 || meaning == BTEXP_LOST_UNSAID)) {
        bt_note_mending(i, sum, size, &balance->mending);
        return BTEXP_OK;
    }
    if (!(sum < 0 && isfinite(sum)) || (meaning == BTEXP_LOST_UNSAID && !has_batches))
        return refuse_row(row, i);
    balance->lost[i] = -sum;
    balance->most_lost = fmax(balance->most_lost, -sum);
    balance->meaning = meaning == BTEXP_LOST_UNSAID ? BTEXP_LOST_BEYOND : meaning;
    return BTEXP_OK;
}

static void sum_over_ranks(const weighing *job) {
    enum { PER_ROW = sizeof(bt_row_sums) / sizeof(long double) };
    bt_allreduce_as(job->comm, job->balance->rows, PER_ROW * job->process->phases, MPI_LONG_DOUBLE,
                    MPI_SUM);
    bt_allreduce_as(job->comm, &job->balance->largest_batch, 1, MPI_INT64_T, MPI_MAX);
}

btexp_status bt_balance_rows(MPI_Comm comm, const btexp_process *process, btexp_lost meaning,
                             bt_balance *balance) {
    int m = process->phases;
    *balance = (bt_balance){0};
    if (process->series)
        BT_TRY(btexp_series_check_finite(process->series));
    BT_TRY(bt_reserve_together(comm, &balance->storage,
                               m * (sizeof(bt_row_sums) + sizeof(bt_typed) + sizeof(double)),
                               "the process"));
    balance->rows = balance->storage.data;
    weighing job = {comm, process, balance, (bt_typed *)(balance->rows + m), BTEXP_OK};
    balance->lost = (double *)(job.typed + m);
    bt_visit_rates(process, add_rate, &job);
    if (process->series)
        sum_over_ranks(&job);
    bt_visit_rates(process, check_sign, &job);
    BT_TRY(bt_agree(comm, job.status));
    if (!process->is_table && has_summed_block(balance, m))
        return BT_FAIL(
            BTEXP_ERROR_INPUT,
            "the second block is the sum of those after it, as in LINE's layout {D0, D1 + D2 + "
            "..., D1, D2, ...}, so the rows do not sum to zero; leave that block out");
    read_digits(&job);
    for (int i = 0; i < m && job.status == BTEXP_OK; i++)
        job.status = judge_row(&job, i, meaning);
    return bt_agree(comm, job.status);
}
