/* Circulant exponentials and the unscaled methods against the whole matrices. Ranks: 1 3 */
#include "support/dense.h"

#include "core/numbers.h"
#include <math.h>
#include <stdlib.h>

static const int shapes[][2] = {{1, 2}, {2, 3}, {5, 2}, {12, 1}};
enum { SHAPES = sizeof shapes / sizeof *shapes };

/* Signed, and large enough for the approximation error to show. */
static whole_series sample(int shape) {
    int n = shapes[shape][0], m = shapes[shape][1];
    return random_series(shape, n, m, m, 4.0 / (n * m));
}

static void circulant_exp(btexp_solver *solver, whole_series u, double complex epsilon,
                          whole_series *real, whole_series *imaginary) {
    btexp_series *input = scatter_whole(u), *re = scatter_whole(u), *im = scatter_whole(u);
    assert_ok(btexp_circulant_exp(solver, input, creal(epsilon), cimag(epsilon), re, im));
    btexp_series_destroy(input);
    *real = gather_and_destroy(re);
    *imaginary = gather_and_destroy(im);
}

TEST(circulant_exponentials_equal_their_definition) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_AUTO);
    const double complex epsilons[] = {1, -1, 0.01 * I, 0.1 - 0.2 * I, -3 + I, 1e-2};
    for (int i = 0; i < SHAPES * 6; i++) {
        whole_series u = sample(i / 6), real, imaginary;
        double *exact = new_doubles(2 * u.blocks * u.rows * u.rows);
        double *exact_imaginary = exact + u.blocks * u.rows * u.rows;
        add_dense_exp(u, u.blocks, epsilons[i % 6], 1, exact, exact_imaginary);
        circulant_exp(solver, u, epsilons[i % 6], &real, &imaginary);
        double norm = fmax(whole_distance(real, NULL), whole_distance(imaginary, NULL));
        double limit = fmin(1e-12, reported(solver, "error_estimate"));
        assert_at_most(whole_distance(real, exact) / norm, limit);
        assert_at_most(whole_distance(imaginary, exact_imaginary) / norm, limit);
        free(u.values), free(real.values), free(imaginary.values), free(exact);
    }
    btexp_solver_destroy(solver);
}

/* Frees `exact`. */
static void check_unscaled(btexp_solver *solver, whole_series u, double *exact) {
    whole_series a;
    assert_ok(btexp_solver_set_scaling(solver, 0));
    assert_ok(try_exp(solver, u, &a));
    assert_at_most(whole_error(a, exact), 1e-12);
    free(a.values), free(exact);
}

TEST(unscaled_epc_equals_its_definition) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_EPC);
    const double complex epsilons[] = {0.5 * I, 0.05, 0.1 + 0.2 * I, -2};
    for (int i = 0; i < SHAPES * 4; i++) {
        whole_series u = sample(i / 4);
        double *exact = new_doubles(u.blocks * u.rows * u.rows);
        add_dense_exp(u, u.blocks, epsilons[i % 4], 1, exact, NULL);
        assert_ok(btexp_solver_set_epsilon(solver, creal(epsilons[i % 4]), cimag(epsilons[i % 4])));
        check_unscaled(solver, u, exact);
        free(u.values);
    }
    btexp_solver_destroy(solver);
}

TEST(unscaled_avg_equals_its_definition_on_any_groups) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_AVG);
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    assert_ok(btexp_solver_set_epsilon(solver, 0.9, 0));
    for (int i = 0; i < SHAPES * 3; i++) {
        int k = 1 + i % 3, groups = 1 + i / 3 % ranks;
        whole_series u = sample(i / 3);
        double *exact = new_doubles(u.blocks * u.rows * u.rows);
        for (int j = 0; j < k; j++)
            add_dense_exp(u, u.blocks, 0.9 * cpow(I, 1.0 / k) * cexp(2 * BT_PI * I * j / k),
                          1.0 / k, exact, NULL);
        assert_ok(btexp_solver_set_points(solver, k));
        assert_ok(btexp_solver_set_groups(solver, groups));
        check_unscaled(solver, u, exact);
        assert_true(reported(solver, "groups") == bt_min(groups, k));
        free(u.values);
    }
    btexp_solver_destroy(solver);
}

TEST(unscaled_emb_equals_its_definition) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_EMB);
    for (int i = 0; i < SHAPES * 3; i++) {
        whole_series u = sample(i / 3);
        int64_t sizes[] = {u.blocks, u.blocks + 1, u.blocks + 6};
        double *exact = new_doubles(u.blocks * u.rows * u.rows);
        add_dense_exp(u, sizes[i % 3], 1, 1, exact, NULL);
        assert_ok(btexp_solver_set_embedding(solver, sizes[i % 3]));
        check_unscaled(solver, u, exact);
        free(u.values);
    }
    btexp_solver_destroy(solver);
}

/* Table 1 of R. Gruebel and R. Hermesmeier, ASTIN Bulletin 29 (1999), to its four digits. */
TEST(aliased_compound_poisson_probabilities_come_out) {
    const double published[2][4] = {{2.064e-4, 2.380e-4, 1.321e-3, 2.134e-4},
                                    {1.560e-6, 3.562e-5, 1.157e-3, 2.013e-4}};
    whole_series u = {1024, 1, 1, new_doubles(1024)}, real, imaginary;
    for (int k = 0; k < 1024; k++)
        u.values[k] =
            20 * (erfc(sqrt(1 / (2 * k + 1.0))) - (k ? erfc(sqrt(1 / (2 * k - 1.0))) : 1));
    btexp_solver *solver = new_solver(BTEXP_METHOD_AUTO);
    for (int row = 0; row < 2; row++) {
        circulant_exp(solver, u, exp(-5.0 * row), &real, &imaginary);
        for (int i = 0, k = 1; i < 4; i++, k *= 10) {
            double last_digit = pow(10, floor(log10(published[row][i])) - 3);
            assert_at_most(fabs(real.values[k] - published[row][i]), last_digit / 2);
        }
        free(real.values), free(imaginary.values);
    }
    free(u.values);
    btexp_solver_destroy(solver);
}

/* Real parts, then imaginary ones, to free. */
static double *awkward_result(MPI_Comm comm, btexp_method method, int64_t blocks, int64_t prime) {
    btexp_solver *solver;
    btexp_series *u, *parts[2];
    assert_ok(btexp_solver_create(comm, &solver));
    assert_ok(btexp_series_generate(comm, blocks, 2, 7, &u));
    for (int part = 0; part < 2; part++)
        assert_ok(btexp_series_create(comm, blocks, 2, 2, &parts[part]));
    assert_ok(btexp_solver_set_method(solver, method));
    assert_ok(btexp_solver_set_scaling(solver, 0));
    assert_ok(btexp_solver_set_groups(solver, 1));
    assert_ok(btexp_solver_set_embedding(solver, method == BTEXP_METHOD_EMB ? prime : 0));
    if (method == BTEXP_METHOD_AVG) {
        assert_ok(btexp_solver_set_points(solver, 2));
        assert_ok(btexp_solver_set_epsilon(solver, 0.9, 0));
    }
    assert_ok(method == BTEXP_METHOD_AUTO
                  ? btexp_circulant_exp(solver, u, 0.3, -0.4, parts[0], parts[1])
                  : btexp_exp(solver, u, parts[0]));
    double *values = new_doubles(8 * blocks);
    for (int part = 0; part < 2; part++) {
        assert_ok(btexp_series_fetch(parts[part], 0, blocks, values + part * 4 * blocks));
        btexp_series_destroy(parts[part]);
    }
    btexp_series_destroy(u);
    btexp_solver_destroy(solver);
    return values;
}

/* Several ranks share a large prime length by the chirp; one rank transforms it directly. */
TEST(a_large_prime_length_is_the_same_on_one_rank_and_on_all) {
    enum { PRIME = 16411 };
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (ranks == 1)
        skip();
    const btexp_method methods[] = {BTEXP_METHOD_AUTO, BTEXP_METHOD_AVG, BTEXP_METHOD_EMB};
    for (int i = 0; i < 3; i++) {
        int64_t blocks = methods[i] == BTEXP_METHOD_EMB ? 2 : PRIME;
        double *alone = awkward_result(MPI_COMM_SELF, methods[i], blocks, PRIME);
        double *shared = awkward_result(MPI_COMM_WORLD, methods[i], blocks, PRIME);
        assert_at_most(whole_distance((whole_series){2 * blocks, 2, 2, shared}, alone), 1e-12);
        free(alone), free(shared);
    }
}

TEST(a_zero_epsilon_and_overflow_are_refused) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_AUTO);
    const double values[] = {400, 400};
    btexp_series *u = scatter_series(2, 1, 1, values), *a = scatter_series(2, 1, 1, values);
    assert_refused(btexp_circulant_exp(solver, u, 0, 0, a, NULL), BTEXP_ERROR_ARGUMENT, "not 0");
    assert_refused(btexp_circulant_exp(solver, u, 1, 0, u, NULL), BTEXP_ERROR_ARGUMENT, "its own");
    assert_refused(btexp_circulant_exp(solver, u, 1, 0, a, NULL), BTEXP_ERROR_OVERFLOW, "overflow");
    btexp_series_destroy(u), btexp_series_destroy(a);
    btexp_solver_destroy(solver);
}

RUN_TESTS(cmocka_unit_test(circulant_exponentials_equal_their_definition),
          cmocka_unit_test(unscaled_epc_equals_its_definition),
          cmocka_unit_test(unscaled_avg_equals_its_definition_on_any_groups),
          cmocka_unit_test(unscaled_emb_equals_its_definition),
          cmocka_unit_test(aliased_compound_poisson_probabilities_come_out),
          cmocka_unit_test(a_large_prime_length_is_the_same_on_one_rank_and_on_all),
          cmocka_unit_test(a_zero_epsilon_and_overflow_are_refused))
