/* epc: the triangular matrix is approximated by one epsilon-circulant. */
#include "core/elementary.h"
#include "methods/paper/paper.h"

#include <math.h>

btexp_status bt_choose_epc(btexp_solver *solver, const bt_problem *problem, const bt_scaled *scaled,
                           bt_circulants *circulants) {
    double complex epsilon = solver->options.epsilon;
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

btexp_status bt_exp_epc(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                        double *error) {
    return bt_exp_by_circulants(solver, problem, bt_choose_epc, a, error);
}
