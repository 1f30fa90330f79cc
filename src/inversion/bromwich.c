#include "inversion/bromwich.h"

#include "core/arena.h"
#include "core/comm.h"
#include "core/elementary.h"
#include "core/memory/limit.h"
#include <cblas.h>

/* The weights of so many nodes, for all times of a call, stay in cache. */
enum { NODES_IN_PRODUCT = 512 };

/* A phase factor is the product of one for a run of so many nodes and one for the place in it. */
enum { RUN = 8 };

void bt_bromwich_release(bt_bromwich *line) {
    bt_buffer_release(&line->values);
    bt_buffer_release(&line->filters);
    bt_buffer_release(&line->work);
}

/* The ranks take turns, each at as many nodes as the kernels take at once. */
static int64_t node_at(const bt_bromwich *line, int64_t local) {
    const btexp_solver *solver = line->question.solver;
    int share = line->question.laplace->nodes_at_once;
    return (local / share * solver->ranks + solver->rank) * share + local % share;
}

static int64_t local_count(const bt_bromwich *line, int64_t nodes, int rank) {
    int share = line->question.laplace->nodes_at_once, ranks = line->question.solver->ranks;
    return (nodes / share + ranks - 1 - rank) / ranks * share;
}

/* s times the longest time. */
static double complex node_in_units(const bt_bromwich *line, int64_t node) {
    return bt_complex(line->shape.damping, 2 * BT_PI * (double)node / line->shape.period);
}

static btexp_status grow_values(bt_bromwich *line, int64_t nodes) {
    const btexp_solver *solver = line->question.solver;
    size_t row = bt_entry_count(&line->question) * sizeof(double complex);
    size_t bytes = local_count(line, nodes, 0) * row;
    if (bytes <= line->values.bytes)
        return BTEXP_OK;
    bt_buffer larger = {0};
    BT_TRY(bt_reserve_together(solver->comm, &larger, bytes, "the values on a Bromwich line"));
    if (line->nodes > 0)
        memcpy(larger.data, line->values.data, local_count(line, line->nodes, solver->rank) * row);
    bt_buffer_release(&line->values);
    line->values = larger;
    return BTEXP_OK;
}

/* Holds each node's term of the sum, but for its factor exp(s t). */
static void keep_terms(const bt_bromwich *line, const bt_evaluation *at, int64_t first) {
    int64_t entries = bt_entry_count(&line->question), width = line->question.laplace->width;
    for (int64_t d = 0; d < at->batch.count; d++) {
        int64_t node = node_at(line, first + d);
        double complex s = node_in_units(line, node);
        double complex weight =
            conj(s) *
            ((node ? 2 : 1) / (line->shape.period * (creal(s) * creal(s) + cimag(s) * cimag(s))));
        double complex *terms = (double complex *)line->values.data + (first + d) * entries;
        for (int g = 0; g < line->question.groups.count; g++) {
            double shift = at->exponents[g * at->batch.count + d] - line->exponents[g];
            double complex factor =
                shift < -1000 ? 0 : weight * bt_power_of_two((int64_t)fmin(shift, 1000));
            for (int64_t e = g * width; e < (g + 1) * width; e++)
                terms[e] = bt_product(at->batch.values[e * at->batch.stride + d], factor);
        }
    }
}

static size_t lay_out_evaluation(const bt_bromwich *line, size_t work_bytes, char *base,
                                 bt_evaluation *at) {
    bt_arena arena = {.used = 0};
    arena.base = base;
    int share = line->question.laplace->nodes_at_once;
    at->work = bt_arena_take(&arena, 1, work_bytes);
    at->batch = (bt_batch){
        bt_arena_take(&arena, bt_entry_count(&line->question), share * sizeof(double complex)),
        share, share};
    at->exponents = bt_arena_take(&arena, line->question.groups.count, share * sizeof(double));
    return arena.used;
}

static btexp_status evaluate_nodes(bt_bromwich *line, int64_t nodes) {
    btexp_solver *solver = line->question.solver;
    const bt_laplace *laplace = line->question.laplace;
    double complex s[BT_BATCH_PADDING];
    bt_evaluation at = {.groups = line->question.groups, .s = s};
    size_t work_bytes = bt_work_bytes(&line->question, laplace->nodes_at_once,
                                      cabs(node_in_units(line, nodes)) / line->shape.longest);
    BT_TRY(bt_reserve_together(solver->comm, &line->work,
                               lay_out_evaluation(line, work_bytes, NULL, &at), "the transform"));
    lay_out_evaluation(line, work_bytes, line->work.data, &at);
    int64_t end = local_count(line, nodes, solver->rank);
    bt_stage outer = bt_monitor_enter(&solver->monitor, BT_STAGE_EXPONENTIAL);
    for (int64_t first = local_count(line, line->nodes, solver->rank);
         first < end && !solver->monitor.cancelled; first += at.batch.count) {
        bt_monitor_progress(&solver->monitor, (double)first / (double)end);
        for (int64_t d = 0; d < at.batch.count; d++)
            s[d] = node_in_units(line, node_at(line, first + d)) / line->shape.longest;
        laplace->evaluate(laplace, &at);
        keep_terms(line, &at, first);
    }
    bt_monitor_enter(&solver->monitor, outer);
    return bt_check_cancelled(&solver->monitor, solver->comm);
}

btexp_status bt_bromwich_extend(bt_bromwich *line, int64_t nodes, int filter_count) {
    BT_TRY(grow_values(line, nodes));
    BT_TRY(evaluate_nodes(line, nodes));
    BT_TRY(bt_reserve_together(line->question.solver->comm, &line->filters,
                               (filter_count + 1) * nodes * sizeof(double), "the tapers"));
    line->nodes = nodes;
    line->filter_count = filter_count;
    bt_make_filters(filter_count, nodes, line->shape.sharpness, line->question.laplace->ripples.gap,
                    line->filters.data);
    return BTEXP_OK;
}

void bt_bromwich_keep(bt_bromwich *line, const bool *kept) {
    int width = line->question.laplace->width;
    double complex *to = line->values.data, *from = to;
    for (int64_t local = local_count(line, line->nodes, line->question.solver->rank); local > 0;
         local--)
        for (int g = 0; g < line->question.groups.count; g++, from += width)
            if (kept[g]) {
                memmove(to, from, width * sizeof *to);
                to += width;
            }
}

/* exp(2 pi i node turns), with no rounding of the product. */
static double complex phase_factor(int64_t node, double turns) {
    double product = (double)node * turns, error = fma((double)node, turns, -product);
    return bt_unit_root((product - floor(product)) + error);
}

/* A row for each filter, with a weight for each of this rank's nodes in the range. */
static void weigh_nodes(const bt_bromwich *line, double time, bt_range local,
                        double complex *rows) {
    const double *filters = line->filters.data;
    double turns = time / line->shape.period;
    double complex in_run[RUN], of_run = 0;
    for (int place = 0; place < RUN; place++)
        in_run[place] = phase_factor(place, turns);
    for (int64_t at = local.first, run = -1; at < local.end; at++) {
        int64_t node = node_at(line, at);
        if (node / RUN != run) {
            run = node / RUN;
            of_run = phase_factor(run * RUN, turns);
        }
        double complex phase = bt_product(of_run, in_run[node % RUN]);
        for (int f = 0; f < line->filter_count; f++)
            rows[f * (local.end - local.first) + at - local.first] =
                filters[f * line->nodes + node] * phase;
    }
}

btexp_status bt_bromwich_sums(bt_bromwich *line, int count, const double *times,
                              const double complex **sums) {
    btexp_solver *solver = line->question.solver;
    int64_t entries = bt_entry_count(&line->question), rows = (int64_t)count * line->filter_count;
    size_t cells = rows * (entries + bt_min(line->nodes, NODES_IN_PRODUCT));
    BT_TRY(bt_reserve_together(solver->comm, &line->work, cells * sizeof **sums,
                               "the sums of a Bromwich line"));
    double complex *totals = line->work.data, *weights = totals + rows * entries, one = 1;
    memset(totals, 0, rows * entries * sizeof *totals);
    int64_t end = local_count(line, line->nodes, solver->rank);
    for (int64_t first = 0; first < end; first += NODES_IN_PRODUCT) {
        int size = (int)bt_min(NODES_IN_PRODUCT, end - first);
        for (int t = 0; t < count; t++)
            weigh_nodes(line, times[t], (bt_range){first, first + size},
                        weights + (int64_t)t * line->filter_count * size);
        cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, (int)entries, size, &one,
                    weights, size, (double complex *)line->values.data + first * entries,
                    (int)entries, &one, totals, (int)entries);
    }
    bt_stage outer = bt_monitor_enter(&solver->monitor, BT_STAGE_COMMUNICATION);
    bt_allreduce(solver->comm, (double *)totals, 2 * rows * entries, MPI_SUM);
    bt_monitor_enter(&solver->monitor, outer);
    *sums = totals;
    return BTEXP_OK;
}
