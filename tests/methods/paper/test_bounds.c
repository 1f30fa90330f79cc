/* The paper's bounds: their values, and that they hold on random subgenerators. Ranks: 1 3 */
#include "support/dense.h"

#include "support/reference.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DRAWS = 8 };

typedef struct {
    whole_series u;
    btexp_bounds *bounds;
    double *exact;
} sample;

static btexp_status bounds_of(whole_series u, double time, btexp_bounds **bounds) {
    btexp_series *series = scatter_whole(u);
    btexp_status status = btexp_bounds_create(series, time, bounds);
    btexp_series_destroy(series);
    return status;
}

/* Rates of about 0.5 to 2 a row; every other draw loses mass. */
static sample draw_sample(int draw) {
    int n = 2 + draw, m = 1 + draw % 3;
    sample made = {.u = random_series(draw, n, m, m, (1.0 + draw % 4) / (n * m))};
    double *u = made.u.values, sums[3] = {0};
    for (int at = 0; at < n * m * m; at++)
        sums[at / m % m] += u[at] = fabs(u[at]);
    for (int i = 0; i < m; i++)
        u[i * m + i] -= sums[i] + 0.1 * (draw % 2);
    assert_ok(bounds_of(made.u, 1, &made.bounds));
    made.exact = reference_exp(n, m, u, 1);
    return made;
}

static void free_sample(sample drawn) {
    btexp_bounds_destroy(drawn.bounds);
    free(drawn.u.values), free(drawn.exact);
}

static double unscaled_distance(btexp_solver *solver, whole_series u, const double *exact) {
    whole_series a;
    assert_ok(btexp_solver_set_scaling(solver, 0));
    assert_ok(try_exp(solver, u, &a));
    double distance = whole_distance(a, exact);
    free(a.values);
    return distance;
}

static void assert_near(double value, double expected) {
    assert_at_most(fabs(value / expected - 1), 1e-13);
}

TEST(values_are_those_of_the_formulas) {
    double values[] = {-2, 1, 0.25, 0.25};
    btexp_bounds *bounds;
    assert_ok(bounds_of((whole_series){4, 1, 1, values}, 2, &bounds));
    double zeta = 1 + 2 * sqrt(2), gamma = 4 * sqrt(2) + 1, tau = 8 * (1 + 4 + 3), mu = 0x1p-53;
    double phi = 4 * (zeta + 2 * gamma) * 4 + zeta + 4 * gamma + tau, log_sigma = log(1.5);
    assert_true(btexp_bounds_alpha(bounds) == 4 && btexp_bounds_l_norm(bounds) == 3);
    assert_near(btexp_bounds_phi(bounds), phi);
    assert_near(btexp_bounds_chi(bounds, 16), 16 * 4 * gamma * 4 + 16 * gamma + tau);
    assert_near(btexp_bounds_approximation(bounds, 0.1, 0), exp(0.3) - 1);
    assert_near(btexp_bounds_approximation(bounds, 0, -0.1), exp(0.09) - 1);
    assert_near(btexp_bounds_balanced_epsilon(bounds, 1), sqrt(mu * phi / 3));
    assert_near(btexp_bounds_balanced_epsilon(bounds, 2), cbrt(mu * phi / 9));
    assert_near(btexp_bounds_decay(bounds, log_sigma, 7), exp(9.5) / pow(1.5, 7));
    assert_near(btexp_bounds_f(bounds, log_sigma, 30), (exp(3) - 1) * exp(9.5) * 3 / pow(1.5, 26));
    assert_near(btexp_bounds_g(bounds, log_sigma, btexp_bounds_f(bounds, log_sigma, 30)), 30);
    double best = btexp_bounds_best_log_sigma(bounds, 1e-10);
    for (int side = -1; side <= 1; side += 2)
        assert_true(btexp_bounds_g(bounds, best, 1e-10) <
                    btexp_bounds_g(bounds, best * (1 + side * 1e-4), 1e-10));
    assert_true(isnan(btexp_bounds_f(bounds, log_sigma, 3)) && isnan(btexp_bounds_g(bounds, 0, 1)));
    btexp_bounds_destroy(bounds);
}

TEST(approximation_and_rounding_bounds_of_epc_hold) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_EPC);
    const double complex epsilons[] = {1e-7, 0.05, 1e-4 * I, 0.3 * I};
    for (int draw = 0; draw < 4 * DRAWS; draw++) {
        sample s = draw_sample(draw / 4);
        double complex epsilon = epsilons[draw % 4];
        whole_series defined = s.u;
        defined.values = new_doubles(s.u.blocks * s.u.rows * s.u.rows);
        add_dense_exp(s.u, s.u.blocks, epsilon, 1, defined.values, NULL);
        assert_at_most(whole_distance(defined, s.exact),
                       btexp_bounds_approximation(s.bounds, creal(epsilon), cimag(epsilon)));
        assert_ok(btexp_solver_set_epsilon(solver, creal(epsilon), cimag(epsilon)));
        assert_at_most(unscaled_distance(solver, s.u, defined.values),
                       btexp_bounds_epsilon_rounding(s.bounds, cabs(epsilon)));
        free(defined.values);
        free_sample(s);
    }
    btexp_solver_destroy(solver);
}

TEST(bounds_of_emb_hold_and_g_meets_the_tolerance) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_EMB);
    assert_ok(btexp_solver_set_tolerance(solver, 1e-9));
    for (int draw = 0; draw < DRAWS; draw++) {
        sample s = draw_sample(draw);
        double log_sigma = btexp_bounds_best_log_sigma(s.bounds, 1e-9);
        for (int64_t size = s.u.blocks; size <= 64 * s.u.blocks; size *= 2) {
            assert_ok(btexp_solver_set_embedding(solver, size));
            assert_at_most(unscaled_distance(solver, s.u, s.exact),
                           btexp_bounds_f(s.bounds, log_sigma, size) +
                               btexp_bounds_circulant_rounding(s.bounds, size));
        }
        assert_ok(btexp_solver_set_embedding(solver, BTEXP_EMBEDDING_BOUND));
        assert_at_most(unscaled_distance(solver, s.u, s.exact), 1e-9);
        double least = btexp_bounds_g(s.bounds, log_sigma, 1e-9);
        assert_true(reported(solver, "embedding") > least);
        assert_at_most(reported(solver, "embedding"), 1.2 * least + 8);
        free_sample(s);
    }
    btexp_solver_destroy(solver);
}

TEST(blocks_decay_within_the_bound) {
    for (int draw = 0; draw < DRAWS; draw++) {
        sample s = draw_sample(draw);
        int64_t n = s.u.blocks, m = s.u.rows;
        double *padded = new_doubles(8 * n * m * m);
        memcpy(padded, s.u.values, n * m * m * sizeof(double));
        double *a = reference_exp(8 * n, s.u.rows, padded, 1);
        for (int64_t block = 0; block < 8 * n; block++)
            for (int step = 1; step <= 4; step++)
                assert_true(whole_distance((whole_series){1, m, m, a + block * m * m}, NULL) <=
                            btexp_bounds_decay(s.bounds, 0.5 * step / (double)n, block));
        free(a), free(padded);
        free_sample(s);
    }
}

TEST(a_plan_shows_the_bounds_or_why_not) {
    double values[] = {-6, 4, 2}, growing[] = {-1, 2, 0}, noisy[] = {-1, 1, -1e-17};
    btexp_solver *solver = new_solver(BTEXP_METHOD_EPC);
    btexp_series *u = scatter_series(3, 1, 1, values), *a = scatter_series(3, 1, 1, values);
    btexp_bounds *bounds;
    assert_ok(btexp_bounds_create(u, 1.0 / 8, &bounds));
    assert_ok(btexp_exp(solver, u, a));
    assert_near(reported(solver, "epsilon_imag"), btexp_bounds_balanced_epsilon(bounds, 2));
    assert_ok(btexp_plan(solver, u, 3, 2));
    assert_true(reported(solver, "squarings") == 3 && reported(solver, "bound_squarings") == 3);
    assert_near(reported(solver, "epsilon_imag"), btexp_bounds_balanced_epsilon(bounds, 2));
    assert_near(reported(solver, "bound_phi"), btexp_bounds_phi(bounds));
    assert_near(reported(solver, "bound_f"),
                btexp_bounds_f(bounds, reported(solver, "bound_log_sigma"), 12));
    btexp_bounds_destroy(bounds);

    assert_ok(btexp_solver_set_time(solver, -1));
    assert_ok(btexp_plan(solver, u, 3, 2));
    assert_true(isnan(reported(solver, "bound_phi")));
    assert_non_null(
        strstr(btexp_report_text(btexp_solver_report(solver), "bound_note"), "negative"));
    assert_refused(bounds_of((whole_series){3, 1, 1, growing}, 1, &bounds), BTEXP_ERROR_INPUT,
                   "sums to 1");
    assert_ok(bounds_of((whole_series){3, 1, 1, noisy}, 1, &bounds));
    btexp_bounds_destroy(bounds);
    btexp_series_destroy(u), btexp_series_destroy(a);
    btexp_solver_destroy(solver);
}

RUN_TESTS(cmocka_unit_test(values_are_those_of_the_formulas),
          cmocka_unit_test(approximation_and_rounding_bounds_of_epc_hold),
          cmocka_unit_test(bounds_of_emb_hold_and_g_meets_the_tolerance),
          cmocka_unit_test(blocks_decay_within_the_bound),
          cmocka_unit_test(a_plan_shows_the_bounds_or_why_not))
