/* Products against the whole matrices. Ranks: 1 3 */
#include "support/dense.h"

#include <math.h>
#include <stdlib.h>

static whole_series product_of(btexp_solver *solver, btexp_structure structure, bool column,
                               whole_series left, whole_series right) {
    btexp_series *x = scatter_whole(left), *y = scatter_whole(right), *z = scatter_whole(right);
    assert_ok((column ? btexp_apply : btexp_multiply)(solver, structure, x, y, z));
    btexp_series_destroy(x);
    btexp_series_destroy(y);
    return gather_and_destroy(z);
}

/* The matrix times the column, or its first block row times the other matrix. */
static double *dense_product(btexp_structure structure, bool column, whole_series left,
                             whole_series right) {
    int64_t n = left.blocks, m = left.rows, r = right.columns, order = n * m;
    double epsilon = structure == BTEXP_CIRCULANT, *product = new_doubles(order * r);
    long double complex *x = dense_circulant(left, n, epsilon);
    long double complex *y = column ? NULL : dense_circulant(right, n, epsilon);
    for (int64_t at = 0; at < order * r; at++) {
        int64_t h = at / (m * r), i = at / r % m, j = at % r;
        long double sum = 0;
        for (int64_t k = 0; k < order; k++)
            sum += column ? creall(x[(h * m + i) * order + k]) * right.values[k * r + j]
                          : creall(x[i * order + k]) * creall(y[k * order + h * m + j]);
        product[at] = (double)sum;
    }
    free(x);
    free(y);
    return product;
}

static void check_product(btexp_solver *solver, btexp_structure structure, bool column, int64_t n,
                          int m, int r) {
    whole_series left = random_series(n, n, m, m, 1), right = random_series(n + 99, n, m, r, 1);
    whole_series product = product_of(solver, structure, column, left, right);
    double *exact = dense_product(structure, column, left, right);
    assert_at_most(whole_error(product, exact), reported(solver, "error_estimate"));
    assert_at_most(reported(solver, "error_estimate"), 1e-12);
    free(left.values), free(right.values), free(product.values), free(exact);
}

TEST(products_equal_their_dense_definitions) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_AUTO);
    const int shapes[][3] = {{1, 1, 1},  {1, 3, 2},  {2, 2, 5},   {5, 3, 1},
                             {16, 2, 2}, {37, 5, 3}, {100, 1, 4}, {3, 33, 2}};
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++)
        for (int structure = BTEXP_TRIANGULAR; structure <= BTEXP_CIRCULANT; structure++) {
            check_product(solver, structure, true, shapes[i][0], shapes[i][1], shapes[i][2]);
            check_product(solver, structure, false, shapes[i][0], shapes[i][1], shapes[i][1]);
        }
    btexp_solver_destroy(solver);
}

/* Several ranks cannot share this length. The left factor has three blocks, so sums are cheap. */
TEST(circulant_products_of_a_large_prime_length) {
    enum { N = 16411 };
    const int64_t lags[] = {0, 5, N - 1};
    whole_series left = random_series(1, N, 2, 2, 0), right = random_series(2, N, 2, 2, 1);
    for (int at = 0; at < 12; at++)
        left.values[4 * lags[at / 4] + at % 4] = right.values[at];
    btexp_solver *solver = new_solver(BTEXP_METHOD_AUTO);
    for (int column = 0; column < 2; column++) {
        double *exact = new_doubles(4 * N);
        for (int64_t at = 0; at < 4 * N; at++)
            for (int term = 0; term < 6; term++) {
                int64_t lag = lags[term / 2], k = term % 2;
                int64_t h = (at / 4 + (column ? lag : N - lag)) % N;
                exact[at] +=
                    left.values[4 * lag + (at & 2) + k] * right.values[4 * h + 2 * k + at % 2];
            }
        whole_series product = product_of(solver, BTEXP_CIRCULANT, column, left, right);
        assert_at_most(whole_error(product, exact),
                       fmin(1e-14, reported(solver, "error_estimate")));
        free(exact), free(product.values);
    }
    free(left.values), free(right.values);
    btexp_solver_destroy(solver);
}

TEST(a_matrix_may_be_both_factors_and_the_product) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_AUTO);
    whole_series u = random_series(3, 11, 3, 3, 1);
    for (int column = 0; column < 2; column++) {
        btexp_series *x = scatter_whole(u);
        assert_ok((column ? btexp_apply : btexp_multiply)(solver, BTEXP_TRIANGULAR, x, x, x));
        whole_series product = gather_and_destroy(x);
        double *exact = dense_product(BTEXP_TRIANGULAR, column, u, u);
        assert_at_most(whole_error(product, exact), 1e-14);
        free(exact), free(product.values);
    }
    free(u.values);
    btexp_solver_destroy(solver);
}

TEST(misfits_and_overflow_are_refused) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_AUTO);
    double values[] = {1e200, 1, 1, NAN};
    btexp_series *two = scatter_series(2, 1, 1, values), *three = scatter_series(3, 1, 1, values);
    btexp_series *bad = scatter_series(3, 1, 1, values + 1), *out = scatter_series(3, 1, 1, values);
    assert_refused(btexp_multiply(solver, BTEXP_TRIANGULAR, three, two, out), BTEXP_ERROR_INPUT,
                   "the right factor has 2 of 1 x 1");
    assert_refused(btexp_apply(solver, BTEXP_CIRCULANT, two, two, out), BTEXP_ERROR_ARGUMENT,
                   "needs 2 blocks");
    assert_refused(btexp_apply(solver, BTEXP_TRIANGULAR, three, bad, out), BTEXP_ERROR_INPUT,
                   "the vector: block 2");
    assert_refused(btexp_multiply(solver, BTEXP_TRIANGULAR, three, three, out),
                   BTEXP_ERROR_OVERFLOW, "overflows");
    btexp_series_destroy(two), btexp_series_destroy(three);
    btexp_series_destroy(bad), btexp_series_destroy(out);
    btexp_solver_destroy(solver);
}

RUN_TESTS(cmocka_unit_test(products_equal_their_dense_definitions),
          cmocka_unit_test(circulant_products_of_a_large_prime_length),
          cmocka_unit_test(a_matrix_may_be_both_factors_and_the_product),
          cmocka_unit_test(misfits_and_overflow_are_refused))
