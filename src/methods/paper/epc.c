/* epc: the triangular matrix is approximated by one epsilon-circulant. */
#include "core/elementary.h"
#include "methods/paper/paper.h"

#include <math.h>

static btexp_status choose(btexp_solver *solver, const bt_problem *problem, const bt_scaled *scaled,
                           bt_circulants *circulants) {
    double complex epsilon = problem->options->epsilon;
    if (epsilon == 0)
        epsilon = bt_complex(0, btexp_bounds_balanced_epsilon(&scaled->bounds, 2));
    *circulants = (bt_circulants){.u = problem->u,
                                  .factor = scaled->time,
                                  .length = scaled->bounds.blocks,
                                  .points = 1,
                                  .log_modulus = log(cabs(epsilon)),
                                  .turn = bt_turn_of(epsilon)};
    btexp_report_set_real(&solver->report, "epsilon_real", creal(epsilon));
    btexp_report_set_real(&solver->report, "epsilon_imag", cimag(epsilon));
    return BTEXP_OK;
}

static const bt_circulant_method epc = {choose, "smaller", "epsilon", .embeds = false};

static btexp_status plan(btexp_solver *solver, const bt_problem *problem, bt_job_size size,
                         bt_forecast *forecast) {
    return bt_plan_by_circulants(solver, problem, &epc, size, forecast);
}

static btexp_status run(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                        bt_solution *solution) {
    return bt_exp_by_circulants(solver, problem, &epc, a, solution);
}

const bt_method bt_method_epc = {"epc", BT_TAKES_EPSILON | BT_TAKES_SCALING, plan, run};
