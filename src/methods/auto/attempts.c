#include "methods/auto/attempts.h"

#include "core/comm.h"
#include "core/elementary.h"
#include "methods/auto/small.h"
#include "methods/few_blocks/few_blocks.h"
#include "methods/plan.h"
#include <float.h>

/* The first attempt goes straight into the result; later ones must prove better. */
static bool needs_candidate(const bt_attempts *attempts) {
    return attempts->count > 0 && !isinf(attempts->best.outcome.log_error);
}

static btexp_status find_target(const bt_attempts *attempts, bool aside, btexp_series **target) {
    btexp_series *a = attempts->a, **candidate = &attempts->work->candidate;
    if (aside)
        BT_TRY(bt_series_reserve(a->comm, a->blocks, a->rows, a->columns, candidate));
    *target = aside ? *candidate : a;
    return BTEXP_OK;
}

static void keep_if_better(bt_attempts *attempts, const btexp_series *result) {
    attempts->overflowed |= attempts->last.outcome.overflowed;
    if (result == attempts->a ||
        attempts->last.outcome.log_error < attempts->best.outcome.log_error) {
        attempts->best = attempts->last;
        if (result != attempts->a)
            bt_series_copy(result, 0, attempts->a);
    }
    attempts->count++;
}

/* What is held now, and a try's own `series` series of `blocks` blocks. */
static double bytes_with(const bt_attempts *attempts, int series, int64_t blocks) {
    return bt_buffer_total_bytes() +
           series * bt_slab_bytes(blocks, attempts->a->entries, attempts->a->ranks);
}

static void note_shortage(bt_attempts *attempts, double bytes) {
    bt_allreduce(attempts->a->comm, &bytes, 1, MPI_MAX);
    attempts->wanted_bytes = fmax(attempts->wanted_bytes, BT_RESIDENT_BYTES + bytes);
}

static double pass_bytes(const bt_attempts *attempts, const bt_contour *contour) {
    bt_forecast forecast = {0};
    bt_job_size size = {attempts->a->blocks, attempts->a->ranks};
    if (contour->points > 0)
        bt_forecast_pass(attempts->problem, contour, size, &forecast);
    return forecast.work_bytes;
}

static btexp_status run_pass(bt_attempts *attempts, const bt_contour *contour, bool aside,
                             btexp_series **target, bt_outcome *outcome) {
    const btexp_series *a = attempts->a;
    double bytes = bytes_with(attempts, aside && !attempts->work->candidate, a->blocks);
    btexp_status status = find_target(attempts, aside, target);
    if (status == BTEXP_OK)
        status = bt_run_pass(attempts->solver, attempts->work, attempts->problem, contour, *target,
                             outcome);
    if (status == BTEXP_ERROR_MEMORY) {
        double reused = pass_bytes(attempts, &attempts->best.contour);
        note_shortage(attempts, bytes + fmax(0, pass_bytes(attempts, contour) - reused));
    }
    return status;
}

btexp_status bt_probe_contour(bt_attempts *attempts, const bt_contour *contour,
                              bt_outcome *outcome) {
    btexp_series *target;
    return run_pass(attempts, contour, true, &target, outcome);
}

btexp_status bt_attempt_contour(bt_attempts *attempts, const bt_contour *contour) {
    btexp_series *target;
    bt_monitor_task(&attempts->solver->monitor, attempts->count ? "refining" : "solving", 0, 1);
    bt_attempt *last = &attempts->last;
    *last = (bt_attempt){.route = contour->careful ? "careful" : "contour", .contour = *contour};
    BT_TRY(run_pass(attempts, contour, needs_candidate(attempts), &target, &last->outcome));
    keep_if_better(attempts, target);
    return BTEXP_OK;
}

btexp_status bt_attempt_few_blocks(bt_attempts *attempts) {
    bt_few_blocks_outcome outcome;
    bt_job_size size = {attempts->window.end, attempts->a->ranks};
    btexp_series *target;
    attempts->squared = true;
    btexp_status status = find_target(attempts, needs_candidate(attempts), &target);
    if (status == BTEXP_OK)
        status = bt_exp_few_blocks(attempts->solver, &attempts->work->few_blocks, attempts->problem,
                                   size.blocks, target, &outcome);
    if (status == BTEXP_ERROR_MEMORY) {
        bt_forecast forecast = {0};
        bt_forecast_few_blocks(attempts->problem, size, &forecast);
        note_shortage(attempts, bt_buffer_total_bytes() + forecast.work_bytes);
    }
    BT_TRY(status);
    attempts->last = (bt_attempt){.route = "few-blocks"};
    attempts->last.outcome = bt_outcome_without_contour(outcome.log_norm, outcome.log_error);
    keep_if_better(attempts, target);
    return BTEXP_OK;
}

btexp_status bt_attempt_small(bt_attempts *attempts) {
    btexp_series *target;
    BT_TRY(find_target(attempts, needs_candidate(attempts), &target));
    attempts->last = (bt_attempt){.route = "small"};
    BT_TRY(bt_exp_small(attempts->solver, &attempts->work->small, attempts->problem,
                        attempts->window.end, target, &attempts->last.outcome));
    keep_if_better(attempts, target);
    return BTEXP_OK;
}

static btexp_status cut_and_run(const bt_attempts *attempts, const bt_method *method,
                                int64_t blocks, bt_solution *solution) {
    btexp_solver *solver = attempts->solver;
    const bt_problem *problem = attempts->problem;
    bt_auto_workspace *work = attempts->work;
    int m = problem->u->rows;
    BT_TRY(bt_series_reserve(solver->comm, blocks, m, m, &work->cut_input));
    BT_TRY(bt_series_reserve(solver->comm, blocks, m, m, &work->cut_result));
    bt_series_copy(problem->u, 0, work->cut_input);
    bt_problem cut = *problem;
    cut.u = work->cut_input;
    *solution = (bt_solution){0};
    return bt_run_method(method, solver, &cut, work->cut_result, solution);
}

btexp_status bt_run_on_cut(bt_attempts *attempts, const bt_method *method, int64_t blocks,
                           bt_solution *solution) {
    btexp_solver *solver = attempts->solver;
    bt_report_mark mark = bt_report_end(&solver->report);
    double bytes = bytes_with(attempts, 2, blocks);
    btexp_status status = cut_and_run(attempts, method, blocks, solution);
    if (status == BTEXP_ERROR_MEMORY) {
        bt_forecast forecast = {0};
        method->plan(solver, attempts->problem, (bt_job_size){blocks, solver->ranks}, &forecast);
        note_shortage(attempts, bytes + forecast.work_bytes);
    }
    bt_report_cut(&solver->report, mark);
    return status;
}

btexp_status bt_attempt_method(bt_attempts *attempts, const bt_method *method) {
    bt_solution solution;
    btexp_status status = bt_run_on_cut(attempts, method, attempts->window.end, &solution);
    attempts->overflowed |= status == BTEXP_ERROR_OVERFLOW;
    if (status != BTEXP_OK)
        return bt_unless_refusal(status);
    const btexp_series *result = attempts->work->cut_result;
    double error = solution.error, norm;
    BT_TRY(btexp_series_norm(result, &norm));
    double log_error = error < 1 ? log(error / (1 - error)) + log(norm) : INFINITY;
    attempts->last = (bt_attempt){.route = method->name};
    attempts->last.outcome = bt_outcome_without_contour(log(norm), norm > 0 ? log_error : INFINITY);
    keep_if_better(attempts, result);
    return BTEXP_OK;
}

double bt_attempts_error(const bt_attempts *attempts) {
    if (attempts->count == 0)
        return INFINITY;
    const bt_outcome *best = &attempts->best.outcome;
    double log_error = bt_log_sum(best->log_error, attempts->log_left_out);
    double log_spacing = log(DBL_TRUE_MIN) + log((double)attempts->window.end * attempts->a->rows);
    double ratio = exp(bt_log_sum(log_error, log_spacing) - best->log_norm);
    double error = ratio < 1 ? ratio / (1 - ratio) : INFINITY;
    /* Rounding to the nearest double, 0 included, is never off by more than the number itself. */
    return log_error < log(DBL_TRUE_MIN) - 2 ? fmin(error, 1) : error;
}
