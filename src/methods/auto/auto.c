/* The default method. One pass on a well chosen contour nearly always meets the tolerance; what
 * follows it here is tried in turn only while it is missed. */
#include "methods/auto/auto.h"

#include "core/elementary.h"
#include "methods/auto/lattice.h"
#include "methods/auto/radius.h"
#include "methods/direct/direct.h"
#include <float.h>

/* What a second try may cost: rows of the whole matrix, m^3 summed over careful nodes, flops. */
enum { SMALL_AT_ONCE = 8, SMALL_SINGLE_BLOCK = 24, SMALL_AT_LAST = 64, CHEAP_ROWS = 1024 };
static const double careful_budget = 2e6, direct_budget = 5e10, cheap_entries = 2e6;

/* The default tolerance grows with the norm; a small problem gets more than that asks for. */
static double default_aim(const bt_problem *problem) {
    bool cheap =
        problem->u->blocks * problem->u->rows <= CHEAP_ROWS || problem->profile->support == 1;
    return bt_default_tolerance(cheap ? 0 : problem->norm);
}

/* The blocks that tails replace add errors of their own. */
static double choose_aim(const bt_options *options, const bt_problem *problem) {
    return (options->tolerance > 0 ? options->tolerance : default_aim(problem)) /
           (options->tails ? 2 : 1);
}

/* Tilting reaches little more than the default; asked for more, it would give up on blocks. */
static double accuracy_of_tails(const bt_options *options, const bt_problem *problem) {
    return fmin(100 * fmax(options->tolerance, default_aim(problem)), 0.01);
}

static bool underflows(const bt_attempts *attempts) {
    return attempts->count > 0 && attempts->best.outcome.log_error < log(DBL_TRUE_MIN) + 10;
}

static bool is_done(const bt_attempts *attempts) {
    return bt_attempts_error(attempts) <= attempts->aim || underflows(attempts);
}

/* What the passes showed replaces what was guessed. */
static void learn_norm(const bt_attempts *attempts, bt_survey *survey) {
    const bt_outcome *best = &attempts->best.outcome;
    if (best->log_error < best->log_norm - 1)
        survey->log_norm = best->log_norm;
    else if (isfinite(best->log_error))
        survey->log_norm = fmin(survey->log_norm, best->log_error - 8);
}

static btexp_status retry_with_measurements(bt_attempts *attempts, bt_survey *survey) {
    const bt_attempt *last = &attempts->last;
    for (int tries = 0; tries < 2 && !is_done(attempts); tries++) {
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
static double block_share(const bt_attempts *attempts, double tilt, double log_size) {
    return log_size - fmax(0, -tilt * (double)(attempts->window.end - 1)) - log(16);
}

static btexp_status retry_at_measured_tilt(bt_attempts *attempts, bt_survey *survey) {
    bt_sample best;
    BT_TRY(bt_measure_best_tilt(attempts, &best));
    if (!(best.value < attempts->best.outcome.log_error))
        return BTEXP_OK;
    bt_contour contour =
        bt_contour_at_tilt(survey, best.tilt, block_share(attempts, best.tilt, best.value), false);
    return bt_attempt_contour(attempts, &contour);
}

static btexp_status retry_carefully(bt_attempts *attempts, bt_survey *survey) {
    learn_norm(attempts, survey);
    double tilt = attempts->best.contour.tilt;
    double log_alias = block_share(attempts, tilt, survey->log_norm + log(attempts->aim));
    bt_contour contour = survey->trusted ? bt_contour_for_tolerance(survey, attempts->aim, true)
                                         : bt_contour_at_tilt(survey, tilt, log_alias, true);
    double m = attempts->a->rows, nodes = (double)contour.points * (double)contour.length;
    /* Estimates run well above errors, so a near miss is worth less work than a wide one. */
    double budget = careful_budget * (bt_attempts_error(attempts) > 10 * attempts->aim ? 5 : 1);
    if (nodes * fmax(attempts->last.outcome.live_fraction, 0.01) * (m * m * m + 8) > budget)
        return BTEXP_OK;
    return bt_attempt_contour(attempts, &contour);
}

static btexp_status try_contours(bt_attempts *attempts, bt_survey *survey,
                                 const bt_contour *first) {
    BT_TRY(bt_attempt_contour(attempts, first));
    if (survey->trusted)
        BT_TRY(retry_with_measurements(attempts, survey));
    else if (!is_done(attempts))
        BT_TRY(retry_at_measured_tilt(attempts, survey));
    if (!is_done(attempts) && !attempts->overflowed)
        BT_TRY(retry_carefully(attempts, survey));
    return BTEXP_OK;
}

static btexp_status try_other_methods(bt_attempts *attempts) {
    const bt_problem *problem = attempts->problem;
    double error = bt_attempts_error(attempts);
    bool cheap = (double)attempts->window.end * (double)attempts->a->entries <= cheap_entries;
    /* Neither method vouches for much less than this. */
    if (is_done(attempts) || error <= 1e-13)
        return BTEXP_OK;
    if (problem->nonnegative &&
        bt_direct_flops(attempts->window.end, attempts->a->rows, problem->norm) <= direct_budget)
        return bt_attempt_method(attempts, bt_exp_direct, "direct");
    if (!attempts->solver->auto_state->survey.trusted && (cheap || error > 1e-8))
        return bt_attempt_method(attempts, bt_exp_taylor, "taylor");
    return BTEXP_OK;
}

static btexp_status try_until_done(bt_attempts *attempts, bt_survey *survey,
                                   const bt_contour *first) {
    int64_t rows = attempts->window.end * attempts->a->rows;
    bool small_first = rows <= (attempts->window.end == 1 ? SMALL_SINGLE_BLOCK : SMALL_AT_ONCE);
    if (small_first)
        BT_TRY(bt_attempt_small(attempts));
    if (!is_done(attempts) && isfinite(survey->log_bound))
        BT_TRY(try_contours(attempts, survey, first));
    if (!is_done(attempts) && !small_first && rows <= SMALL_AT_LAST)
        BT_TRY(bt_attempt_small(attempts));
    return try_other_methods(attempts);
}

void bt_report_contour(btexp_report *report, const bt_contour *contour) {
    btexp_report_set_integer(report, "points", contour->points);
    btexp_report_set_integer(report, "length", contour->length * contour->step);
    btexp_report_set_real(report, "log_radius", contour->tilt);
    btexp_report_set_integer(report, "band_step", contour->step);
    btexp_report_set_integer(report, "head_blocks", contour->head);
}

static const char *reason_for_miss(const bt_attempts *attempts) {
    const bt_outcome *best = &attempts->best.outcome;
    if (underflows(attempts))
        return "the result underflows, lying near or below the smallest double";
    if (best->log_rounding < best->log_error - log(2))
        return "the bound on aliasing stays large with as many nodes as are allowed";
    if (!attempts->solver->auto_state->survey.trusted)
        return "rounding allows no less, as terms of opposite signs cancel";
    if (attempts->problem->norm * BT_UNIT_ROUNDOFF * 8 > attempts->problem->tolerance)
        return "rounding in double precision allows no less for an input of this norm";
    return "rounding in the transforms allows no less for a result of this length and shape";
}

static void report_best(const bt_attempts *attempts, double error) {
    btexp_report *report = &attempts->solver->report;
    const bt_attempt *best = &attempts->best;
    btexp_report_set_text(report, "route", best->route);
    if (best->contour.points > 0) {
        bt_report_contour(report, &best->contour);
        btexp_report_set_real(report, "live_fraction", best->outcome.live_fraction);
    }
    btexp_report_set_integer(report, "passes", attempts->count);
    if (!attempts->solver->options.tails)
        btexp_report_set_real(report, "noise_floor",
                              exp(bt_log_sum(best->outcome.log_noise, attempts->log_left_out)));
    if (!(error <= attempts->problem->tolerance))
        bt_report_warn(report, "the error may be %.2g, above the tolerance %.2g: %s", error,
                       attempts->problem->tolerance, reason_for_miss(attempts));
}

static btexp_status refuse(const bt_attempts *attempts, const bt_survey *survey) {
    if (attempts->overflowed ||
        (survey->trusted && attempts->problem->norm < 1e15 && isinf(survey->log_bound)))
        return BT_FAIL(BTEXP_ERROR_OVERFLOW, "the result overflows: it is beyond %.2g", DBL_MAX);
    return BT_FAIL(BTEXP_ERROR_ACCURACY,
                   "rounding would swamp the answer: the input has norm %.3g, and no digit of its "
                   "exponential could be trusted",
                   attempts->problem->norm);
}

static btexp_status solve(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                          double *error) {
    bt_survey *survey = &solver->auto_state->survey;
    bt_attempts attempts = {.solver = solver, .problem = problem, .a = a};
    attempts.aim = choose_aim(&solver->options, problem);
    attempts.best.outcome = bt_outcome_without_contour(0, INFINITY);
    bt_stage outer = bt_monitor_enter(&solver->monitor, BT_STAGE_PLAN);
    attempts.log_left_out =
        bt_survey_make(survey, problem->profile, a->blocks, solver->options.groups);
    bt_contour first = bt_contour_for_tolerance(survey, attempts.aim, false);
    bt_monitor_enter(&solver->monitor, outer);
    attempts.window = first.window;

    btexp_status status = try_until_done(&attempts, survey, &first);
    *error = bt_attempts_error(&attempts);
    /* A second try that does not fit in memory leaves the first standing. */
    if (status != BTEXP_OK && !(status == BTEXP_ERROR_MEMORY && *error < 1))
        return status;
    if (!(*error < 1) && !underflows(&attempts))
        return refuse(&attempts, survey);
    bt_series_zero(a, (bt_range){0, attempts.window.first});
    bt_series_zero(a, (bt_range){attempts.window.end, a->blocks});
    if (solver->options.tails)
        BT_TRY(bt_sharpen_tails(&attempts, accuracy_of_tails(&solver->options, problem), error));
    report_best(&attempts, *error);
    return BTEXP_OK;
}

btexp_status bt_exp_auto(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                         double *error) {
    bt_auto_state *state = solver->auto_state;
    bt_problem thin = *problem;
    BT_TRY(bt_thin_problem(solver, &thin));
    if (state->span == 1)
        return solve(solver, problem, a, error);
    BT_TRY(bt_series_reserve(a->comm, thin.u->blocks, a->rows, a->columns, &state->thin_result));
    BT_TRY(solve(solver, &thin, state->thin_result, error));
    bt_spread_series(state->thin_result, state->span, 0, a);
    if (!solver->has_block_error)
        return BTEXP_OK;
    BT_TRY(bt_series_reserve(a->comm, a->blocks, 1, 1, &state->spare_errors));
    btexp_series *thin_errors = solver->block_error;
    /* Not 0, so that a figure can always be divided by or drawn on a log scale. */
    bt_spread_series(thin_errors, state->span, DBL_MIN, state->spare_errors);
    solver->block_error = state->spare_errors;
    state->spare_errors = thin_errors;
    return BTEXP_OK;
}
