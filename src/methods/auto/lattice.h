/* If U is a series in z^span, as with batches of even size, so is its exponential. Solving in that
 * variable keeps the gaps exactly zero, and spares the nodes where |U(z)| comes back to U(1). */
#ifndef BT_METHODS_AUTO_LATTICE_H
#define BT_METHODS_AUTO_LATTICE_H

#include "methods/problem.h"

/* Collective. If the span is above 1, `problem` becomes that of every span-th block, which go to
 * *thin_input. */
btexp_status bt_thin_problem(btexp_solver *solver, btexp_series **thin_input, bt_problem *problem,
                             int64_t *span);

/* Collective. full[span j] = thin[j], and every other entry is `filling`. */
void bt_spread_series(btexp_series *thin, int64_t span, double filling, btexp_series *full);

#endif
