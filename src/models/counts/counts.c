/* A count from its question to its report: the route, and the sums from either end. */
#include "core/comm.h"
#include "core/entry.h"
#include "core/numbers.h"
#include "core/routes.h"
#include "core/series_scan.h"
#include "methods/problem.h"
#include "models/counts/generating.h"
#include "models/counts/quantiles.h"
#include "models/counts/result.h"
#include "models/start.h"
#include <inttypes.h>
#include <stdlib.h>

/* With tails, each probability is right to this many times the tolerance, as each block of exp is.
 */
static const double tails_over_tolerance = 100;

/* A smaller mass, found as 1 minus a sum, has lost three digits or more. */
static const double least_subtracted_mass = 1e-3;

/* Rough costs in seconds: of an entry of a block, and of each of its multiplications; of a rate at
 * a node and step. About so many nodes live, and the others for this share of the steps. */
static const double entry_seconds = 3e-8, product_seconds = 3e-10, rate_seconds = 2e-10;
static const double live_nodes = 64, share_of_dead = 0.1;

/* Fewer phases are quick as blocks, whose transforms the ranks also share. */
enum { LEAST_FOR_VECTOR = 8 };

static bool prefers_vector(const bt_counting *job) {
    const bt_chain *chain = &job->chain;
    double m = chain->phases,
           spread = 20 * sqrt(job->time * chain->squared_flow) + (double)chain->largest_batch + 20;
    double blocks = job->time * chain->flow + spread / 2,
           steps = bt_poisson_reach(job->time * chain->fastest, 46);
    double by_matrices = blocks * m * m * (entry_seconds + m * product_seconds);
    double by_vector =
        (live_nodes + share_of_dead * spread) * (steps + 100) * (chain->count + m) * rate_seconds;
    return job->solver->options.method == BTEXP_METHOD_AUTO &&
           bt_take_route(BT_ROUTE_VECTOR, m > BTEXP_MAX_BLOCK_SIZE ||
                                              (m >= LEAST_FOR_VECTOR && by_vector < by_matrices));
}

/* Counts up to the input's last block owe nothing to what was lost beyond it. */
static void allow_for_lost(bt_counting *job) {
    const bt_chain *chain = &job->chain;
    if (chain->balance.meaning != BTEXP_LOST_BEYOND)
        return;
    job->lost_mass = -expm1(-job->time * chain->balance.most_lost);
    if (job->blocks == 0 && job->lost_mass > bt_mass_left_out(job) / 4)
        job->blocks = chain->process->blocks;
}

/* Each probability is a mean over the start, with weights between 0 and 1. */
static void allow_for_start(bt_counting *job) {
    bt_start_error error = job->chain.start_error;
    bool was_met = job->error <= job->tolerance;
    job->error += error.total;
    for (int64_t h = 0; job->pmf_error && h < job->pmf->count; h++)
        job->pmf_error->data[h] +=
            fmin(error.total, error.relative * (job->pmf->data[h] + job->pmf_error->data[h] +
                                                job->chain.phases * BT_LEAST_START));
    if (was_met && job->error > job->tolerance)
        bt_report_warn(&job->solver->report,
                       "the error may be %.2g, above the tolerance %.2g: the stationary start is "
                       "known to %.2g only; give %s",
                       job->error, job->tolerance, error.total, bt_option("start"));
}

static void report_lost(bt_counting *job) {
    btexp_report *report = &job->solver->report;
    const bt_chain *chain = &job->chain;
    if (chain->balance.meaning != BTEXP_LOST_UNSAID)
        btexp_report_set_text(report, "lost",
                              chain->balance.meaning == BTEXP_LOST_STOP ? "stop" : "beyond");
    if (job->lost_mass == 0)
        return;
    int64_t exact = chain->process->blocks;
    double last = (double)(exact - 1) * (chain->process->unit > 0 ? chain->process->unit : 1);
    btexp_report_set_real(report, "lost_mass", job->lost_mass);
    btexp_report_set_integer(report, "exact_blocks", exact);
    job->error += job->blocks > exact ? 2 * job->lost_mass : 0;
    for (int64_t h = 0; job->pmf_error && h < job->pmf->count; h++)
        job->pmf_error->data[h] += job->pmf->first + h >= exact ? job->lost_mass : 0;
    if (job->blocks > exact && job->error > job->tolerance)
        bt_report_warn(report,
                       "the probabilities past %.15g may be off by %.2g in all: they depend on the "
                       "batches that the input lacks",
                       last, 2 * job->lost_mass);
    else if (job->question->lost == BTEXP_LOST_UNSAID && job->lost_mass > job->tolerance)
        bt_report_warn(report,
                       "the rates fall short of their total by %.3g, which is taken as the rate of "
                       "batches past %.15g; the probabilities up to there are exact, and means are "
                       "lower bounds. %s beyond says so",
                       chain->balance.most_lost * chain->process->pace, last, bt_option("lost"));
    bool phases_move = false;
    for (int i = 0; i < chain->process->phases; i++)
        phases_move |= chain->balance.lost[i] > 0 && chain->balance.rows[i].moving_batches > 0;
    if (phases_move && job->question->start.count == 0 && job->lost_mass > job->tolerance)
        bt_report_warn(report,
                       "the stationary start takes the batches past %.15g to leave the phase as it "
                       "is; %s avoids that guess",
                       last, bt_option("start"));
}

static double accuracy_of_tails(const bt_counting *job) {
    double by_default =
        bt_default_tolerance(isfinite(job->time) ? 2 * job->time * job->chain.fastest : job->mean);
    return fmin(tails_over_tolerance * fmax(job->tolerance, by_default), 0.01);
}

static void report_verdict(const bt_counting *job) {
    btexp_report *report = &job->solver->report;
    bool met = bt_report_verdict(report, job->tolerance, job->error);
    if (!met && report->warning_count == 0)
        bt_report_warn(report,
                       "the error may be %.2g, above the tolerance %.2g: rounding allows no less",
                       job->error, job->tolerance);
    if (!job->pmf_error)
        return;
    double loose = 0, accuracy = accuracy_of_tails(job);
    for (int64_t h = 0; h < bt_min(job->pmf->count, job->blocks - job->pmf->first); h++)
        loose += !(bt_relative_to(job->pmf_error->data[h], job->pmf->data[h]) <= accuracy);
    bt_allreduce(job->solver->comm, &loose, 1, MPI_SUM);
    btexp_report_set_integer(report, "loose_blocks", (int64_t)loose);
    btexp_report_set_integer(report, "tolerance_met", met && loose == 0);
    if (loose > 0)
        bt_report_warn(
            report,
            "%.0f probabilities are loose, with a relative error that may pass %.2g (see "
            "block_error)%s",
            loose, accuracy,
            job->lost_mass > 0 ? "" : "; the method direct is accurate entry by entry, but slow");
}

/* `sums` gets P[N > k] for all the solved counts. */
static btexp_status make_distribution(const bt_counting *job, btexp_series **sums,
                                      btexp_counts *result) {
    btexp_solver *solver = job->solver;
    long double own = 0;
    for (int64_t h = 0; h < job->pmf->count; h++)
        own += job->pmf->data[h];
    double mass = (double)own;
    bt_allreduce(solver->comm, &mass, 1, MPI_SUM);
    double beyond = job->holds_all_mass ? 0 : fmax(1 - mass, 0);
    if (!job->holds_all_mass && solver->options.tails && beyond < least_subtracted_mass)
        bt_report_warn(&solver->report,
                       "the distribution reaches far beyond the window, so P[N > k] is found by "
                       "subtraction, to an absolute error only; give more blocks");
    BT_TRY(btexp_series_create(solver->comm, job->pmf->blocks, 1, 1, sums));
    bt_sum_from_end(job->pmf, beyond, *sums);
    BT_TRY(btexp_series_resize(*sums, job->blocks, &result->tail));
    BT_TRY(btexp_series_fetch(*sums, job->blocks - 1, 1, &beyond));
    btexp_report_set_real(&solver->report, "mass_beyond", beyond);
    BT_TRY(btexp_series_resize(job->pmf, job->blocks, &result->pmf));
    if (job->pmf_error)
        BT_TRY(btexp_series_resize(job->pmf_error, job->blocks, &result->pmf_error));
    BT_TRY(btexp_series_create(solver->comm, job->blocks, 1, 1, &result->cdf));
    bt_sum_from_start(result->pmf, result->cdf);
    return bt_make_distribution(result->cdf);
}

static void report_counts(const bt_counting *job) {
    btexp_report *report = &job->solver->report;
    double unit = job->chain.process->unit > 0 ? job->chain.process->unit : 1;
    btexp_report_set_text(report, "method", btexp_method_name(job->solver->options.method));
    btexp_report_set_integer(report, "blocks", job->blocks);
    btexp_report_set_integer(report, "block_size", job->chain.process->phases);
    btexp_report_set_real(report, "time", job->question->times.values[0]);
    btexp_report_set_integer(report, "solved_blocks", job->pmf->blocks);
    btexp_report_set_real(report, "mean", unit * job->mean);
    btexp_report_set_real(report, "variance", unit * unit * job->variance);
    if (job->chain.process->unit > 0)
        btexp_report_set_real(report, "unit", unit);
    bt_report_mending(&job->chain.balance.mending, report);
    bt_report_start(job->chain.start_sum, report);
}

static btexp_status count(bt_counting *job, const btexp_process *process, btexp_series **sums,
                          btexp_counts *result) {
    btexp_solver *solver = job->solver;
    bt_list times = job->question->times;
    if (times.count != 1 || !(times.values[0] >= 0))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "the time is %g: a count needs one time, which is not negative",
                       times.count == 1 ? times.values[0] : NAN);
    if (process->series)
        BT_TRY(bt_solver_check_series(solver, process->series, "the process"));
    BT_TRY(btexp_solver_check_options(solver));
    job->time = process->pace > 0 ? times.values[0] * process->pace : 0,
    job->blocks = job->question->blocks;
    BT_TRY(bt_chain_make(solver->comm, &solver->monitor, process, job->question,
                         solver->options.tails, &job->chain));
    allow_for_lost(job);
    BT_TRY(isinf(job->time)      ? bt_count_for_ever(job)
           : prefers_vector(job) ? bt_count_by_vector(job)
                                 : bt_count_by_matrices(job));
    if (job->pmf_error && isfinite(job->time))
        BT_TRY(bt_sharpen_counts(job, accuracy_of_tails(job)));
    BT_TRY(bt_resolve_tail_means(job));
    allow_for_start(job);

    BT_TRY(bt_answer_create(solver->comm, &result->answer));
    BT_TRY(bt_answer_add(result->answer, "start", (bt_dimensions){1, {process->phases}},
                         job->chain.given_start));
    bt_counting exact = *job;
    report_lost(job);
    report_verdict(job);
    BT_TRY(make_distribution(job, sums, result));
    report_counts(job);
    bt_report_quantiles(&exact, *sums);
    return bt_add_quantiles(&exact, *sums, result->answer);
}

btexp_status btexp_count(btexp_solver *solver, const btexp_process *process,
                         const btexp_question *question, btexp_counts **result) {
    *result = NULL;
    BT_ENTER_ON(solver->comm);
    bt_counting job = {.solver = solver, .question = question};
    btexp_series *sums = NULL;
    bt_solver_begin(solver);
    *result = calloc(1, sizeof **result);
    btexp_status status =
        bt_agree(solver->comm, *result ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory"));
    if (status == BTEXP_OK)
        status = process && question
                     ? count(&job, process, &sums, *result)
                     : BT_FAIL(BTEXP_ERROR_ARGUMENT, "the process or the question is NULL");
    if (status == BTEXP_ERROR_MEMORY && process && process->is_table)
        bt_set_message("%s. Sizes that are amounts need less with a larger %s",
                       btexp_last_message(), bt_option("unit"));
    bt_chain_release(&job.chain);
    btexp_series_destroy(job.pmf);
    btexp_series_destroy(job.pmf_error);
    btexp_series_destroy(sums);
    if (status != BTEXP_OK) {
        btexp_counts_destroy(*result);
        *result = NULL;
    }
    return bt_solver_end(solver, status);
}

static btexp_status ask(const btexp_series *series, double time, int start_count,
                        const double *start, int64_t blocks, btexp_process **process,
                        btexp_question **question) {
    BT_TRY(btexp_process_from_series(series, process));
    BT_TRY(btexp_question_create(question));
    BT_TRY(btexp_question_set_times(*question, 1, &time));
    BT_TRY(btexp_question_set_start(*question, start_count, start));
    return btexp_question_set_blocks(*question, blocks);
}

btexp_status btexp_count_arrivals(btexp_solver *solver, const btexp_series *process, double time,
                                  int start_count, const double *start, int64_t blocks,
                                  btexp_counts **result) {
    *result = NULL;
    BT_ENTER_ON(solver->comm);
    btexp_process *whole = NULL;
    btexp_question *question = NULL;
    btexp_status status =
        bt_agree(solver->comm, ask(process, time, start_count, start, blocks, &whole, &question));
    if (status == BTEXP_OK)
        status = btexp_count(solver, whole, question, result);
    btexp_question_destroy(question);
    btexp_process_destroy(whole);
    return status;
}
