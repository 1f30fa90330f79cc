/* Exponentials in ball arithmetic, sharing no code with the library. */
#ifndef TESTS_SUPPORT_REFERENCE_H
#define TESTS_SUPPORT_REFERENCE_H

#include <complex.h>
#include <stdint.h>

/* exp(time U(z)) mod z^blocks, laid out as a series, to free. The product time * U is not rounded.
 * Every entry is right to its last bit or so, or to 1e-330. */
double *reference_exp(int64_t blocks, int m, const double *u, double time);

/* exp(v) of a row-major complex matrix, to 1/64 of a long double's rounding of its largest entry.
 */
void reference_matrix_exp(int m, const long double complex *v, long double complex *result);

#endif
