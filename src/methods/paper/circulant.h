/* Exponentials of block epsilon-circulant matrices, and their averages. */
#ifndef BT_METHODS_PAPER_CIRCULANT_H
#define BT_METHODS_PAPER_CIRCULANT_H

#include "methods/method.h"

/* The matrices of `length` blocks whose first block row is factor u, padded with zeros, for
 * epsilon_j = exp(log_modulus + 2 pi i (turn + j / points)), j = 0 ... points - 1. */
typedef struct {
    const btexp_series *u;
    double factor;
    int64_t length;
    int points;
    double log_modulus, turn;
} bt_circulants;

/* Collective. The mean of their exponentials' first block rows, cut to the length of u, with an
 * estimate of its nw-abs rounding error. `imaginary` may be NULL, and must be for a single
 * positive epsilon. May use the first three of solver->scratch. */
btexp_status bt_circulant_exp(btexp_solver *solver, const bt_circulants *circulants,
                              btexp_series *real, btexp_series *imaginary, double *noise);

/* Collective. The groups, the work space and the traffic, for the real part alone. */
void bt_circulant_plan(const btexp_solver *solver, const bt_circulants *circulants,
                       const bt_options *options, bt_job_size job, bt_forecast *forecast);

/* The angle of epsilon as a fraction of a full turn, exact on the axes. */
double bt_turn_of(double complex epsilon);

#endif
