/* The count when no more can arrive. With x_k the time spent in each phase at count k,
 * x_k (-D_0) = start [k = 0] + sum_j x_{k-j} D_j, and P[N = k] is what of x_k flows to the end. The
 * sums are of nonnegative terms, in extended precision; every rank makes them all. */
#include "core/arena.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "methods/problem.h"
#include "models/counts/counting.h"
#include <float.h>
#include <stdlib.h>
#include <string.h>

/* Two eliminations take seconds at this size, and so many multiplications a minute. */
enum { MOST_PHASES = 2048 };
static const double most_multiplications = 4e10;

/* A few hundredths of a second pass between two looks for a cancellation. */
static const double multiplications_a_look = 1e7;

typedef struct {
    bt_counting *job;
    const bt_graph *graph;
    int m;
    bool *goes_on; /* the phases from which something can still arrive */
    int *order;
    long double *factors, *pivots, *vectors[2];
    long double *coming; /* what flows into each of the next `span` counts */
    int64_t span;
    double *probabilities;
    bt_buffer storage, found;
} final_count;

static size_t lay_out(final_count *route, char *base) {
    bt_arena arena = {.used = 0};
    arena.base = base;
    int64_t m = route->m;
    route->goes_on = bt_arena_take(&arena, 2 * m, sizeof(bool));
    route->order = bt_arena_take(&arena, m, sizeof(int));
    route->factors = bt_arena_take(&arena, m * m, sizeof(long double));
    route->pivots = bt_arena_take(&arena, m, sizeof(long double));
    for (int i = 0; i < 2; i++)
        route->vectors[i] = bt_arena_take(&arena, m, sizeof(long double));
    route->coming = bt_arena_take(&arena, route->span, m * sizeof(long double));
    return arena.used;
}

static const bt_rate *end_of(const bt_graph *graph) {
    return graph->rates + graph->starts[graph->phases];
}

static btexp_status find_ends(const final_count *route, const bt_graph *reverse) {
    bool *can_end = route->goes_on + route->m;
    for (const bt_rate *rate = route->graph->rates; rate < end_of(route->graph); rate++)
        route->goes_on[rate->row] |= rate->batch > 0;
    bt_graph_reach(reverse, route->goes_on, route->order);
    for (int i = 0; i < route->m; i++)
        can_end[i] = !route->goes_on[i];
    if (bt_graph_reach(reverse, can_end, route->order) == route->m)
        return BTEXP_OK;
    return BT_FAIL(BTEXP_ERROR_INPUT,
                   "there is no final count, as arrivals can go on for ever; if the rows' missing "
                   "rates end the counting, give %s stop",
                   bt_option("lost"));
}

/* Eliminates minus D_0, or minus the sum of all D_k, with each pivot a sum of the ways out. */
static btexp_status factorise(const final_count *route, bool all_batches) {
    int64_t m = route->m;
    const bt_monitor *monitor = &route->job->solver->monitor;
    long double *rates = memset(route->factors, 0, m * m * sizeof *rates), *exits = route->pivots;
    for (int i = 0; i < m; i++)
        exits[i] = !route->goes_on[i];
    for (const bt_rate *rate = route->graph->rates; rate < end_of(route->graph); rate++)
        if (route->goes_on[rate->row])
            *(route->goes_on[rate->column] && (all_batches || rate->batch == 0)
                  ? &rates[rate->row * m + rate->column]
                  : &exits[rate->row]) += rate->rate;
    for (int k = 0; k < m && !monitor->cancelled; k++) {
        long double exit = exits[k];
        for (int j = k + 1; j < m; j++)
            route->pivots[k] += rates[k * m + j];
        for (int i = k + 1; i < m; i++) {
            long double share = rates[i * m + k] /= route->pivots[k];
            exits[i] += share * exit;
            for (int j = k + 1; share != 0 && j < m; j++)
                rates[i * m + j] += share * rates[k * m + j];
        }
    }
    return bt_check_cancelled(monitor, route->job->chain.comm);
}

/* From what flows into each phase to the time spent there. */
static void solve(const final_count *route, long double *flow) {
    int64_t m = route->m;
    for (int k = 0; k < m; k++) {
        flow[k] = route->goes_on[k] ? flow[k] / route->pivots[k] : 0;
        for (int j = k + 1; flow[k] != 0 && j < m; j++)
            flow[j] += flow[k] * route->factors[k * m + j];
    }
    for (int i = (int)m - 1; i > 0; i--)
        for (int k = 0; flow[i] != 0 && k < i; k++)
            flow[k] += flow[i] * route->factors[i * m + k];
}

/* Needs the factors of all batches. `earlier` is the time in each phase, weighted by the count so
 * far. */
static void find_moments(const final_count *route) {
    long double *times = route->vectors[0], *earlier = route->vectors[1], mean = 0, square = 0;
    for (int i = 0; i < route->m; i++)
        times[i] = route->job->chain.start[i];
    solve(route, times);
    for (const bt_rate *rate = route->graph->rates; rate < end_of(route->graph); rate++)
        earlier[rate->column] += times[rate->row] * rate->rate * rate->batch;
    solve(route, earlier);
    for (const bt_rate *rate = route->graph->rates; rate < end_of(route->graph); rate++) {
        mean += times[rate->row] * rate->rate * rate->batch;
        square +=
            (times[rate->row] * rate->batch + 2 * earlier[rate->row]) * rate->rate * rate->batch;
    }
    route->job->mean = (double)mean, route->job->variance = (double)fmaxl(square - mean * mean, 0);
}

/* Returns P[N = count]. */
static long double take_count(const final_count *route, int64_t count) {
    int64_t m = route->m;
    long double *times = route->coming + count % route->span * m, ended = 0;
    for (int i = 0; i < m; i++)
        ended += route->goes_on[i] ? 0 : times[i];
    solve(route, times);
    for (const bt_rate *rate = route->graph->rates; rate < end_of(route->graph); rate++)
        if (rate->batch > 0)
            route->coming[(count + rate->batch) % route->span * m + rate->column] +=
                times[rate->row] * rate->rate;
        else if (!route->goes_on[rate->column])
            ended += times[rate->row] * rate->rate;
    memset(times, 0, m * sizeof *times);
    return ended;
}

static double mass_to_come(const final_count *route) {
    long double sum = 0;
    for (int64_t at = 0; at < route->span * route->m; at++)
        sum += route->coming[at];
    return (double)sum;
}

static btexp_status make_room(final_count *route, int64_t count) {
    if ((size_t)count * sizeof(double) < route->found.bytes)
        return BTEXP_OK;
    bt_buffer larger = {0};
    BT_TRY(bt_reserve_together(route->job->chain.comm, &larger, (2 * count + 1024) * sizeof(double),
                               "the final count"));
    if (count > 0)
        memcpy(larger.data, route->probabilities, count * sizeof(double));
    bt_buffer_release(&route->found);
    route->found = larger, route->probabilities = larger.data;
    return BTEXP_OK;
}

/* Goes on until what is to come is negligible beside the window's last tail. */
static btexp_status run_counts(final_count *route, int64_t *solved) {
    bt_counting *job = route->job;
    double per_count = (double)route->m * route->m + job->chain.count, at_window = 1;
    /* A geometric tail takes about so many means to become negligible. */
    double likely = job->mean - log(BT_NEGLIGIBLE_MASS) * sqrt(job->variance);
    job->holds_all_mass = job->blocks == 0 || job->question->quantiles.count > 0 ||
                          likely * per_count < most_multiplications / 100;
    if ((job->holds_all_mass ? fmax(likely, (double)job->blocks) : (double)job->blocks) *
            per_count >
        most_multiplications)
        return BT_FAIL(
            BTEXP_ERROR_ARGUMENT,
            "the final count, of mean %g, spreads too far for %d phases; %s gives its first values",
            job->mean, route->m, bt_option("blocks"));
    for (int i = 0; i < route->m; i++)
        route->coming[i] = job->chain.start[i];
    int64_t counts_a_look = (int64_t)ceil(multiplications_a_look / per_count);
    for (*solved = 0;;) {
        if (*solved % counts_a_look == 0)
            BT_TRY(bt_check_cancelled(&job->solver->monitor, job->chain.comm));
        BT_TRY(make_room(route, *solved));
        route->probabilities[*solved] = (double)take_count(route, *solved);
        bool ends_window = ++*solved == job->blocks;
        if (!ends_window && *solved % route->span != 0)
            continue;
        double left = mass_to_come(route);
        if (job->blocks == 0 && left <= bt_mass_left_out(job))
            job->blocks = *solved, ends_window = true;
        at_window =
            ends_window && job->solver->options.tails ? fmax(left, BT_LEAST_JUDGED) : at_window;
        if (job->blocks > 0 && *solved >= job->blocks &&
            (!job->holds_all_mass || left <= BT_NEGLIGIBLE_MASS * at_window))
            return BTEXP_OK;
        bt_monitor_progress(&job->solver->monitor, fmin((double)*solved / likely, 1));
    }
}

static btexp_status keep_counts(const final_count *route, int64_t solved) {
    bt_counting *job = route->job;
    btexp_solver *solver = job->solver;
    BT_TRY(btexp_series_create(solver->comm, solved, 1, 1, &job->pmf));
    if (solver->options.tails)
        BT_TRY(btexp_series_create(solver->comm, solved, 1, 1, &job->pmf_error));
    double per_count = (double)(LDBL_EPSILON * (8 + 2 * route->m + sqrt(job->chain.count)));
    for (int64_t h = 0; h < job->pmf->count; h++) {
        double value = job->pmf->data[h] = route->probabilities[job->pmf->first + h];
        if (job->pmf_error)
            job->pmf_error->data[h] =
                (4 * BT_UNIT_ROUNDOFF + per_count * (double)(job->pmf->first + h + 1)) *
                (value + BT_LEAST_JUDGED);
    }
    job->error = 4 * BT_UNIT_ROUNDOFF + per_count * (fmin(job->mean, (double)solved) + 1);
    job->is_sharp = true;
    job->tolerance = bt_wanted_tolerance(&solver->options, bt_default_tolerance(job->mean));
    btexp_report_set_text(&solver->report, "route", "recursion");
    return BTEXP_OK;
}

static btexp_status count_for_ever(final_count *route, bt_graph *reverse) {
    bt_chain *chain = &route->job->chain;
    if (route->m > MOST_PHASES)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the final count is for up to %d phases, not %d",
                       MOST_PHASES, route->m);
    BT_TRY(bt_chain_make_graph(chain));
    BT_TRY(bt_graph_reverse(chain->comm, route->graph, reverse));
    BT_TRY(
        bt_reserve_together(chain->comm, &route->storage, lay_out(route, NULL), "the final count"));
    lay_out(route, route->storage.data);
    BT_TRY(find_ends(route, reverse));
    BT_TRY(factorise(route, true));
    find_moments(route);
    BT_TRY(factorise(route, false));
    int64_t solved;
    bt_monitor_task(&route->job->solver->monitor, "counting", 0, 1);
    BT_TRY(run_counts(route, &solved));
    return keep_counts(route, solved);
}

btexp_status bt_count_for_ever(bt_counting *job) {
    final_count route = {job, &job->chain.graph, job->chain.phases,
                         .span = job->chain.largest_batch + 1};
    bt_graph reverse = {0};
    btexp_status status = count_for_ever(&route, &reverse);
    bt_buffer_release(&reverse.storage);
    bt_buffer_release(&route.storage);
    bt_buffer_release(&route.found);
    return status;
}
