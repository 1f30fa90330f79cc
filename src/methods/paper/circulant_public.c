/* btexp_circulant_exp: its checks, error estimate and report. */
#include "core/elementary.h"
#include "core/entry.h"
#include "methods/paper/circulant.h"
#include "methods/products/outcome.h"
#include "methods/products/sizes.h"

#include <btexp/products.h>
#include <math.h>

static btexp_status check_result(const btexp_solver *solver, const btexp_series *u,
                                 const btexp_series *result, const char *name) {
    BT_TRY(bt_solver_check_series(solver, result, name));
    if (result == u || !bt_series_same_shape(result, u))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s must be a series of its own, of the input's shape",
                       name);
    return BTEXP_OK;
}

static btexp_status check_arguments(const btexp_solver *solver, const btexp_series *u,
                                    double complex epsilon, const btexp_series *real,
                                    const btexp_series *imaginary) {
    if (epsilon == 0 || !isfinite(cabs(epsilon)))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "epsilon must be finite and not 0");
    BT_TRY(bt_solver_check_series(solver, u, "the input"));
    if (u->rows != u->columns)
        return BT_FAIL(BTEXP_ERROR_INPUT, "the blocks must be square, not %d x %d", u->rows,
                       u->columns);
    BT_TRY(check_result(solver, u, real, "the real part"));
    if (imaginary == real)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the real and imaginary parts must be two series");
    return imaginary ? check_result(solver, u, imaginary, "the imaginary part") : BTEXP_OK;
}

static btexp_status exponentiate(btexp_solver *solver, const btexp_series *u,
                                 double complex epsilon, btexp_series *real,
                                 btexp_series *imaginary) {
    BT_TRY(check_arguments(solver, u, epsilon, real, imaginary));
    bt_problem problem;
    BT_TRY(bt_problem_make(solver, &solver->options, u, &problem));
    bt_circulants circulant = {u, problem.time,       u->blocks,
                               1, log(cabs(epsilon)), bt_turn_of(epsilon)};
    if (imaginary && cimag(epsilon) == 0) {
        bt_series_zero(imaginary, (bt_range){0, u->blocks});
        imaginary = NULL;
    }
    double noise, real_norm, imaginary_norm = 0;
    BT_TRY(bt_circulant_exp(solver, &circulant, real, imaginary, &noise));
    BT_TRY(btexp_series_norm(real, &real_norm));
    if (imaginary)
        BT_TRY(btexp_series_norm(imaginary, &imaginary_norm));
    double norm = fmax(real_norm, imaginary_norm);
    if (!isfinite(norm))
        return BT_OVERFLOW("the result");

    bt_report_outcome(solver, "circulant", u, problem.tolerance,
                      norm > 0 ? bt_relative_error(noise, norm) : 1);
    btexp_report_set_real(&solver->report, "time", problem.time);
    btexp_report_set_real(&solver->report, "epsilon_real", creal(epsilon));
    btexp_report_set_real(&solver->report, "epsilon_imag", cimag(epsilon));
    return BTEXP_OK;
}

btexp_status btexp_circulant_exp(btexp_solver *solver, const btexp_series *u, double epsilon_real,
                                 double epsilon_imag, btexp_series *a_real, btexp_series *a_imag) {
    BT_ENTER_ON(solver->comm);
    bt_solver_begin(solver);
    return bt_solver_end(
        solver, exponentiate(solver, u, bt_complex(epsilon_real, epsilon_imag), a_real, a_imag));
}
