/* A sweep whose length the ranks cannot share, such as a prime. With c_h = exp(i pi h^2 / L), each
 * of its transforms is a convolution with the chirp c (Bluestein), made at a length that suits. */
#ifndef BT_METHODS_PRODUCTS_CHIRP_H
#define BT_METHODS_PRODUCTS_CHIRP_H

#include "context/solver.h"

/* Collective. For a sweep with one input and one output, distinct and of one shape, whose function
 * needs no angles. `imaginary` may be NULL. Uses the first three of solver->scratch. */
btexp_status bt_chirp_sweep(btexp_solver *solver, const bt_sweep *sweep, btexp_series *imaginary);

/* The work space of a rank and the bytes that all ranks send, for an input of so many blocks. */
void bt_chirp_cost(bt_sweep_size size, int64_t blocks, double *work_bytes, double *sent_bytes);

#endif
