#include "support/dense.h"

#include "core/random.h"
#include "support/reference.h"
#include <math.h>
#include <stdlib.h>

whole_series random_series(uint64_t seed, int64_t blocks, int rows, int columns, double scale) {
    whole_series series = {blocks, rows, columns, new_doubles(blocks * rows * columns)};
    for (int64_t at = 0; at < blocks * rows * columns; at++)
        series.values[at] = scale * (2 * bt_uniform(seed, at) - 1);
    return series;
}

long double complex *dense_circulant(whole_series u, int64_t size, double complex epsilon) {
    int64_t m = u.rows, order = size * m;
    long double complex *matrix = calloc(order * order, sizeof *matrix);
    if (!matrix)
        abort();
    for (int64_t row = 0; row < order; row++)
        for (int64_t column = 0; column < order; column++) {
            int64_t lag = column / m - row / m, h = lag < 0 ? lag + size : lag;
            long double value = h < u.blocks ? u.values[(h * m + row % m) * m + column % m] : 0;
            matrix[row * order + column] = lag < 0 ? epsilon * value : value;
        }
    return matrix;
}

void add_dense_exp(whole_series u, int64_t size, double complex epsilon, double weight,
                   double *real, double *imaginary) {
    int64_t m = u.rows, order = size * m;
    long double complex *matrix = dense_circulant(u, size, epsilon);
    long double complex *exponential = dense_circulant(u, size, 0);
    reference_matrix_exp((int)order, matrix, exponential);
    for (int64_t at = 0; at < u.blocks * m * m; at++) {
        long double complex value = exponential[at / m % m * order + at / (m * m) * m + at % m];
        real[at] += weight * (double)creall(value);
        if (imaginary)
            imaginary[at] += weight * (double)cimagl(value);
    }
    free(matrix);
    free(exponential);
}

/* NULL stands for zeros. */
static double distance_between(whole_series shape, const double *x, const double *y) {
    double largest = 0;
    for (int i = 0; i < shape.rows; i++) {
        double sum = 0;
        for (int64_t h = 0; h < shape.blocks; h++)
            for (int j = 0; j < shape.columns; j++) {
                int64_t at = (h * shape.rows + i) * shape.columns + j;
                sum += fabs((x ? x[at] : 0) - (y ? y[at] : 0));
            }
        largest = isnan(sum) ? INFINITY : fmax(largest, sum);
    }
    return largest;
}

double whole_distance(whole_series x, const double *y) {
    return distance_between(x, x.values, y);
}

double whole_error(whole_series x, const double *exact) {
    double distance = distance_between(x, x.values, exact);
    return distance == 0 ? 0 : distance / distance_between(x, NULL, exact);
}

btexp_solver *new_solver(btexp_method method) {
    btexp_solver *solver;
    assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
    assert_ok(btexp_solver_set_method(solver, method));
    return solver;
}

btexp_series *scatter_whole(whole_series whole) {
    return scatter_series(whole.blocks, whole.rows, whole.columns, whole.values);
}

whole_series gather_and_destroy(btexp_series *series) {
    whole_series whole = {btexp_series_blocks(series), btexp_series_rows(series),
                          btexp_series_columns(series), gather_series(series)};
    btexp_series_destroy(series);
    return whole;
}

btexp_status try_exp(btexp_solver *solver, whole_series u, whole_series *a) {
    btexp_series *input = scatter_whole(u), *output = scatter_whole(u);
    btexp_status status = btexp_exp(solver, input, output);
    btexp_series_destroy(input);
    if (a)
        *a = gather_and_destroy(output);
    else
        btexp_series_destroy(output);
    return status;
}

double reported(const btexp_solver *solver, const char *name) {
    return btexp_report_real(btexp_solver_report(solver), name);
}

double exp_error(btexp_solver *solver, whole_series u, const double *exact) {
    whole_series a;
    assert_ok(try_exp(solver, u, &a));
    double error = whole_error(a, exact);
    free(a.values);
    assert_at_most(error, reported(solver, "error_estimate"));
    return error;
}
