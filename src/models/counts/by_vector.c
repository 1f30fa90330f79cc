/* The distribution of a count from its generating function on the unit circle: one short transform,
 * over the stretch of counts that Chernoff's bound leaves. The ranks take turns at the nodes. */
#include "core/comm.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "methods/problem.h"
#include "models/counts/generating.h"
#include "transform/line_fft.h"

/* Every rank holds the transform. */
enum { LONGEST = 1 << 27 };

/* Each round of the search tries so many points either way, a factor of 2 apart. */
enum { POINTS_A_SIDE = 4, MOST_ROUNDS = 12 };

/* Larger points take more steps, so they are tried only if they may save this share of the nodes.
 */
static const double least_gain = 0.25;

/* For the error of a logarithm. */
static const double log_slack = 0.01;

/* Roundings are independent from node to node; this many deviations cover their sum. */
static const double deviations = 2;

typedef struct {
    bt_counting *job;
    bt_generating function;
    double first, end, usual,
        decay; /* of the mass; the window for the tolerance; the fall past the end */
    int64_t length;
    double complex *values, *transformed;
    bt_buffer storage;
} vector_route;

/* Tightens the bounds. Returns the factor for the next round's points: 1 if the best lay inside. */
static double try_points(vector_route *route, double largest) {
    double thetas[2 * POINTS_A_SIDE], logs[2 * POINTS_A_SIDE];
    for (int i = 0; i < POINTS_A_SIDE; i++)
        thetas[POINTS_A_SIDE + i] = -(thetas[i] = ldexp(largest, -i));
    for (int i = 0; i < 2 * POINTS_A_SIDE; i += route->function.kernels->nodes_at_once)
        bt_log_moments(&route->function, thetas + i, logs + i);
    bt_broadcast(route->job->chain.comm, logs, 2 * POINTS_A_SIDE, 0);
    double before = route->end;
    int best = -1;
    for (int i = 0; i < 2 * POINTS_A_SIDE; i++) {
        double count = (logs[i] + log_slack - log(BT_NEGLIGIBLE_MASS)) / thetas[i];
        if (thetas[i] < 0) {
            route->first = fmax(route->first, floor(count));
            continue;
        }
        route->usual =
            fmin(route->usual,
                 ceil((logs[i] + log_slack - log(bt_mass_left_out(route->job))) / thetas[i]));
        if (ceil(count) < route->end)
            route->end = ceil(count), route->decay = thetas[i], best = i;
    }
    if (isinf(route->end) || best == POINTS_A_SIDE - 1)
        return ldexp(1, -POINTS_A_SIDE);
    /* The logarithm is convex, so no larger point bounds the count below its slope. */
    double slope = (logs[0] - logs[1]) / (thetas[0] - thetas[1]);
    bool may_gain = route->end - slope > least_gain * (route->end - route->first);
    return best == 0 && route->end < 0.9 * before && may_gain ? ldexp(1, POINTS_A_SIDE) : 1;
}

/* The best point for a normal law is sqrt(2 log(1 / mass)) deviations; Poisson's is the least. */
static void bound_mass(vector_route *route) {
    const bt_chain *chain = &route->job->chain;
    route->end = route->usual = route->decay = INFINITY;
    if (chain->largest_batch == 0 || route->job->time == 0) {
        route->end = route->usual = 1;
        return;
    }
    double largest =
        fmin(sqrt(-2 * log(BT_NEGLIGIBLE_MASS) / (route->job->time * chain->squared_flow)), 8);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        double factor = try_points(route, largest);
        if (factor == 1)
            return;
        largest *= factor;
    }
}

/* Leaves the probabilities in `transformed`, count k at k mod the length. */
static btexp_status transform(vector_route *route, double *noise) {
    btexp_solver *solver = route->job->solver;
    int lanes = route->function.kernels->nodes_at_once;
    int64_t length = route->length, half = length / 2 + 1;
    double sums[3] = {0}; /* of the nodes' errors, of their squares, and of the nodes' sizes */
    bt_monitor_task(&solver->monitor, "counting", 0, 1);
    bt_stage outer = bt_monitor_enter(&solver->monitor, BT_STAGE_EXPONENTIAL);
    double angle = bt_dead_angle(&route->function, route->job->mean);
    bt_broadcast(solver->comm, &angle, 1, 0);
    int64_t live = bt_min(half, (int64_t)(angle / (2 * M_PI) * (double)length) + 1);
    for (int64_t first = (int64_t)solver->rank * lanes; first < live && !solver->monitor.cancelled;
         first += (int64_t)solver->ranks * lanes) {
        double complex values[BT_BATCH_PADDING];
        double errors[BT_BATCH_PADDING];
        bt_monitor_progress(&solver->monitor, (double)first / (double)live);
        bt_values_on_circle(&route->function, first, length, values, errors);
        for (int64_t d = 0; d < bt_min(lanes, live - first); d++) {
            route->values[first + d] = values[d];
            sums[0] += 2 * errors[d], sums[1] += 2 * errors[d] * errors[d];
            sums[2] += 2 * cabs(values[d]);
        }
    }
    bt_monitor_enter(&solver->monitor, BT_STAGE_COMMUNICATION);
    BT_TRY(bt_check_cancelled(&solver->monitor, solver->comm));
    bt_allreduce(solver->comm, (double *)route->values, 2 * half, MPI_SUM);
    bt_allreduce(solver->comm, sums, 3, MPI_SUM);
    bt_monitor_enter(&solver->monitor, BT_STAGE_FFT);
    for (int64_t node = half; node < length; node++)
        route->values[node] = conj(route->values[length - node]);
    bt_line_plans plans = {0};
    fftw_plan plan = bt_line_plan(&plans, (bt_lines_shape){length, 1, 1, 1}, FFTW_FORWARD,
                                  route->values, route->transformed);
    if (plan)
        fftw_execute(plan);
    bt_line_plans_release(&plans);
    bt_monitor_enter(&solver->monitor, outer);
    /* Rounding the rates moves the law of so many steps by the root of their number. */
    double of_rates = BT_UNIT_ROUNDOFF * sqrt(route->function.chain.mean_steps);
    /* By Parseval's identity and the Cauchy-Schwarz inequality. */
    route->job->error =
        deviations * sqrt(sums[1]) + of_rates + (4 + sqrt((double)length)) * BT_NEGLIGIBLE_MASS;
    *noise = (deviations * sums[0] + of_rates * sums[2]) / (double)length + 3 * BT_NEGLIGIBLE_MASS;
    return bt_agree(solver->comm,
                    plan ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_LIBRARY, "FFTW cannot plan a transform"));
}

static double probability_of(const vector_route *route, int64_t count) {
    bool has_mass = (double)count >= route->first && (double)count < route->end;
    return has_mass ? creal(route->transformed[count % route->length]) / (double)route->length : 0;
}

static btexp_status solve(vector_route *route) {
    bt_counting *job = route->job;
    btexp_solver *solver = job->solver;
    BT_TRY(bt_generating_make(job, &route->function));
    bound_mass(route);
    BT_TRY(bt_check_cancelled(&solver->monitor, solver->comm));
    if (!(route->end - route->first <= LONGEST))
        return BT_FAIL(
            BTEXP_ERROR_ARGUMENT,
            "the count spreads over %.3g values, and a process of %d phases may spread over 2^27",
            route->end - route->first, job->chain.phases);
    route->length = bt_good_length((int64_t)(route->end - route->first));
    int64_t room = bt_round_up(route->length, BT_BATCH_PADDING), solved;
    BT_TRY(bt_reserve_together(solver->comm, &route->storage, 2 * room * sizeof(double complex),
                               "the vector route"));
    route->values = route->storage.data, route->transformed = route->values + room;
    BT_TRY(bt_sparse_moments(job));
    bt_broadcast(solver->comm, &job->mean, 1, 0); /* choices hang on it */
    double noise;
    BT_TRY(transform(route, &noise));
    BT_TRY(bt_choose_window(job, route->usual, route->end, route->decay, &solved));
    BT_TRY(btexp_series_create(solver->comm, solved, 1, 1, &job->pmf));
    if (solver->options.tails)
        BT_TRY(btexp_series_create(solver->comm, solved, 1, 1, &job->pmf_error));
    for (int64_t h = 0; h < job->pmf->count; h++) {
        job->pmf->data[h] = fmin(fmax(probability_of(route, job->pmf->first + h), 0), 1);
        if (job->pmf_error)
            job->pmf_error->data[h] = noise;
    }
    double norm = 2 * job->time * job->chain.fastest;
    job->tolerance = bt_wanted_tolerance(&solver->options, bt_default_tolerance(norm));
    btexp_report_set_text(&solver->report, "route", "vector");
    btexp_report_set_real(&solver->report, "input_norm", norm);
    btexp_report_set_integer(&solver->report, "length", route->length);
    if (!solver->options.tails)
        btexp_report_set_real(&solver->report, "noise_floor", noise);
    /* The noise of a long transform adds up over counts that may have no mass. */
    if (job->error > job->tolerance && bt_sharpened_error(job) < job->tolerance)
        BT_TRY(bt_sharpen_counts(job, 0));
    return BTEXP_OK;
}

btexp_status bt_count_by_vector(bt_counting *job) {
    vector_route route = {.job = job};
    btexp_status status = solve(&route);
    bt_buffer_release(&route.function.storage);
    bt_buffer_release(&route.storage);
    return status;
}
