/* One pass of the default method: the trapezoid rule on a contour, and the error that it left. */
#ifndef BT_METHODS_AUTO_PASS_H
#define BT_METHODS_AUTO_PASS_H

#include "methods/auto/contour.h"
#include "methods/auto/workspace.h"

/* Logarithms of absolute sizes. An error is infinite if the result is not finite. */
typedef struct {
    double log_norm;
    double log_rounding, log_error; /* in the window; the second includes aliasing */
    double log_block_error;         /* that of block h is at most exp(this) / r^h */
    double log_noise;               /* and that of any block at most this */
    double live_fraction;
    double typical;  /* for bt_log_error_weight */
    bool overflowed; /* the nodes were finite, but the result is not */
} bt_outcome;

/* The norm of the error in some blocks of the window. */
double bt_log_error_in(const bt_contour *contour, const bt_outcome *outcome, bt_range blocks);

/* For a result that another method computed. */
bt_outcome bt_outcome_without_contour(double log_norm, double log_error);

/* Collective. Writes the contour's window of `a`; the blocks before it may be overwritten too. */
btexp_status bt_run_pass(btexp_solver *solver, bt_auto_workspace *work, const bt_problem *problem,
                         const bt_contour *contour, btexp_series *a, bt_outcome *outcome);

/* The groups, the work space and the traffic of such a pass. */
void bt_forecast_pass(const bt_problem *problem, const bt_contour *contour, bt_job_size job,
                      bt_forecast *forecast);

/* Collective. `quotient` gets the blocks of r (U(z) - U(r)) / (z - r), for U cut to `used` blocks
 * and r = exp(log_radius); `value` gets U(r) - U_0. `carry` is room for one more block. */
void bt_divide_difference(const btexp_series *u, int64_t used, double log_radius,
                          btexp_series *quotient, long double *value, long double *carry);

#endif
