/* btexp_exp: what comes before and after every method. */
#include "core/numbers.h"
#include "methods/auto/auto.h"

#include <float.h>
#include <math.h>

double bt_default_tolerance(double norm) {
    return fmin(fmax(BT_UNIT_ROUNDOFF * norm, 1e-12), 1e-9);
}

btexp_status bt_problem_make(btexp_solver *solver, const btexp_series *u, bt_problem *problem) {
    /* Tails take the majorant to large tilts, where close knots keep it tight. */
    enum { FINENESS = 16, FINENESS_FOR_TAILS = 256 };
    const bt_options *options = &solver->options;
    if (u->rows != u->columns)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the blocks must be square, not %d x %d", u->rows,
                       u->columns);
    bt_profile *profile = &solver->profile;
    bt_stage outer = bt_monitor_enter(&solver->monitor, BT_STAGE_PLAN);
    BT_TRY(bt_profile_make(profile, options->kernel, u, options->time,
                           options->tails ? FINENESS_FOR_TAILS : FINENESS));
    bt_monitor_enter(&solver->monitor, outer);
    double by_default = bt_default_tolerance(profile->norm);
    *problem = (bt_problem){.u = u,
                            .time = options->time,
                            .tolerance = options->tolerance > 0 ? options->tolerance : by_default,
                            .norm = profile->norm,
                            .alpha = profile->alpha,
                            .nonnegative = profile->negative_norm == 0,
                            .profile = profile};
    return BTEXP_OK;
}

void bt_report_problem(btexp_solver *solver, const bt_problem *problem, int64_t blocks) {
    btexp_report *report = &solver->report;
    btexp_report_set_text(report, "method", btexp_method_name(solver->options.method));
    btexp_report_set_integer(report, "blocks", blocks);
    btexp_report_set_integer(report, "block_size", problem->u->rows);
    btexp_report_set_real(report, "time", problem->time);
    btexp_report_set_real(report, "input_norm", problem->norm);
    btexp_report_set_real(report, "tolerance", problem->tolerance);
}

/* The default method does all this itself, in passes that it makes anyway. */
static btexp_status review(btexp_solver *solver, const bt_problem *problem, const btexp_series *a,
                           double error) {
    btexp_report *report = &solver->report;
    double norm;
    BT_TRY(btexp_series_norm(a, &norm));
    if (!isfinite(norm))
        return BT_FAIL(BTEXP_ERROR_OVERFLOW, "the result overflows: it is beyond %.2g", DBL_MAX);
    if (solver->options.method != BTEXP_METHOD_DIRECT && isfinite(error))
        btexp_report_set_real(report, "noise_floor", error * norm);
    if (solver->options.tails)
        BT_TRY(bt_block_errors_from_entries(solver, a,
                                            btexp_report_real(report, "entry_error_estimate")));
    if (!(error <= problem->tolerance) && btexp_report_warning_count(report) == 0)
        bt_report_warn(report,
                       "the error may be %.2g, above the tolerance %.2g: method %s vouches for no "
                       "less with these parameters",
                       error, problem->tolerance, btexp_method_name(solver->options.method));
    return BTEXP_OK;
}

static btexp_status solve(btexp_solver *solver, const btexp_series *u, btexp_series *a) {
    static bt_method *const methods[] = {
        [BTEXP_METHOD_AUTO] = bt_exp_auto,     [BTEXP_METHOD_EPC] = bt_exp_epc,
        [BTEXP_METHOD_AVG] = bt_exp_avg,       [BTEXP_METHOD_EMB] = bt_exp_emb,
        [BTEXP_METHOD_TAYLOR] = bt_exp_taylor, [BTEXP_METHOD_DIRECT] = bt_exp_direct,
        [BTEXP_METHOD_DENSE] = bt_exp_dense};
    bt_problem problem;
    BT_TRY(bt_problem_make(solver, u, &problem));
    bt_report_problem(solver, &problem, u->blocks);
    double error;
    BT_TRY(methods[solver->options.method](solver, &problem, a, &error));
    error = isnan(error) ? INFINITY : error;
    if (solver->options.method != BTEXP_METHOD_AUTO)
        BT_TRY(review(solver, &problem, a, error));
    btexp_report_set_real(&solver->report, "error_estimate", error);
    btexp_report_set_integer(&solver->report, "tolerance_met", error <= problem.tolerance);
    return BTEXP_OK;
}

btexp_status btexp_exp(btexp_solver *solver, const btexp_series *u, btexp_series *a) {
    BT_TRY(bt_solver_check_series(solver, u, "the input"));
    BT_TRY(bt_solver_check_series(solver, a, "the result"));
    BT_TRY(btexp_solver_check_options(solver));
    BT_TRY(bt_solver_check_groups(solver, solver->ranks));
    if (!bt_series_same_shape(u, a))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the input and the result differ in shape");
    bool shared = u == a || (u->count > 0 && u->data == a->data);
    BT_TRY(bt_agree(solver->comm, shared ? BT_FAIL(BTEXP_ERROR_ARGUMENT,
                                                   "the input and the result must be distinct")
                                         : BTEXP_OK));
    bt_solver_begin(solver);
    return bt_solver_end(solver, solve(solver, u, a));
}
