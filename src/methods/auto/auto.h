/* The default method, beyond bt_exp_auto itself. */
#ifndef BT_METHODS_AUTO_AUTO_H
#define BT_METHODS_AUTO_AUTO_H

#include "methods/auto/attempts.h"

void bt_report_contour(btexp_report *report, const bt_contour *contour);

/* Collective. Makes each block of the best attempt right to a relative `accuracy`, fills the
 * solver's block errors, and updates the nw-rel error. */
btexp_status bt_sharpen_tails(bt_attempts *attempts, double accuracy, double *error);

/* Collective. The solver's block errors for a result whose entries have this relative error. */
btexp_status bt_block_errors_from_entries(btexp_solver *solver, const btexp_series *a,
                                          double entry_error);

#endif
