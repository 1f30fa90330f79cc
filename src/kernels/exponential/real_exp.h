/* The size of a real matrix's exponential, far outside the range of a double if need be. */
#ifndef BT_KERNELS_EXPONENTIAL_REAL_EXP_H
#define BT_KERNELS_EXPONENTIAL_REAL_EXP_H

#include <stddef.h>

size_t bt_log_norm_exp_work_bytes(int m);

/* log |exp(x)| in the infinity norm, for a row-major m x m matrix; good to about 1e-3 + 1e-15 |x|
 * if x has no negative entry off its diagonal. INFINITY if an entry of x is not finite.
 * A triangular x up to 32 x 32 gets 1e-3 up to a norm of 1e300, if the answer is within +-4800. */
double bt_log_norm_exp(int m, const double *x, void *work);

#endif
