/* What comes before and after every method. */
#include "methods/exp.h"

#include "context/verdict.h"
#include "core/entry.h"
#include "methods/block_error.h"
#include "methods/table.h"

static btexp_status review(btexp_solver *solver, const bt_problem *problem, const btexp_series *a,
                           bt_solution *solution) {
    btexp_report *report = &solver->report;
    double norm, error = solution->error;
    BT_TRY(btexp_series_norm(a, &norm));
    if (!isfinite(norm))
        return BT_OVERFLOW("the result");
    if (solution->entry_error != 0)
        btexp_report_set_real(report, "entry_error_estimate", solution->entry_error);
    else if (isfinite(error))
        btexp_report_set_real(report, "noise_floor", error * norm);
    if (problem->options->tails)
        BT_TRY(
            bt_block_errors_from_entries(solver, a, solution->entry_error, &solution->block_error));
    if (!(error <= problem->tolerance) && !solution->miss_explained)
        bt_report_warn(report,
                       "the error may be %.2g, above the tolerance %.2g: method %s vouches for no "
                       "less with these parameters",
                       error, problem->tolerance, bt_method_of(problem->options)->name);
    return BTEXP_OK;
}

btexp_status bt_exp(btexp_solver *solver, const bt_options *options, const btexp_series *u,
                    btexp_series *a, bt_solution *solution) {
    bt_problem problem;
    *solution = (bt_solution){0};
    BT_TRY(bt_check_options(options, solver->ranks));
    BT_TRY(bt_problem_make(solver, options, u, &problem));
    bt_report_problem(&solver->report, &problem, u->blocks);
    BT_TRY(bt_run_method(bt_method_of(options), solver, &problem, a, solution));
    solution->tolerance = problem.tolerance;
    solution->error = isnan(solution->error) ? INFINITY : solution->error;
    if (!solution->reviewed)
        BT_TRY(review(solver, &problem, a, solution));
    if (options->tails)
        btexp_report_set_integer(&solver->report, "loose_blocks", solution->loose_blocks);
    bt_report_verdict(&solver->report, problem.tolerance, solution->error);
    if (solution->loose_blocks > 0)
        btexp_report_set_integer(&solver->report, "tolerance_met", 0);
    return BTEXP_OK;
}

btexp_status btexp_exp(btexp_solver *solver, const btexp_series *u, btexp_series *a) {
    BT_ENTER_ON(solver->comm);
    BT_TRY(bt_solver_check_series(solver, u, "the input"));
    BT_TRY(bt_solver_check_series(solver, a, "the result"));
    if (!bt_series_same_shape(u, a))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the input and the result differ in shape");
    bool shared = u == a || (u->count > 0 && u->data == a->data);
    BT_TRY(bt_agree(solver->comm, shared ? BT_FAIL(BTEXP_ERROR_ARGUMENT,
                                                   "the input and the result must be distinct")
                                         : BTEXP_OK));
    bt_solution solution;
    bt_solver_begin(solver);
    btexp_status status = bt_exp(solver, &solver->options, u, a, &solution);
    solver->block_error = status == BTEXP_OK ? solution.block_error : NULL;
    return bt_solver_end(solver, status);
}
