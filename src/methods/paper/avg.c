/* avg: the mean over k epsilon-circulants, with epsilon_j = i^(1/k) omega_k^j epsilon. */
#include "methods/paper/paper.h"

#include <math.h>

/* With four, the paper's experiments come close to the machine precision. */
enum { DEFAULT_POINTS = 4 };

static btexp_status choose(btexp_solver *solver, const bt_problem *problem, const bt_scaled *scaled,
                           bt_circulants *circulants) {
    int points = problem->options->points ? problem->options->points : DEFAULT_POINTS;
    double modulus = cabs(problem->options->epsilon);
    if (modulus == 0)
        modulus = btexp_bounds_balanced_epsilon(&scaled->bounds, 2 * points);
    *circulants = (bt_circulants){.u = problem->u,
                                  .factor = scaled->time,
                                  .length = scaled->bounds.blocks,
                                  .points = points,
                                  .log_modulus = log(modulus),
                                  .turn = 0.25 / points};
    btexp_report_set_integer(&solver->report, "points", points);
    btexp_report_set_real(&solver->report, "epsilon_real", modulus);
    btexp_report_set_real(&solver->report, "epsilon_imag", 0);
    return BTEXP_OK;
}

static const bt_circulant_method avg = {choose, "smaller", "epsilon", .embeds = false};

static btexp_status plan(btexp_solver *solver, const bt_problem *problem, bt_job_size size,
                         bt_forecast *forecast) {
    return bt_plan_by_circulants(solver, problem, &avg, size, forecast);
}

static btexp_status run(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                        bt_solution *solution) {
    return bt_exp_by_circulants(solver, problem, &avg, a, solution);
}

const bt_method bt_method_avg = {"avg", BT_TAKES_EPSILON | BT_TAKES_POINTS | BT_TAKES_SCALING, plan,
                                 run};
