/* The formulas of the paper's bounds. */
#include "methods/paper/bounds.h"

#include "core/entry.h"
#include "core/numbers.h"
#include <math.h>

static const double complex_product_error = 1 + 2 * M_SQRT2; /* zeta */
static const double fft_level_error = 1 + 4 * M_SQRT2;       /* gamma */

double btexp_bounds_alpha(const btexp_bounds *bounds) {
    return bounds->alpha;
}

double btexp_bounds_l_norm(const btexp_bounds *bounds) {
    return bounds->l_norm;
}

/* Phi, or chi if nothing is scaled by powers of theta. No block of the result has a norm above 1.
 * Tau, the error of a small exponential in units of mu, grows with the norm of its argument. */
static double rounding_factor(const btexp_bounds *bounds, double n, double zeta) {
    double fft = fft_level_error * log2(n);
    double tau = 8 * (1 + fabs(bounds->alpha) + bounds->shifted_norm);
    return bounds->m * n * (zeta + fft) * bounds->largest + zeta + sqrt(n) * fft + tau;
}

double btexp_bounds_phi(const btexp_bounds *bounds) {
    BT_ENTER();
    return rounding_factor(bounds, (double)bounds->blocks, complex_product_error);
}

double btexp_bounds_chi(const btexp_bounds *bounds, int64_t size) {
    BT_ENTER();
    return size >= bounds->blocks ? rounding_factor(bounds, (double)size, 0) : NAN;
}

double btexp_bounds_epsilon_rounding(const btexp_bounds *bounds, double modulus) {
    BT_ENTER();
    if (!(modulus > 0 && modulus <= 1))
        return NAN;
    return BT_UNIT_ROUNDOFF * bounds->m * btexp_bounds_phi(bounds) / modulus;
}

double btexp_bounds_circulant_rounding(const btexp_bounds *bounds, int64_t size) {
    BT_ENTER();
    return BT_UNIT_ROUNDOFF * bounds->m * btexp_bounds_chi(bounds, size);
}

double btexp_bounds_approximation(const btexp_bounds *bounds, double epsilon_real,
                                  double epsilon_imag) {
    BT_ENTER();
    double size = hypot(epsilon_real, epsilon_imag) * bounds->l_norm;
    return expm1(epsilon_real == 0 ? size * size : size);
}

double btexp_bounds_balanced_epsilon(const btexp_bounds *bounds, int order) {
    BT_ENTER();
    if (order < 1)
        return NAN;
    double log_rounding = log(btexp_bounds_epsilon_rounding(bounds, 1));
    return fmin(1, exp((log_rounding - order * log(bounds->l_norm)) / (order + 1.0)));
}

/* alpha (sigma^(n-1) - 1) */
static double log_decay_factor(const btexp_bounds *bounds, double log_sigma) {
    return bounds->alpha > 0 ? bounds->alpha * expm1((double)(bounds->blocks - 1) * log_sigma) : 0;
}

double btexp_bounds_decay(const btexp_bounds *bounds, double log_sigma, int64_t block) {
    BT_ENTER();
    if (!(log_sigma > 0) || block < 0)
        return NAN;
    return exp(log_decay_factor(bounds, log_sigma) - (double)block * log_sigma);
}

/* log f_n(sigma), with log(e^x - 1) = x + log(1 - e^-x) so that a large |L| cannot overflow. */
static double log_f_at_n(const btexp_bounds *bounds, double log_sigma) {
    if (bounds->l_norm == 0)
        return -INFINITY;
    return bounds->l_norm + log(-expm1(-bounds->l_norm)) + log_decay_factor(bounds, log_sigma) -
           log(-expm1(-log_sigma));
}

double btexp_bounds_f(const btexp_bounds *bounds, double log_sigma, int64_t size) {
    BT_ENTER();
    if (!(log_sigma > 0) || size < bounds->blocks)
        return NAN;
    return exp(log_f_at_n(bounds, log_sigma) - (double)(size - bounds->blocks) * log_sigma);
}

double btexp_bounds_g(const btexp_bounds *bounds, double log_sigma, double tolerance) {
    BT_ENTER();
    if (!(log_sigma > 0 && tolerance > 0))
        return NAN;
    return (log_f_at_n(bounds, log_sigma) - log(tolerance)) / log_sigma + (double)bounds->blocks;
}

/* Sigma^n runs from just above 1 to the end of the range of a double. A smooth minimum can be
 * placed only to about the square root of the rounding. */
static const double least_log_power = 1e-9, largest_log_power = 700, search_accuracy = 1e-8;

double btexp_bounds_best_log_sigma(const btexp_bounds *bounds, double tolerance) {
    BT_ENTER();
    if (!(tolerance > 0))
        return NAN;
    /* g falls and then rises. */
    double low = least_log_power / (double)bounds->blocks,
           high = largest_log_power / (double)bounds->blocks;
    while (high > low * (1 + search_accuracy)) {
        double third = cbrt(high / low), left = low * third, right = high / third;
        if (btexp_bounds_g(bounds, right, tolerance) < btexp_bounds_g(bounds, left, tolerance))
            low = left;
        else
            high = right;
    }
    return low;
}
