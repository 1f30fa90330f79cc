#include "methods/method.h"

btexp_status bt_run_method(const bt_method *method, btexp_solver *solver, const bt_problem *problem,
                           btexp_series *a, bt_solution *solution) {
    BT_TRY(method->run(solver, problem, a, solution));
    const double *residual = problem->options->diagonal_residual;
    if (residual && !(method->takes & BT_TAKES_RESIDUAL))
        solution->error += expm1(fabs(problem->time) * bt_largest_row_sum(a->rows, 1, residual));
    return BTEXP_OK;
}
