/* A transform at real points. All calls are collective. */
#ifndef BT_INVERSION_REAL_POINTS_H
#define BT_INVERSION_REAL_POINTS_H

#include "inversion/laplace.h"

/* A change of the rates that is small enough to act linearly, and large enough to stand out from
 * rounding; and the roundings of a rate that the kernels may add up to. */
#define BT_TRIAL_LEAN 0x1p-30
#define BT_BACKWARD_ERROR 4

/* logs[point * entries + entry] = log |f| at `count` real points; -INFINITY only for a true zero,
 * and INFINITY where the transform diverges. */
btexp_status bt_log_transforms(const bt_question *question, int count, const double *s,
                               double *logs);

/* log f at one real point, and the error that rounding may leave in log f near it. */
btexp_status bt_measure_transform(const bt_question *question, double s, double *logs,
                                  double *rounding);

/* f(s) itself, which may stand for F at time 0 or INFINITY; with its absolute error. Values that
 * cannot pass `least` are zeros. */
btexp_status bt_limit_values(const bt_question *question, double s, double least, double *values,
                             double *errors);

#endif
