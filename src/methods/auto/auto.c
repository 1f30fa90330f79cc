/* The default method. One pass on a well chosen contour nearly always meets the tolerance; what
 * follows it here is tried in turn only while it is missed. */

#include "context/verdict.h"
#include "core/elementary.h"
#include "core/routes.h"
#include "methods/auto/lattice.h"
#include "methods/auto/radius.h"
#include "methods/auto/tails.h"
#include "methods/direct/direct.h"
#include "methods/few_blocks/few_blocks.h"
#include "methods/table.h"
#include <float.h>

/* What a second try may cost: rows of the whole matrix, m^3 summed over careful nodes, flops. */
enum { SMALL_AT_ONCE = 8, SMALL_SINGLE_BLOCK = 24, SMALL_AT_LAST = 64, CHEAP_ROWS = 1024 };
static const double careful_budget = 2e6, direct_budget = 5e10, cheap_entries = 2e6;

/* The default tolerance grows with the norm; a small problem gets more than that asks for. */
static double default_aim(const bt_problem *problem, int64_t blocks) {
    bool cheap = blocks * problem->u->rows <= CHEAP_ROWS || problem->profile->support == 1;
    return bt_default_tolerance(cheap ? 0 : problem->norm);
}

/* The blocks that tails replace add errors of their own. */
static double choose_aim(const bt_problem *problem, int64_t blocks) {
    return bt_wanted_tolerance(problem->options, default_aim(problem, blocks)) /
           (problem->options->tails ? 2 : 1);
}

/* A block's figure overstates its error, so it may be this many tolerances; but two digits stay. */
static const double tolerances_per_block = 100, loosest_block = 0.01;

/* Tilting reaches little more than the default; asked for more, it would give up on blocks. */
static double accuracy_of_tails(const bt_problem *problem) {
    return fmin(tolerances_per_block *
                    fmax(problem->options->tolerance, default_aim(problem, problem->u->blocks)),
                loosest_block);
}

/* An error within e^10 steps of the subnormal grid is that grid's, and no retry can lessen it. */
static const double log_subnormal_steps = 10;

static bool underflows(const bt_attempts *attempts) {
    return attempts->count > 0 &&
           attempts->best.outcome.log_error < log(DBL_TRUE_MIN) + log_subnormal_steps;
}

static bool is_done(const bt_attempts *attempts) {
    return bt_attempts_error(attempts) <= attempts->aim || underflows(attempts);
}

/* A result lost in its error is guessed to lie this far below it, so that a retry aims lower. */
static const double log_depth_of_lost_norm = 8;

/* What the passes showed replaces what was guessed. */
static void learn_norm(const bt_attempts *attempts, bt_survey *survey) {
    const bt_outcome *best = &attempts->best.outcome;
    if (best->log_error < best->log_norm - 1)
        survey->log_norm = best->log_norm;
    else if (isfinite(best->log_error))
        survey->log_norm = fmin(survey->log_norm, best->log_error - log_depth_of_lost_norm);
}

/* A retry corrects the prediction by what the last pass measured, so more would gain little. */
enum { MOST_RETRIES = 2 };

static btexp_status retry_with_measurements(bt_attempts *attempts, bt_survey *survey) {
    const bt_attempt *last = &attempts->last;
    for (int tries = 0; tries < MOST_RETRIES && !is_done(attempts); tries++) {
        if (!isfinite(last->outcome.log_error))
            break;
        survey->correction += last->outcome.log_rounding - last->contour.log_predicted;
        learn_norm(attempts, survey);
        bt_contour contour = bt_contour_for_tolerance(survey, attempts->aim, false);
        double hoped = bt_log_sum(contour.log_predicted, bt_log_window_alias(&contour));
        if (hoped >
            fmax(attempts->best.outcome.log_error - log(2), survey->log_norm + log(attempts->aim)))
            break;
        BT_TRY(bt_attempt_contour(attempts, &contour));
    }
    return BTEXP_OK;
}

/* A block's aliasing, for the window's to be well under exp(log_size). */
static double block_share(const bt_attempts *attempts, double log_radius, double log_size) {
    return log_size - fmax(0, -log_radius * (double)(attempts->window.end - 1)) -
           log(BT_ALIAS_MARGIN);
}

static btexp_status retry_at_measured_radius(bt_attempts *attempts, bt_survey *survey) {
    bt_sample best;
    BT_TRY(bt_measure_best_radius(attempts, &best));
    if (!(best.value < attempts->best.outcome.log_error))
        return BTEXP_OK;
    bt_contour contour = bt_contour_at_radius(
        survey, best.log_radius, block_share(attempts, best.log_radius, best.value), false);
    return bt_attempt_contour(attempts, &contour);
}

/* Estimates run well above errors, so only a wide miss is worth a larger budget. */
static const double wide_miss = 10, wide_miss_budgets = 5;

/* Dead nodes are not free, and a live one has a cost beside its m^3. */
static const double least_live_fraction = 0.01, node_overhead = 8;

static btexp_status retry_carefully(bt_attempts *attempts, bt_survey *survey) {
    learn_norm(attempts, survey);
    double log_radius = attempts->best.contour.log_radius;
    double log_alias = block_share(attempts, log_radius, survey->log_norm + log(attempts->aim));
    bt_contour contour = survey->trusted
                             ? bt_contour_for_tolerance(survey, attempts->aim, true)
                             : bt_contour_at_radius(survey, log_radius, log_alias, true);
    double m = attempts->a->rows, nodes = (double)contour.points * (double)contour.length;
    double budget =
        careful_budget *
        (bt_attempts_error(attempts) > wide_miss * attempts->aim ? wide_miss_budgets : 1);
    if (nodes * fmax(attempts->last.outcome.live_fraction, least_live_fraction) *
            (m * m * m + node_overhead) >
        budget)
        return BTEXP_OK;
    return bt_attempt_contour(attempts, &contour);
}

/* The figure of a contour goes by norms, which overrate the error of large signed blocks. */
static btexp_status retry_by_squaring(bt_attempts *attempts) {
    const bt_problem *problem = attempts->problem;
    if (attempts->squared || attempts->overflowed ||
        bt_attempts_error(attempts) <= problem->tolerance ||
        !bt_few_blocks_worth_retry(problem,
                                   (bt_job_size){attempts->window.end, attempts->a->ranks}))
        return BTEXP_OK;
    bt_attempt on_contour = attempts->last; /* which later retries learn from */
    btexp_status status = bt_attempt_few_blocks(attempts);
    attempts->last = on_contour;
    return status == BTEXP_ERROR_MEMORY ? BTEXP_OK : status;
}

static btexp_status try_contours(bt_attempts *attempts, bt_survey *survey,
                                 const bt_contour *first) {
    BT_TRY(bt_attempt_contour(attempts, first));
    if (!survey->trusted && !is_done(attempts))
        BT_TRY(retry_by_squaring(attempts));
    if (survey->trusted)
        BT_TRY(retry_with_measurements(attempts, survey));
    else if (!is_done(attempts))
        BT_TRY(retry_at_measured_radius(attempts, survey));
    if (!is_done(attempts) && !attempts->overflowed)
        BT_TRY(retry_carefully(attempts, survey));
    return BTEXP_OK;
}

/* Neither direct nor taylor vouches for much less than this. */
static const double least_error_of_others = 1e-13;

/* With half the digits lost, taylor is worth any cost. */
static const double error_worth_taylor = 1e-8;

static btexp_status try_other_methods(bt_attempts *attempts) {
    const bt_problem *problem = attempts->problem;
    double error = bt_attempts_error(attempts);
    bool cheap = (double)attempts->window.end * (double)attempts->a->entries <= cheap_entries;
    if (is_done(attempts) || error <= least_error_of_others)
        return BTEXP_OK;
    if (problem->nonnegative &&
        bt_take_route(BT_ROUTE_DIRECT_FINISH,
                      bt_direct_flops(problem, attempts->window.end) <= direct_budget))
        return bt_attempt_method(attempts, &bt_method_direct);
    if (!attempts->survey.trusted && (cheap || error > error_worth_taylor))
        return bt_attempt_method(attempts, &bt_method_taylor);
    return BTEXP_OK;
}

static btexp_status try_until_done(bt_attempts *attempts, bt_survey *survey,
                                   const bt_contour *first) {
    int64_t rows = attempts->window.end * attempts->a->rows;
    bool small_first = rows <= (attempts->window.end == 1 ? SMALL_SINGLE_BLOCK : SMALL_AT_ONCE);
    if (small_first && !is_done(attempts))
        BT_TRY(bt_attempt_small(attempts));
    if (!is_done(attempts) && isfinite(survey->log_bound))
        BT_TRY(try_contours(attempts, survey, first));
    if (!is_done(attempts) && !small_first && rows <= SMALL_AT_LAST)
        BT_TRY(bt_attempt_small(attempts));
    return try_other_methods(attempts);
}

static bt_node_choice nodes_of(const bt_contour *contour) {
    return (bt_node_choice){.points = contour->points,
                            .length = contour->length * contour->step,
                            .band_step = contour->step,
                            .head_blocks = contour->head,
                            .log_radius = contour->log_radius};
}

/* The norm is blamed for a miss if the tolerance is within so many roundings of it. */
static const double roundings_of_norm = 8;

static const char *reason_for_miss(const bt_attempts *attempts) {
    const bt_outcome *best = &attempts->best.outcome;
    if (underflows(attempts))
        return "the result underflows, lying near or below the smallest double";
    if (best->log_rounding < best->log_error - log(2))
        return "the bound on aliasing stays large with as many nodes as are allowed";
    if (!attempts->survey.trusted)
        return "rounding allows no less, as terms of opposite signs cancel";
    if (attempts->problem->norm * BT_UNIT_ROUNDOFF * roundings_of_norm >
        attempts->problem->tolerance)
        return "rounding in double precision allows no less for an input of this norm";
    return "rounding in the transforms allows no less for a result of this length and shape";
}

static void report_best(const bt_attempts *attempts, double error) {
    btexp_report *report = &attempts->solver->report;
    const bt_attempt *best = &attempts->best;
    btexp_report_set_text(report, "route", best->route);
    if (best->contour.points > 0) {
        bt_report_nodes(report, nodes_of(&best->contour));
        btexp_report_set_real(report, "live_fraction", best->outcome.live_fraction);
    }
    btexp_report_set_integer(report, "passes", attempts->count);
    if (!attempts->problem->options->tails)
        btexp_report_set_real(report, "noise_floor",
                              exp(bt_log_sum(best->outcome.log_noise, attempts->log_left_out)));
    if (error <= attempts->problem->tolerance)
        return;
    if (attempts->wanted_bytes > 0)
        bt_report_warn(report,
                       "the error may be %.2g, above the tolerance %.2g: " BT_SHORT_OF_MEMORY,
                       error, attempts->problem->tolerance, attempts->wanted_bytes / 1e6);
    else
        bt_report_warn(report, "the error may be %.2g, above the tolerance %.2g: %s", error,
                       attempts->problem->tolerance, reason_for_miss(attempts));
}

/* Near a norm of 2^53, rounding alone can make the majorant infinite. */
static const double largest_norm_for_overflow = 1e15;

static btexp_status refuse(const bt_attempts *attempts, const bt_survey *survey) {
    if (attempts->overflowed ||
        (survey->trusted && attempts->problem->norm < largest_norm_for_overflow &&
         isinf(survey->log_bound)))
        return BT_OVERFLOW("the result");
    if (attempts->wanted_bytes > 0)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "no digit could be trusted yet, and " BT_SHORT_OF_MEMORY,
                       attempts->wanted_bytes / 1e6);
    return BT_FAIL(BTEXP_ERROR_ACCURACY,
                   "rounding would swamp the answer: the input has norm %.3g, and no digit of its "
                   "exponential could be trusted",
                   attempts->problem->norm);
}

/* What a plan and a solve both begin with. `thin` gets the problem on its lattice. */
static btexp_status begin(btexp_solver *solver, const bt_problem *problem, int64_t blocks,
                          bt_problem *thin, bt_attempts *attempts) {
    *thin = *problem;
    *attempts = (bt_attempts){.solver = solver, .problem = thin};
    BT_TRY(bt_auto_workspace_of(solver, &attempts->work));
    BT_TRY(bt_thin_problem(solver, &attempts->work->thin_input, thin, &attempts->span));
    thin->tolerance = problem->tolerance;
    blocks = bt_ceil_div(blocks, attempts->span);
    attempts->aim = choose_aim(thin, blocks);
    attempts->best.outcome = bt_outcome_without_contour(0, INFINITY);
    attempts->window = (bt_range){0, thin->profile->support == 1 ? 1 : blocks};
    attempts->log_left_out = -INFINITY;
    return BTEXP_OK;
}

static bt_contour choose_first_contour(bt_attempts *attempts, int64_t blocks) {
    btexp_solver *solver = attempts->solver;
    const bt_problem *thin = attempts->problem;
    bt_stage outer = bt_monitor_enter(&solver->monitor, BT_STAGE_PLAN);
    attempts->log_left_out =
        bt_survey_make(&attempts->survey, thin->profile, blocks, thin->options->groups);
    bt_contour first = bt_contour_for_tolerance(&attempts->survey, attempts->aim, false);
    bt_monitor_enter(&solver->monitor, outer);
    attempts->window = first.window;
    return first;
}

/* The survey of large blocks costs more than squaring them, so it waits for a miss or for tails. */
static btexp_status try_routes(bt_attempts *attempts) {
    const bt_problem *problem = attempts->problem;
    if (bt_few_blocks_chosen(problem, (bt_job_size){attempts->window.end, attempts->a->ranks})) {
        btexp_status status = bt_attempt_few_blocks(attempts);
        if (status != BTEXP_OK && status != BTEXP_ERROR_MEMORY)
            return status;
        if (!problem->options->tails && bt_attempts_error(attempts) <= problem->tolerance)
            return BTEXP_OK;
    }
    bt_contour first = choose_first_contour(attempts, attempts->a->blocks);
    return try_until_done(attempts, &attempts->survey, &first);
}

static btexp_status solve(bt_attempts *attempts, bt_solution *solution) {
    btexp_status status = try_routes(attempts);
    solution->error = bt_attempts_error(attempts);
    /* A second try that does not fit in memory leaves the first standing. */
    bool first_stands = solution->error < 1 || (attempts->count > 0 && attempts->wanted_bytes > 0);
    if (status != BTEXP_OK && !(status == BTEXP_ERROR_MEMORY && first_stands))
        return status;
    if (!(solution->error < 1) && !underflows(attempts))
        return refuse(attempts, &attempts->survey);
    bt_series_zero(attempts->a, (bt_range){0, attempts->window.first});
    bt_series_zero(attempts->a, (bt_range){attempts->window.end, attempts->a->blocks});
    if (attempts->problem->options->tails)
        BT_TRY(bt_sharpen_tails(attempts, accuracy_of_tails(attempts->problem), solution));
    report_best(attempts, solution->error);
    solution->reviewed = true;
    return BTEXP_OK;
}

static btexp_status run(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                        bt_solution *solution) {
    bt_problem thin;
    bt_attempts attempts;
    BT_TRY(begin(solver, problem, a->blocks, &thin, &attempts));
    attempts.a = a;
    if (attempts.span == 1)
        return solve(&attempts, solution);
    bt_auto_workspace *work = attempts.work;
    btexp_report_set_integer(&solver->report, "lattice_span", attempts.span);
    BT_TRY(bt_series_reserve(a->comm, thin.u->blocks, a->rows, a->columns, &work->thin_result));
    attempts.a = work->thin_result;
    BT_TRY(solve(&attempts, solution));
    bt_spread_series(work->thin_result, attempts.span, 0, a);
    if (!solution->block_error)
        return BTEXP_OK;
    BT_TRY(bt_series_reserve(a->comm, a->blocks, 1, 1, &work->spread_error));
    /* Not 0, so that a figure can always be divided by or drawn on a log scale. */
    bt_spread_series(work->block_error, attempts.span, DBL_MIN, work->spread_error);
    solution->block_error = work->spread_error;
    return BTEXP_OK;
}

static btexp_status plan(btexp_solver *solver, const bt_problem *problem, bt_job_size size,
                         bt_forecast *forecast) {
    bt_problem thin;
    bt_attempts attempts;
    BT_TRY(begin(solver, problem, size.blocks, &thin, &attempts));
    size.blocks = bt_ceil_div(size.blocks, attempts.span);
    bt_forecast squaring = {0};
    bt_job_size squared = {attempts.window.end, size.ranks};
    bool few_blocks = bt_few_blocks_chosen(&thin, squared);
    if (few_blocks) {
        bt_forecast_few_blocks(&thin, squared, &squaring);
        btexp_report_set_text(&solver->report, "route", "few-blocks");
    }
    if (!few_blocks || problem->options->tails) {
        bt_contour first = choose_first_contour(&attempts, size.blocks);
        bt_forecast_pass(&thin, &first, size, forecast);
        forecast->nodes = nodes_of(&first);
    }
    forecast->work_bytes += squaring.work_bytes;
    forecast->sent_bytes += squaring.sent_bytes;
    forecast->lattice_span = attempts.span;
    double share = bt_slab_bytes(size.blocks, thin.u->entries, size.ranks);
    if (problem->options->tails) /* the candidate and the block errors */
        forecast->work_bytes += share + share / (double)thin.u->entries;
    if (attempts.span > 1) /* the thin input and result */
        forecast->work_bytes += 2 * share;
    return BTEXP_OK;
}

const bt_method bt_method_auto = {"auto", BT_TAKES_TAILS | BT_TAKES_RESIDUAL, plan, run};
