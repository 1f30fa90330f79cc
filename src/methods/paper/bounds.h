/* The few numbers of U from which the paper's bounds and parameters follow. */
#ifndef BT_METHODS_PAPER_BOUNDS_H
#define BT_METHODS_PAPER_BOUNDS_H

#include "core/series.h"
#include <btexp/bounds.h>

struct btexp_bounds {
    int64_t blocks;
    int m;
    double alpha;        /* max -(U_0)_ii */
    double l_norm;       /* |[U_1 ... U_{n-1}]| */
    double shifted_norm; /* |U + alpha I| */
    double largest;      /* max |(U_h)_ij| */
};

/* Collective. Measures U = time u, of any signs, padded or cut to `blocks`. */
btexp_status bt_bounds_measure(const btexp_series *u, double time, int64_t blocks,
                               btexp_bounds *bounds);

/* Collective. Fails with the reason unless T(time u), so measured, is a subgenerator. */
btexp_status bt_bounds_check_subgenerator(const btexp_series *u, double time,
                                          const btexp_bounds *bounds);

/* The same for U / 2^squarings. */
btexp_bounds bt_bounds_scaled(btexp_bounds bounds, int squarings);

#endif
