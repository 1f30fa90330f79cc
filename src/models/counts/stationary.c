#include "models/counts/stationary.h"

#include "core/comm.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "core/random.h"
#include "core/routes.h"
#include "models/counts/banded.h"
#include "models/generator.h"
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Elimination takes a second or two at this size. */
enum { MOST_ELIMINATED = 2048 };

/* Flows balance, and two iterations from different starts agree, within so many roundings. */
static const double same_flow = 512 * BT_UNIT_ROUNDOFF, same_distribution = 256 * BT_UNIT_ROUNDOFF;

/* A small entry's error, over the gap between the two iterations when they stop. */
static const double relative_margin = 64;

/* Rates that the iteration may visit: about half a minute. More sweeps would gather rounding. */
static const double most_visits = 1e10, most_sweeps = 1e6;

typedef struct {
    const bt_graph *graph;
    const bt_monitor *monitor;
    bool tails;
    bt_start_error error;
    bt_graph reverse;
    int size, *members; /* of the closed class; each is reached from an earlier one */
    int *order, *places;
    bool *in_class, *leads_back;
    long double *weights, *other, *outflow;
} search;

static void mark_only(const search *job, bool *marks, int phase) {
    memset(marks, 0, job->graph->phases * sizeof *marks);
    marks[phase] = true;
}

/* Finds the closed class that this phase leads to, and returns how many phases lead to that. */
static int find_closed_class(search *job, int root) {
    for (;;) {
        mark_only(job, job->in_class, root);
        mark_only(job, job->leads_back, root);
        job->size = bt_graph_reach(job->graph, job->in_class, job->members);
        int leading = bt_graph_reach(&job->reverse, job->leads_back, job->order),
            last = job->size - 1;
        while (last >= 0 && job->leads_back[job->members[last]])
            last--;
        if (last < 0)
            return leading;
        root = job->members[last];
    }
}

/* The total rate to the column at *at, which moves on past it. */
static double take_pair(const bt_graph *graph, int64_t *at, int64_t end) {
    double rate = 0;
    for (int column = graph->rates[*at].column; *at < end && graph->rates[*at].column == column;
         ++*at)
        rate += graph->rates[*at].rate;
    return rate;
}

/* In a reversible class each pair of flows balances, which gives the weights along any tree. */
static bool weigh_if_reversible(search *job) {
    double worst = 0;
    const bt_graph *graph = job->graph, *reverse = &job->reverse;
    job->weights[job->members[0]] = 1;
    for (int next = 0; next < job->size; next++) {
        int i = job->members[next];
        int64_t back = reverse->starts[i], back_end = reverse->starts[i + 1];
        for (int64_t at = graph->starts[i], end = graph->starts[i + 1]; at < end;) {
            int j = graph->rates[at].column;
            while (back < back_end && reverse->rates[back].column < j)
                back++;
            if (back == back_end || reverse->rates[back].column != j)
                return false;
            long double weight =
                job->weights[i] * take_pair(graph, &at, end) / take_pair(reverse, &back, back_end);
            if (job->weights[j] == 0)
                job->weights[j] = weight;
            worst = fmax(worst, (double)fabsl(1 - job->weights[j] / weight));
            if (!isnormal(weight) || worst > same_flow)
                return false;
        }
    }
    job->error = (bt_start_error){worst, worst};
    return true;
}

static btexp_status eliminate(const search *job, double *distribution) {
    const bt_graph *graph = job->graph;
    size_t m = graph->phases;
    double *rates = calloc(2 * m * m, sizeof *rates);
    if (!rates)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    for (const bt_rate *rate = graph->rates; rate < graph->rates + graph->starts[m]; rate++)
        rates[rate->row * m + rate->column] += rate->rate;
    bt_stationary_from((int)m, rates, job->members[0], rates + m * m, distribution, job->monitor);
    free(rates);
    return BTEXP_OK;
}

/* One sweep of Gauss and Seidel, a little damped so that no cycle can keep it swinging. A slow
 * mode multiplies each rounding by its time to mix, hence the extended precision. */
static void sweep(const search *job, long double *weights) {
    const double damping = 0.125;
    long double sum = 0;
    for (int next = 0; next < job->size; next++) {
        int i = job->members[next];
        long double inflow = 0;
        for (const bt_rate *rate = job->reverse.rates + job->reverse.starts[i];
             rate < job->reverse.rates + job->reverse.starts[i + 1]; rate++)
            inflow += rate->column != i ? rate->rate * weights[rate->column] : 0;
        sum += weights[i] += (1 - damping) * (inflow / job->outflow[i] - weights[i]);
    }
    for (int next = 0; next < job->size; next++)
        weights[job->members[next]] /= sum;
}

/* A phase that is seldom left takes nearly all the probability, and would hide how the others
 * differ; so their shares of the jumps are compared too. */
static bt_start_error disagreement(const search *job) {
    long double of_weights = 0, of_flows = 0, flow = 0, relative = 0;
    for (int next = 0; next < job->size; next++) {
        int i = job->members[next];
        long double gap = fabsl(job->weights[i] - job->other[i]);
        of_weights += gap;
        of_flows += gap * job->outflow[i], flow += job->weights[i] * job->outflow[i];
        if (gap > relative * (job->weights[i] + BT_LEAST_START))
            relative = gap / (job->weights[i] + BT_LEAST_START);
    }
    return (bt_start_error){(double)fmaxl(of_weights, of_flows / flow), (double)relative};
}

/* Both starts give every phase a fair share of the jumps, which a sweep roughly conserves. So they
 * differ on any set of phases that is slow to leave, whatever its rates. */
static void choose_starts(const search *job) {
    const bt_graph *graph = job->graph;
    for (const bt_rate *rate = graph->rates; rate < graph->rates + graph->starts[graph->phases];
         rate++)
        job->outflow[rate->row] += rate->row != rate->column ? rate->rate : 0;
    for (int next = 0; next < job->size; next++) {
        int i = job->members[next];
        job->weights[i] = 1 / job->outflow[i];
        job->other[i] = bt_uniform(1, next) * (next + 1) / job->outflow[i];
    }
}

/* A sweep's longest sum rounds once a term, and a slow mode keeps that for its time to mix. */
static double rounding_of_sweeps(const search *job, int64_t sweeps) {
    int64_t terms = 0;
    for (int i = 0; i < job->graph->phases; i++)
        terms = bt_max(terms, job->reverse.starts[i + 1] - job->reverse.starts[i]);
    double time_to_mix = (double)sweeps / -log(same_distribution);
    return (double)LDBL_EPSILON * (double)(terms + 4) * (time_to_mix + 1);
}

/* A slow mode could pass for convergence, but not from two different starts. */
static btexp_status iterate(search *job) {
    const bt_graph *graph = job->graph;
    int64_t most =
                (int64_t)fmin(most_visits / 2 / (double)graph->starts[graph->phases], most_sweeps),
            agreed = 0;
    choose_starts(job);
    for (int64_t sweeps = 1; !job->monitor->cancelled; sweeps++) {
        sweep(job, job->weights);
        sweep(job, job->other);
        job->error = disagreement(job);
        if (!agreed && job->error.total <= same_distribution)
            agreed = sweeps;
        /* When they first agree, both may still be off by far more than they differ. */
        bool settled = agreed && sweeps > agreed + agreed / 2;
        bool sharp = !job->tails || job->error.relative <= same_distribution;
        if (sweeps >= most ? !agreed || settled : settled && sharp)
            break;
    }
    if (!agreed)
        return BT_FAIL(
            BTEXP_ERROR_INPUT,
            "the %d phases mix too slowly for their stationary distribution to be found; give %s",
            graph->phases, bt_option("start"));
    double rounding = rounding_of_sweeps(job, agreed);
    job->error.total += rounding;
    job->error.relative = relative_margin * job->error.relative + rounding;
    return BTEXP_OK;
}

static btexp_status find(search *job, double *distribution) {
    int m = job->graph->phases;
    if (find_closed_class(job, 0) < m) {
        int first = job->members[0], other = 0;
        while (job->leads_back[other])
            other++;
        find_closed_class(job, other);
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "the stationary start is not unique: the phases of rows %d and %d (counting "
                       "from 1) never reach each other; give a start vector",
                       first + 1, job->members[0] + 1);
    }
    if (!weigh_if_reversible(job)) {
        bt_banded band = {.graph = job->graph, .order = job->order, .places = job->places};
        bool is_large = m > MOST_ELIMINATED;
        bool is_banded =
            is_large && bt_find_narrow_band(&band, &job->reverse, job->in_class, job->members[0]);
        if (bt_take_route(BT_ROUTE_ITERATION, is_large && !is_banded))
            BT_TRY(iterate(job));
        else if (is_banded)
            BT_TRY(bt_weigh_banded(&band, job->monitor, job->weights));
        else
            return eliminate(job, distribution);
    }
    long double sum = 0;
    for (int i = 0; i < m; i++)
        sum += job->weights[i];
    for (int i = 0; i < m; i++)
        distribution[i] = (double)(job->weights[i] / sum);
    return BTEXP_OK;
}

btexp_status bt_sparse_stationary(MPI_Comm comm, const bt_monitor *monitor, const bt_graph *graph,
                                  bool tails, double *distribution, bt_start_error *error) {
    size_t m = graph->phases;
    search job = {.graph = graph, .monitor = monitor, .tails = tails};
    bt_buffer storage = {0};
    btexp_status status = bt_graph_reverse(comm, graph, &job.reverse);
    if (status == BTEXP_OK)
        status = bt_reserve_together(
            comm, &storage, m * (3 * sizeof(long double) + 3 * sizeof(int) + 2 * sizeof(bool)),
            "the stationary start");
    if (status == BTEXP_OK) {
        job.weights = storage.data;
        job.outflow = job.weights + m, job.other = job.outflow + m;
        job.members = (int *)(job.other + m), job.order = job.members + m;
        job.places = job.order + m;
        job.in_class = (bool *)(job.places + m), job.leads_back = job.in_class + m;
        status = bt_agree(comm, find(&job, distribution));
    }
    *error = job.error;
    bt_buffer_release(&job.reverse.storage);
    bt_buffer_release(&storage);
    BT_TRY(bt_check_cancelled(monitor, comm));
    return status;
}
