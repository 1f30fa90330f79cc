/* The exponential, for those parts of the library that need one. */
#ifndef BT_METHODS_EXP_H
#define BT_METHODS_EXP_H

#include "methods/method.h"

/* Collective. btexp_exp with these options, within a computation that has begun. */
btexp_status bt_exp(btexp_solver *solver, const bt_options *options, const btexp_series *u,
                    btexp_series *a, bt_solution *solution);

#endif
