/* If U is a series in z^span, as with batches of even size, so is its exponential. Solving in that
 * variable keeps the gaps exactly zero, and spares the nodes where |U(z)| comes back to U(1). */
#ifndef BT_METHODS_AUTO_LATTICE_H
#define BT_METHODS_AUTO_LATTICE_H

#include "methods/auto/state.h"

/* Collective. Sets and reports the state's span. If that is above 1, `problem` becomes that of
 * every span-th block. */
btexp_status bt_thin_problem(btexp_solver *solver, bt_problem *problem);

/* Collective. full[span j] = thin[j], and every other entry is `filling`. */
void bt_spread_series(btexp_series *thin, int64_t span, double filling, btexp_series *full);

#endif
