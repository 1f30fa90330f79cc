/* One small exponential in extended precision, for matrices that the batched kernel cannot vouch
 * for: stiff, triangular, defective, badly balanced, or of a huge norm. */
#ifndef BT_KERNELS_EXPONENTIAL_CAREFUL_EXP_H
#define BT_KERNELS_EXPONENTIAL_CAREFUL_EXP_H

#include <complex.h>
#include <stddef.h>

size_t bt_careful_work_bytes(int m);

/* v <- exp(v), m x m and row-major. `uncertainty` (or NULL) bounds the error that each entry of v
 * already has. Returns an estimate, meant never to be too low, of the infinity norm of the
 * result's error, before any rounding to double; infinite if nothing can be said. */
long double bt_careful_exp(int m, long double complex *v, const double *uncertainty, void *work);

#endif
