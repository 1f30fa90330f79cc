#include "models/counts/graph.h"

#include "core/comm.h"
#include "core/memory/limit.h"
#include <stdlib.h>

typedef struct {
    bt_rate *rates; /* NULL while they are counted */
    int64_t count;
} collection;

static void collect(void *context, bt_rate rate) {
    collection *found = context;
    if (!(rate.rate > 0) || (rate.batch == 0 && rate.row == rate.column))
        return;
    if (found->rates)
        found->rates[found->count] = rate;
    found->count++;
}

static int compare_rates(const void *first, const void *second) {
    const bt_rate *a = first, *b = second;
    if (a->row != b->row)
        return a->row - b->row;
    if (a->column != b->column)
        return a->column - b->column;
    return a->batch != b->batch ? (a->batch > b->batch) - (a->batch < b->batch)
                                : (a->rate > b->rate) - (a->rate < b->rate);
}

/* Each rank's rates stand at their place already. */
static void share_rates(MPI_Comm comm, bt_rate *rates, int64_t own) {
    int ranks = bt_ranks(comm);
    for (int rank = 0; rank < ranks; rank++) {
        int64_t count = own;
        bt_broadcast_as(comm, &count, 1, MPI_INT64_T, rank);
        bt_broadcast(comm, (double *)rates, count * (int64_t)(sizeof *rates / sizeof(double)),
                     rank);
        rates += count;
    }
}

btexp_status bt_graph_make(MPI_Comm comm, int phases, bt_rate_source *list, const void *source,
                           bool gather, bt_graph *graph) {
    collection found = {0};
    list(source, collect, &found);
    int64_t own = found.count, total = own, before = 0;
    if (gather) {
        before = own;
        bt_allreduce_as(comm, &total, 1, MPI_INT64_T, MPI_SUM);
        bt_scan_earlier(comm, &before, 1, MPI_INT64_T, MPI_SUM);
        before = bt_rank(comm) > 0 ? before : 0;
    }
    BT_TRY(bt_reserve_together(comm, &graph->storage,
                               total * sizeof(bt_rate) + (phases + 1) * sizeof(int64_t),
                               "the process's rates"));
    graph->phases = phases;
    graph->rates = graph->storage.data;
    graph->starts = (int64_t *)(graph->rates + total);
    found = (collection){graph->rates + before, 0};
    list(source, collect, &found);
    if (gather)
        share_rates(comm, graph->rates, own);
    qsort(graph->rates, total, sizeof(bt_rate), compare_rates);
    for (int64_t row = 0, at = 0; row <= phases; row++) {
        while (at < total && graph->rates[at].row < row)
            at++;
        graph->starts[row] = at;
    }
    return BTEXP_OK;
}

static void list_reversed(const void *source, bt_rate_visitor *visit, void *context) {
    const bt_graph *graph = source;
    for (const bt_rate *rate = graph->rates; rate < graph->rates + graph->starts[graph->phases];
         rate++)
        visit(context, (bt_rate){rate->batch, rate->column, rate->row, rate->rate});
}

btexp_status bt_graph_reverse(MPI_Comm comm, const bt_graph *graph, bt_graph *reverse) {
    return bt_graph_make(comm, graph->phases, list_reversed, graph, false, reverse);
}

int bt_graph_reach(const bt_graph *graph, bool *marked, int *order) {
    int count = 0;
    for (int i = 0; i < graph->phases; i++)
        if (marked[i])
            order[count++] = i;
    for (int next = 0; next < count; next++)
        for (int64_t at = graph->starts[order[next]]; at < graph->starts[order[next] + 1]; at++) {
            int column = graph->rates[at].column;
            if (!marked[column])
                marked[column] = true, order[count++] = column;
        }
    return count;
}
