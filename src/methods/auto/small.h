/* The careful exponential of the whole matrix, when that has only a few rows. It needs no contour,
 * so no norm, scaling or shape of U can mislead it. */
#ifndef BT_METHODS_AUTO_SMALL_H
#define BT_METHODS_AUTO_SMALL_H

#include "methods/auto/pass.h"

/* Collective. Writes the first `blocks` blocks of `a`. */
btexp_status bt_exp_small(btexp_solver *solver, bt_buffer *buffer, const bt_problem *problem,
                          int64_t blocks, btexp_series *a, bt_outcome *outcome);

#endif
