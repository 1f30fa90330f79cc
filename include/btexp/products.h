/* Products with block-Toeplitz and block-circulant matrices, and circulant exponentials.
 * Each matrix is given by its first block row. All calls are collective and leave a report. */
#ifndef BTEXP_PRODUCTS_H
#define BTEXP_PRODUCTS_H

#include <btexp/solver.h>

typedef enum { BTEXP_TRIANGULAR = 0, BTEXP_CIRCULANT = 1 } btexp_structure;

/* The first block row of left times right. */
BTEXP_API btexp_status btexp_multiply(btexp_solver *solver, btexp_structure structure,
                                      const btexp_series *left, const btexp_series *right,
                                      btexp_series *product);

/* The matrix times a block column of n blocks, each m x r. */
BTEXP_API btexp_status btexp_apply(btexp_solver *solver, btexp_structure structure,
                                   const btexp_series *matrix, const btexp_series *vector,
                                   btexp_series *product);

/* The first block row of the exponential of t times the block epsilon-circulant of u.
 * `a_imag` may be NULL. */
BTEXP_API btexp_status btexp_circulant_exp(btexp_solver *solver, const btexp_series *u,
                                           double epsilon_real, double epsilon_imag,
                                           btexp_series *a_real, btexp_series *a_imag);

#endif
