/* Exponentials and products of batches of small complex matrices. Norms are infinity norms. */
#ifndef BT_KERNELS_EXPONENTIAL_MATRIX_H
#define BT_KERNELS_EXPONENTIAL_MATRIX_H

#include "kernels/batch.h"
#include "kernels/dispatch.h"
#include <stddef.h>

/* What an error estimate needs to know of each exponential; arrays with an element a matrix.
 * Norms may be up to 8.3% too large. The hump is infinite if |V| is past 2^46 and m > 1. */
typedef struct {
    double *input_norm; /* |V|; 0 for a skipped matrix */
    double *norm;       /* |exp V|; 0 for a skipped matrix */
    double *hump;       /* about max(|exp V|, |exp(V/2)|^2): how far a change of V is magnified */
} bt_exp_measures;

/* Not proved: the largest factor among 23000 random matrices was 6, and 1 is usual. */
#define BT_EXP_ROUNDING 8.0

/* Bytes of 64-aligned work space for either call on matrices with no side above `size`. */
size_t bt_matrix_work_bytes(int size);

/* V <- exp(V) for m x m matrices. A matrix with max_i (Re v_ii + sum_{j != i} |v_ij|) < log_floor
 * may be skipped and set to zero, and any other may be off by exp(log_floor) as well; -INFINITY
 * skips none. Rounding adds at most BT_EXP_ROUNDING 2^-53 (1 + |V|) hump. `measures` may be NULL.
 * A result beyond the range of a double comes out as Inf or NaN, promptly. */
void bt_batch_exp(btexp_kernel kernel, int m, bt_batch batch, double log_floor,
                  const bt_exp_measures *measures, void *work);

/* product <- left * right, of rows x inner and inner x columns. `product` may overlap either.
 * The count is that of `left`. */
void bt_batch_multiply(btexp_kernel kernel, int rows, int inner, int columns, bt_batch left,
                       bt_batch right, bt_batch product, void *work);

#endif
