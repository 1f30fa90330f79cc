/* The distribution of a count: start exp(t D(z)) 1, and its sums from either end. */
#include "context/verdict.h"
#include "core/comm.h"
#include "core/series_scan.h"
#include "methods/exp.h"
#include "models/counts/arrivals.h"
#include "models/counts/result.h"
#include "models/start.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    btexp_solver *solver;
    double time, mean, variance;
    bt_arrivals arrivals;
    double start_sum, *kept_start;
    int64_t blocks, solved_blocks;
    bool holds_all_mass; /* nothing that counts lies beyond the solved blocks */
    btexp_series *u, *a, *solved_pmf;
    bt_solution solution;
    btexp_counts *result;
} counting;

static btexp_status take_start(counting *job, int count, const double *start) {
    int m = job->arrivals.m;
    job->start_sum = 1;
    if (!start)
        return bt_stationary(m, job->arrivals.generator, job->result->start);
    return bt_take_start(m, count, start, job->result->start, &job->start_sum);
}

/* Mass that no sum of doubles near 1 would notice. Tails go on for a further e^-40, below 2^-53,
 * so that the last P[N > k] keeps its own digits. */
static const double negligible_mass = 1e-20, log_further_decay = 40;

/* A limit on work: the solve may be this many windows long, plus blocks that cost little. */
static const double most_windows = 8, cheap_blocks = 16384;

/* P[N > k] is summed from where the distribution ends, if that is not far beyond the window. */
static btexp_status choose_blocks(counting *job, int64_t given) {
    const bt_options *options = &job->solver->options;
    double decay, tolerance = bt_wanted_tolerance(options, BT_USUAL_TOLERANCE);
    double blocks =
        given ? (double)given : bt_count_bound(&job->arrivals, job->time, tolerance, &decay);
    if (!(blocks <= (double)BTEXP_MAX_BLOCKS))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "by time %g the count, of mean %g, may pass the limit of 2^44 blocks",
                       job->time, job->mean);
    double end = fmax(blocks, bt_count_bound(&job->arrivals, job->time, negligible_mass, &decay));
    if (options->tails)
        end += fmax(ceil(log_further_decay / decay), (double)job->arrivals.largest_batch);
    job->holds_all_mass = blocks > job->mean && end <= most_windows * blocks + cheap_blocks;
    job->blocks = (int64_t)blocks;
    job->solved_blocks = (int64_t)(job->holds_all_mass ? end : blocks);
    return BTEXP_OK;
}

static btexp_status exponentiate(counting *job) {
    btexp_solver *solver = job->solver;
    job->kept_start = job->result->start + job->arrivals.m;
    BT_TRY(bt_reached_process(&job->arrivals, job->result->start, job->solved_blocks, &job->u,
                              job->kept_start));
    int m = job->u->rows;
    BT_TRY(btexp_series_create(solver->comm, job->solved_blocks, m, m, &job->a));
    bt_options options = solver->options;
    options.time = job->time;
    btexp_status status = bt_exp(solver, &options, job->u, job->a, &job->solution);
    btexp_series_destroy(job->u);
    job->u = NULL;
    return status;
}

/* Fills the solved pmf, and returns its mass in the window and beyond. */
static void weigh_blocks(counting *job, double masses[2]) {
    const double *entry = job->a->data;
    long double sums[2] = {0, 0};
    for (int64_t h = 0; h < job->a->count; h++) {
        double probability = 0;
        for (int i = 0; i < job->a->rows; i++)
            for (int j = 0; j < job->a->columns; j++)
                probability += job->kept_start[i] * *entry++;
        job->solved_pmf->data[h] = probability = fmin(fmax(probability, 0), 1);
        sums[job->a->first + h >= job->blocks] += probability;
    }
    masses[0] = (double)sums[0];
    masses[1] = (double)sums[1];
    bt_allreduce(job->a->comm, masses, 2, MPI_SUM);
}

/* A smaller mass, found as 1 minus a sum, has lost three digits or more. */
static const double least_subtracted_mass = 1e-3;

static btexp_status make_distribution(counting *job) {
    btexp_solver *solver = job->solver;
    btexp_counts *result = job->result;
    BT_TRY(btexp_series_create(solver->comm, job->solved_blocks, 1, 1, &job->solved_pmf));
    double masses[2];
    weigh_blocks(job, masses);
    double beyond = job->holds_all_mass ? masses[1] : fmax(1 - masses[0], 0);
    if (!job->holds_all_mass && solver->options.tails && beyond < least_subtracted_mass)
        bt_report_warn(&solver->report,
                       "the distribution reaches far beyond the window, so P[N > k] is found by "
                       "subtraction, to an absolute error only; give more blocks");
    BT_TRY(btexp_series_resize(job->solved_pmf, job->blocks, &result->pmf));
    if (job->solution.block_error)
        BT_TRY(btexp_series_resize(job->solution.block_error, job->blocks, &result->pmf_error));
    BT_TRY(btexp_series_create(solver->comm, job->blocks, 1, 1, &result->cdf));
    BT_TRY(btexp_series_create(solver->comm, job->blocks, 1, 1, &result->tail));
    bt_sum_from_start(result->pmf, result->cdf);
    bt_sum_from_end(result->pmf, beyond, result->tail);
    btexp_report_set_real(&solver->report, "mass_beyond", beyond);
    return bt_make_distribution(result->cdf);
}

static void report_counts(const counting *job) {
    btexp_report *report = &job->solver->report;
    btexp_report_set_integer(report, "blocks", job->blocks);
    btexp_report_set_integer(report, "solved_blocks", job->solved_blocks);
    btexp_report_set_real(report, "mean", job->mean);
    btexp_report_set_real(report, "variance", job->variance);
    bt_report_quantiles(job->result, report);
    if (job->result->pmf_error && job->solution.entry_error == 0)
        bt_report_loose_counts(job->result, job->solution.loose_blocks, report);
    bt_report_mending(&job->arrivals.mending, report);
    bt_report_start(job->start_sum, report);
}

static btexp_status count_arrivals(counting *job, const btexp_series *process, int start_count,
                                   const double *start, int64_t blocks) {
    MPI_Comm comm = job->solver->comm;
    BT_TRY(bt_solver_check_series(job->solver, process, "the process"));
    if (!isfinite(job->time) || job->time < 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the time is %g: it must be finite and not negative",
                       job->time);
    if (blocks < 0 || blocks > BTEXP_MAX_BLOCKS)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "give 1 to 2^44 blocks, not %" PRId64, blocks);
    BT_TRY(bt_arrivals_make(process, &job->arrivals));
    job->result = calloc(1, sizeof *job->result + 2 * process->rows * sizeof(double));
    BT_TRY(bt_agree(comm, job->result ? take_start(job, start_count, start)
                                      : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory")));
    BT_TRY(bt_agree(comm, bt_count_moments(&job->arrivals, job->time, job->result->start,
                                           &job->mean, &job->variance)));
    bt_broadcast(comm, &job->mean, 1, 0); /* choices hang on it */
    BT_TRY(choose_blocks(job, blocks));
    BT_TRY(exponentiate(job));
    BT_TRY(make_distribution(job));
    report_counts(job);
    return BTEXP_OK;
}

btexp_status btexp_count_arrivals(btexp_solver *solver, const btexp_series *process, double time,
                                  int start_count, const double *start, int64_t blocks,
                                  btexp_counts **result) {
    counting job = {.solver = solver, .time = time};
    bt_solver_begin(solver);
    btexp_status status = count_arrivals(&job, process, start_count, start, blocks);

    bt_buffer_release(&job.arrivals.storage);
    btexp_series_destroy(job.u);
    btexp_series_destroy(job.a);
    btexp_series_destroy(job.solved_pmf);
    if (status != BTEXP_OK)
        btexp_counts_destroy(job.result);
    *result = status == BTEXP_OK ? job.result : NULL;
    return bt_solver_end(solver, status);
}
