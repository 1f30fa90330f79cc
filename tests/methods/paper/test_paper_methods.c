/* epc, avg, emb, taylor and dense against ball arithmetic. Ranks: 1 3 */
#include "support/dense.h"

#include "support/families.h"
#include "support/reference.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const btexp_method methods[] = {BTEXP_METHOD_EPC, BTEXP_METHOD_AVG, BTEXP_METHOD_EMB,
                                       BTEXP_METHOD_TAYLOR, BTEXP_METHOD_DENSE};
enum { METHODS = sizeof methods / sizeof *methods };

/* A scalar series with mass 3 a block, much of which wraps round several times. */
static double crowded_values[] = {-9, 3, 3, 3};
static const whole_series crowded = {4, 1, 1, crowded_values};

static double observed_order(btexp_solver *solver, double complex epsilon, const double *exact) {
    double errors[2];
    assert_ok(btexp_solver_set_scaling(solver, 0));
    for (int i = 0; i < 2; i++) {
        assert_ok(btexp_solver_set_epsilon(solver, creal(epsilon), cimag(epsilon)));
        errors[i] = exp_error(solver, crowded, exact);
        epsilon /= 2;
    }
    return log2(errors[0] / errors[1]);
}

TEST(errors_have_the_orders_1_2_and_2k) {
    double *exact = reference_exp(4, 1, crowded_values, 1);
    btexp_solver *epc = new_solver(BTEXP_METHOD_EPC), *avg = new_solver(BTEXP_METHOD_AVG);
    assert_at_most(fabs(observed_order(epc, 1e-3, exact) - 1), 0.02);
    assert_at_most(fabs(observed_order(epc, 1e-2 * I, exact) - 2), 0.02);
    for (int k = 1; k <= 4; k++) {
        assert_ok(btexp_solver_set_points(avg, k));
        assert_at_most(fabs(observed_order(avg, pow(1e-2, 1.0 / k), exact) - 2 * k), 0.02);
    }
    btexp_solver_destroy(epc), btexp_solver_destroy(avg);
    free(exact);
}

TEST(emb_approaches_from_above_as_k_doubles) {
    enum { N = 6, ENTRIES = 4 * N };
    whole_series u = random_series(5, N, 2, 2, 1), before = {0}, a;
    for (int at = 0; at < ENTRIES; at++)
        u.values[at] = at == 0 || at == 3 ? -11 : fabs(u.values[at]);
    double *exact = reference_exp(N, 2, u.values, 1);
    btexp_solver *solver = new_solver(BTEXP_METHOD_EMB);
    for (int scaling = 0; scaling < 2; scaling++)
        for (int64_t size = N; size <= (scaling ? 4 : 8) * N; size *= 2) {
            assert_ok(btexp_solver_set_scaling(solver, scaling));
            assert_ok(btexp_solver_set_embedding(solver, size));
            assert_ok(try_exp(solver, u, &a));
            for (int at = 0; at < ENTRIES; at++)
                assert_true(a.values[at] > exact[at] &&
                            (size == N || a.values[at] < before.values[at]));
            free(before.values);
            before = a;
        }
    assert_non_null(
        strstr(btexp_report_warning(btexp_solver_report(solver), 0), "larger embedding"));
    free(before.values), free(exact), free(u.values);
    btexp_solver_destroy(solver);
}

/* Each in turn with odd choices too, where the error is large and the estimate must follow. */
static void check_estimates(btexp_solver *solver, whole_series u, const double *exact, int draw) {
    for (int i = 0; i < METHODS; i++) {
        assert_ok(btexp_solver_set_method(solver, methods[i]));
        exp_error(solver, u, exact);
    }
    const double complex epsilons[] = {1e-9 * I, 1e-4, 0.3 + 0.1 * I, -0.02, 1.5 * I};
    double complex epsilon = epsilons[draw % 5];
    assert_ok(btexp_solver_set_scaling(solver, draw % 2));
    for (int i = 0; i < 2; i++) {
        assert_ok(btexp_solver_set_method(solver, methods[i]));
        assert_ok(btexp_solver_set_epsilon(solver, creal(epsilon), cimag(epsilon)));
        exp_error(solver, u, exact);
    }
    assert_ok(btexp_solver_clear_epsilon(solver));
    assert_ok(btexp_solver_set_method(solver, BTEXP_METHOD_EMB));
    assert_ok(btexp_solver_set_embedding(solver, u.blocks * (1 + draw % 3)));
    exp_error(solver, u, exact);
    assert_ok(btexp_solver_set_embedding(solver, 0));
    assert_ok(btexp_solver_set_scaling(solver, 1));
    assert_ok(btexp_solver_set_method(solver, BTEXP_METHOD_TAYLOR));
    assert_ok(btexp_solver_set_tolerance(solver, pow(10, -2 - draw % 7)));
    exp_error(solver, u, exact);
    assert_ok(btexp_solver_set_tolerance(solver, 0));
}

TEST(no_estimate_is_below_the_true_error) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_AUTO);
    const int shapes[][2] = {{2, 3}, {23, 2}, {40, 1}};
    for (int draw = 0; draw < 3 * FAMILY_COUNT; draw++) {
        int n = shapes[draw % 3][0], m = shapes[draw % 3][1];
        whole_series u = {n, m, m, family_series(draw / 3, draw, n, m)};
        double *exact = reference_exp(n, m, u.values, 1);
        check_estimates(solver, u, exact, draw);
        free(u.values), free(exact);
    }
    btexp_solver_destroy(solver);
}

/* 140 rows are three of ScaLAPACK's tiles, the last of them partial. */
TEST(default_parameters_give_small_errors_and_estimates) {
    const double limits[METHODS] = {1e-8, 1e-10, 1e-10, 1e-11, 1e-11};
    whole_series u = {70, 2, 2, family_series(FAMILY_LIGHT, 1, 70, 2)};
    double *exact = reference_exp(70, 2, u.values, 0.7);
    for (int i = 0; i < METHODS; i++) {
        btexp_solver *solver = new_solver(methods[i]);
        assert_ok(btexp_solver_set_time(solver, 0.7));
        exp_error(solver, u, exact);
        assert_at_most(reported(solver, "error_estimate"), limits[i]);
        btexp_solver_destroy(solver);
    }
    free(u.values), free(exact);
}

TEST(taylor_has_a_useful_estimate_for_hard_signed_input) {
    double rotation[16] = {0, 500, -500, 0, 0.3, -1, 0.5, 0.2};
    double triangular[16] = {-1, -1e4, 0, -2, 0.5, 1, 0, -0.5};
    double oscillation[256] = {0, 30, 0, -30}, growth[16] = {600, 1, -1, 600, 0, 1, -1};
    const whole_series inputs[] = {
        {4, 2, 2, rotation}, {4, 2, 2, triangular}, {4, 2, 2, growth}, {256, 1, 1, oscillation}};
    btexp_solver *solver = new_solver(BTEXP_METHOD_TAYLOR);
    for (size_t i = 0; i < sizeof inputs / sizeof *inputs; i++) {
        double *exact = reference_exp(inputs[i].blocks, inputs[i].rows, inputs[i].values, 1);
        exp_error(solver, inputs[i], exact);
        assert_at_most(reported(solver, "error_estimate"), 1e-9);
        free(exact);
    }
    btexp_solver_destroy(solver);
}

TEST(zero_gives_the_identity_and_overflow_is_refused) {
    double zero[3] = {0}, one[3] = {1}, large = 800, swamped[] = {-1e40, 1e40, 1e40, -1e40};
    double half[] = {0.5, 0.5, 0.5, 0.5};
    for (int i = 0; i < METHODS; i++) {
        btexp_solver *solver = new_solver(methods[i]);
        assert_at_most(exp_error(solver, (whole_series){3, 1, 1, zero}, one), 1e-15);
        assert_refused(try_exp(solver, (whole_series){1, 1, 1, &large}, NULL), BTEXP_ERROR_OVERFLOW,
                       "overflows");
        if (try_exp(solver, (whole_series){1, 2, 2, swamped}, NULL) != BTEXP_ERROR_ACCURACY)
            assert_at_most(exp_error(solver, (whole_series){1, 2, 2, swamped}, half), 1e-12);
        assert_at_most(exp_error(solver, (whole_series){1, 1, 1, swamped}, zero), 0);
        btexp_solver_destroy(solver);
    }
}

TEST(options_and_sizes_that_do_not_fit_are_refused) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_EMB);
    assert_refused(btexp_solver_set_epsilon(solver, 0, 0), BTEXP_ERROR_ARGUMENT, "not 0");
    assert_ok(btexp_solver_set_embedding(solver, 3));
    assert_refused(try_exp(solver, crowded, NULL), BTEXP_ERROR_ARGUMENT, "at least n = 4");
    assert_ok(btexp_solver_set_embedding(solver, BTEXP_MAX_BLOCKS));
    assert_refused(try_exp(solver, crowded, NULL), BTEXP_ERROR_MEMORY, "rank");
    assert_ok(btexp_solver_set_embedding(solver, BTEXP_EMBEDDING_BOUND));
    assert_ok(btexp_solver_set_time(solver, -1));
    assert_refused(try_exp(solver, crowded, NULL), BTEXP_ERROR_ARGUMENT, "subgenerators");
    assert_ok(btexp_solver_set_points(solver, 2));
    assert_refused(try_exp(solver, crowded, NULL), BTEXP_ERROR_ARGUMENT,
                   "option points goes with avg");
    btexp_solver_destroy(solver);

    solver = new_solver(BTEXP_METHOD_DENSE);
    whole_series long_series = {1000000, 1, 1, new_doubles(1000000)};
    assert_refused(try_exp(solver, long_series, NULL), BTEXP_ERROR_MEMORY, "order 1000000");
    free(long_series.values);
    btexp_solver_destroy(solver);
}

RUN_TESTS(cmocka_unit_test(errors_have_the_orders_1_2_and_2k),
          cmocka_unit_test(emb_approaches_from_above_as_k_doubles),
          cmocka_unit_test(no_estimate_is_below_the_true_error),
          cmocka_unit_test(default_parameters_give_small_errors_and_estimates),
          cmocka_unit_test(taylor_has_a_useful_estimate_for_hard_signed_input),
          cmocka_unit_test(zero_gives_the_identity_and_overflow_is_refused),
          cmocka_unit_test(options_and_sizes_that_do_not_fit_are_refused))
