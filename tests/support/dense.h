/* The definitions as whole matrices, and solves on series that every rank holds. */
#ifndef TESTS_SUPPORT_DENSE_H
#define TESTS_SUPPORT_DENSE_H

#include "support/harness.h"
#include <complex.h>

/* A series of which every rank holds all blocks. */
typedef struct {
    int64_t blocks;
    int rows, columns;
    double *values;
} whole_series;

/* Entries uniform on (-scale, scale). */
whole_series random_series(uint64_t seed, int64_t blocks, int rows, int columns, double scale);

/* The block epsilon-circulant of `size` >= n blocks, row-major, to free. Epsilon = 0 gives the
 * triangular matrix. */
long double complex *dense_circulant(whole_series u, int64_t size, double complex epsilon);

/* Adds `weight` times the first n blocks of its exponential's first block row, in ball arithmetic.
 * `imaginary` may be NULL. */
void add_dense_exp(whole_series u, int64_t size, double complex epsilon, double weight,
                   double *real, double *imaginary);

/* The norm of x - y, or of x if y is NULL; and that of x - exact over that of exact. */
double whole_distance(whole_series x, const double *y);
double whole_error(whole_series x, const double *exact);

/* Collective. */
btexp_solver *new_solver(btexp_method method);
btexp_series *scatter_whole(whole_series whole);
whole_series gather_and_destroy(btexp_series *series);
btexp_status try_exp(btexp_solver *solver, whole_series u, whole_series *a);
double reported(const btexp_solver *solver, const char *name);

/* Collective. The nw-rel error of btexp_exp, checked to be within its own estimate. */
double exp_error(btexp_solver *solver, whole_series u, const double *exact);

#endif
