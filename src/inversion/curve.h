/* The values at all the Erlang times of 1 to n stages. */
#ifndef BT_INVERSION_CURVE_H
#define BT_INVERSION_CURVE_H

#include "inversion/laplace.h"

/* Collective. Fills the curve, n blocks of groups x width, whose last time has this mean; and
 * reports its accuracy. Without tails, *noise gets its absolute error. */
btexp_status bt_erlang_curve(const bt_question *question, double mean, btexp_series *curve,
                             double *noise);

#endif
