#include "methods/problem.h"

#include "context/verdict.h"
#include "core/numbers.h"

/* The knot after block h is h / fineness further on, or the next block. Tails take the majorant far
 * from the unit circle, where only close knots keep it tight. */
enum { FINENESS = 16, FINENESS_FOR_TAILS = 256 };

static void release_profile(void *profile) {
    bt_buffer_release(&((bt_profile *)profile)->storage);
}

static const bt_workspace_kind profile_space = {sizeof(bt_profile), release_profile};

double bt_default_tolerance(double norm) {
    return fmin(fmax(BT_UNIT_ROUNDOFF * norm, BT_USUAL_TOLERANCE), BT_LOOSEST_DEFAULT_TOLERANCE);
}

/* The noise of a transform is 3 to 8 roundings times the root of the length, in norm: just under
 * BT_USUAL_TOLERANCE at this length. */
static const double longest_usual_series = 1 << 20;

double bt_tolerance_at_length(const bt_problem *problem, int64_t blocks) {
    double by_default = bt_default_tolerance(problem->norm);
    if (problem->options->method == BTEXP_METHOD_AUTO)
        by_default =
            fmax(by_default, BT_USUAL_TOLERANCE * sqrt((double)blocks / longest_usual_series));
    return bt_wanted_tolerance(problem->options, by_default);
}

btexp_status bt_problem_make(btexp_solver *solver, const bt_options *options, const btexp_series *u,
                             bt_problem *problem) {
    if (u->rows != u->columns)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the blocks must be square, not %d x %d", u->rows,
                       u->columns);
    void *space;
    BT_TRY(bt_solver_workspace(solver, &profile_space, &space));
    bt_profile *profile = space;
    bt_stage outer = bt_monitor_enter(&solver->monitor, BT_STAGE_PLAN);
    BT_TRY(bt_profile_make(profile, options->kernel, u, options->time,
                           options->tails ? FINENESS_FOR_TAILS : FINENESS));
    bt_monitor_enter(&solver->monitor, outer);
    *problem = (bt_problem){.u = u,
                            .options = options,
                            .time = options->time,

                            .norm = profile->norm,
                            .alpha = profile->alpha,
                            .nonnegative = profile->negative_norm == 0,
                            .profile = profile};
    problem->tolerance = bt_tolerance_at_length(problem, u->blocks);
    return BTEXP_OK;
}

void bt_report_problem(btexp_report *report, const bt_problem *problem, int64_t blocks) {
    btexp_report_set_text(report, "method", btexp_method_name(problem->options->method));
    btexp_report_set_integer(report, "blocks", blocks);
    btexp_report_set_integer(report, "block_size", problem->u->rows);
    btexp_report_set_real(report, "time", problem->time);
    btexp_report_set_real(report, "input_norm", problem->norm);
    btexp_report_set_real(report, "tolerance", problem->tolerance);
}
