/* The error bounds of D. A. Bini, S. Dendievel, G. Latouche and B. Meini, "Computing the
 * Exponential of Large Block-Triangular Block-Toeplitz Matrices Encountered in Fluid Queues".
 * They are absolute, in the infinity norm, and hold for subgenerators. Below, mu = 2^-53, alpha is
 * the largest -(U_0)_ii, and |L| is the norm of [U_1 ... U_{n-1}].
 *
 * Sigma > 1 is passed as its logarithm, since for a large n it is too close to 1 for a double.
 * Only creation is collective. An argument outside its range gives NaN. */
#ifndef BTEXP_BOUNDS_H
#define BTEXP_BOUNDS_H

#include <btexp/series.h>

typedef struct btexp_bounds btexp_bounds;

/* Collective. The bounds for U = time u; a time of 2^-p gives those of a run with p squarings.
 * Fails with BTEXP_ERROR_INPUT, and the reason, unless T(U) is a subgenerator up to rounding. */
BTEXP_API btexp_status btexp_bounds_create(const btexp_series *u, double time,
                                           btexp_bounds **bounds);

/* Accepts NULL. */
BTEXP_API void btexp_bounds_destroy(btexp_bounds *bounds);

BTEXP_API double btexp_bounds_alpha(const btexp_bounds *bounds);
BTEXP_API double btexp_bounds_l_norm(const btexp_bounds *bounds);

/* Rounding puts at most mu m phi / |epsilon| into a block of an epsilon-circulant's exponential,
 * for 0 < |epsilon| <= 1, and at most mu m chi into one of a circulant's of `size` >= n blocks. */
BTEXP_API double btexp_bounds_phi(const btexp_bounds *bounds);
BTEXP_API double btexp_bounds_chi(const btexp_bounds *bounds, int64_t size);
BTEXP_API double btexp_bounds_epsilon_rounding(const btexp_bounds *bounds, double modulus);
BTEXP_API double btexp_bounds_circulant_rounding(const btexp_bounds *bounds, int64_t size);

/* How far the real part of the epsilon-circulant's exponential is from exp(T(U)):
 * exp(|epsilon|^2 |L|^2) - 1 if epsilon is imaginary, and otherwise exp(|epsilon| |L|) - 1. */
BTEXP_API double btexp_bounds_approximation(const btexp_bounds *bounds, double epsilon_real,
                                            double epsilon_imag);

/* The |epsilon| <= 1 at which rounding equals an approximation error of (|epsilon| |L|)^order.
 * The order is 1 for a real epsilon, 2 for an imaginary one, and 2k for an average over k. */
BTEXP_API double btexp_bounds_balanced_epsilon(const btexp_bounds *bounds, int order);

/* exp(alpha (sigma^(n-1) - 1)) sigma^-block, which no row sum of that block of exp(U(z)) passes.
 * The block may lie beyond n. */
BTEXP_API double btexp_bounds_decay(const btexp_bounds *bounds, double log_sigma, int64_t block);

/* f_K(sigma): the approximation error of an embedding in K = `size` >= n blocks. */
BTEXP_API double btexp_bounds_f(const btexp_bounds *bounds, double log_sigma, int64_t size);

/* g(sigma): every K above it has f_K(sigma) < tolerance. And the log sigma at which g is least. */
BTEXP_API double btexp_bounds_g(const btexp_bounds *bounds, double log_sigma, double tolerance);
BTEXP_API double btexp_bounds_best_log_sigma(const btexp_bounds *bounds, double tolerance);

#endif
