#include "models/counts/chain.h"

#include "core/comm.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "models/start.h"
#include <math.h>
#include <string.h>

/* The process's transitions without their batches: a series is summed, and a list is as it is. */
typedef struct {
    const bt_chain *chain;
    double *sums;
} outline;

static void add_to_sums(void *context, bt_rate rate) {
    const outline *job = context;
    job->sums[(int64_t)rate.row * job->chain->process->phases + rate.column] += rate.rate;
}

static bool stops(const bt_chain *chain) {
    return chain->balance.meaning == BTEXP_LOST_STOP;
}

static void list_outline(const void *source, bt_rate_visitor *visit, void *context) {
    const outline *job = source;
    const bt_chain *chain = job->chain;
    int m = chain->process->phases;
    if (!job->sums)
        bt_visit_rates(chain->process, visit, context);
    for (int i = 0; i < m; i++) {
        for (int j = 0; job->sums && j < m; j++)
            visit(context, (bt_rate){0, i, j, job->sums[(int64_t)i * m + j]});
        if (stops(chain))
            visit(context, (bt_rate){0, i, m, chain->balance.lost[i]});
    }
}

static btexp_status make_outline(const bt_chain *chain, bt_graph *graph) {
    const btexp_series *series = chain->process->series;
    bt_buffer sums = {0};
    outline job = {chain, NULL};
    if (series) {
        BT_TRY(bt_reserve_together(chain->comm, &sums, series->entries * sizeof(double),
                                   "the process"));
        job.sums = sums.data;
        bt_visit_series(series, add_to_sums, &job);
        bt_allreduce(chain->comm, job.sums, series->entries, MPI_SUM);
    }
    btexp_status status = bt_graph_make(chain->comm, chain->process->phases + stops(chain),
                                        list_outline, &job, false, graph);
    bt_buffer_release(&sums);
    return status;
}

static btexp_status find_start(bt_chain *chain, const btexp_question *question, bool tails,
                               const bt_graph *graph) {
    int m = chain->process->phases;
    chain->start_sum = 1;
    if (question->start.count > 0)
        return bt_take_start(m, question->start.count, question->start.values, chain->given_start,
                             &chain->start_sum);
    chain->given_start[0] = 1;
    if (m == 1)
        return BTEXP_OK;
    if (stops(chain))
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "a process that stops has no stationary phase to start from; give %s",
                       bt_option("start"));
    BT_TRY(bt_sparse_stationary(chain->comm, chain->monitor, graph, tails, chain->given_start,
                                &chain->start_error));
    long double flow = 0;
    int resting = 0;
    for (int i = m - 1; i >= 0; i--)
        if (chain->given_start[i] > 0)
            flow += chain->balance.rows[i].flow + chain->balance.lost[i], resting = i;
    if (flow == 0 && chain->balance.largest_batch > 0)
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "the stationary start sits where the process ends, in row %d (counting from "
                       "1), and nothing arrives there; give %s",
                       resting + 1, bt_option("start"));
    return BTEXP_OK;
}

/* Phases out of reach would set the size of each block, and with it the error. */
static void keep_reached(bt_chain *chain, const bt_graph *graph, bool *reached) {
    int m = chain->process->phases;
    for (int i = 0; i < m; i++)
        reached[i] = chain->given_start[i] > 0;
    bt_graph_reach(graph, reached, chain->places);
    for (int i = 0; i < graph->phases; i++) {
        int place = chain->places[i] = reached[i] ? chain->phases++ : -1;
        if (place < 0 || i == m)
            continue;
        const bt_row_sums *row = &chain->balance.rows[i];
        chain->start[place] = chain->given_start[i];
        chain->outflow[place] = bt_outflow(row) + chain->balance.lost[i];
        chain->fastest = fmax(chain->fastest, (double)chain->outflow[place]);
        chain->count += (double)row->count;
        chain->flow += (double)row->flow;
        chain->squared_flow += (double)row->squared_flow;
    }
    chain->flow /= chain->phases, chain->squared_flow /= chain->phases;
    chain->largest_batch = chain->balance.meaning == BTEXP_LOST_BEYOND
                               ? chain->process->blocks
                               : chain->balance.largest_batch;
}

btexp_status bt_chain_make(MPI_Comm comm, const bt_monitor *monitor, const btexp_process *process,
                           const btexp_question *question, bool tails, bt_chain *chain) {
    *chain = (bt_chain){.comm = comm, .monitor = monitor, .process = process};
    BT_TRY(bt_balance_rows(comm, process, question->lost, &chain->balance));
    size_t room = process->phases + 1;
    BT_TRY(bt_reserve_together(
        comm, &chain->storage,
        room * (sizeof(long double) + 2 * sizeof(double) + sizeof(int) + sizeof(bool)),
        "the process"));
    chain->outflow = chain->storage.data;
    chain->given_start = (double *)(chain->outflow + room),
    chain->start = chain->given_start + room;
    chain->places = (int *)(chain->start + room);
    bt_graph graph = {0};
    btexp_status status = make_outline(chain, &graph);
    if (status == BTEXP_OK)
        status = find_start(chain, question, tails, &graph);
    if (status == BTEXP_OK)
        keep_reached(chain, &graph, (bool *)(chain->places + room));
    bt_buffer_release(&graph.storage);
    return status;
}

void bt_chain_release(bt_chain *chain) {
    bt_buffer_release(&chain->balance.storage);
    bt_buffer_release(&chain->graph.storage);
    bt_buffer_release(&chain->storage);
}

typedef struct {
    const bt_chain *chain;
    bt_rate_visitor *visit;
    void *context;
} renumbering;

static void renumber(void *context, bt_rate rate) {
    const renumbering *job = context;
    bool is_diagonal = rate.batch == 0 && rate.row == rate.column;
    rate.row = job->chain->places[rate.row], rate.column = job->chain->places[rate.column];
    if (rate.row >= 0 && rate.column >= 0 && !is_diagonal)
        job->visit(job->context, rate);
}

static void visit_lost(renumbering *job) {
    const bt_chain *chain = job->chain;
    int m = chain->process->phases;
    for (int i = 0; i < m; i++)
        if (chain->balance.lost[i] > 0)
            renumber(job, (bt_rate){stops(chain) ? 0 : chain->process->blocks, i,
                                    stops(chain) ? m : i, chain->balance.lost[i]});
}

static void list_rates(const void *source, bt_rate_visitor *visit, void *context) {
    const bt_chain *chain = source;
    renumbering job = {chain, visit, context};
    bt_visit_rates(chain->process, renumber, &job);
    if (!chain->process->series || chain->process->series->rank == 0)
        visit_lost(&job);
}

btexp_status bt_chain_make_graph(bt_chain *chain) {
    if (chain->graph.rates)
        return BTEXP_OK;
    return bt_graph_make(chain->comm, chain->phases, list_rates, chain,
                         chain->process->series != NULL, &chain->graph);
}

static void put_in_slab(void *context, bt_rate rate) {
    btexp_series *series = context;
    if (rate.batch >= series->first && rate.batch < series->first + series->count)
        series->data[((rate.batch - series->first) * series->rows + rate.row) * series->rows +
                     rate.column] += rate.rate;
}

btexp_status bt_chain_series(const bt_chain *chain, int64_t blocks, btexp_series **series,
                             double *residual) {
    int m = chain->phases;
    if (m > BTEXP_MAX_BLOCK_SIZE)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "blocks have at most %d rows, so %d phases need method auto",
                       BTEXP_MAX_BLOCK_SIZE, m);
    BT_TRY(btexp_series_create(chain->comm, blocks, m, m, series));
    renumbering job = {chain, put_in_slab, *series};
    const btexp_series *source = chain->process->series;
    if (source && source->ranks > 1 && source->blocks != blocks) {
        btexp_series *in_new_slabs;
        BT_TRY(btexp_series_resize(source, blocks, &in_new_slabs));
        bt_visit_series(in_new_slabs, renumber, &job);
        btexp_series_destroy(in_new_slabs);
    } else {
        bt_visit_rates(chain->process, renumber, &job);
    }
    visit_lost(&job);
    for (int i = 0; i < m; i++) {
        double diagonal = (double)-chain->outflow[i];
        put_in_slab(*series, (bt_rate){0, i, i, diagonal});
        residual[i] = (double)(-chain->outflow[i] - diagonal);
    }
    return BTEXP_OK;
}
