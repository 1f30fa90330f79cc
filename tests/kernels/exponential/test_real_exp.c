/* The size of a real exponential, and the tests' own reference for series. Ranks: 1 */
#include "counted_blas.h"
#include "kernels/exponential/real_exp.h"
#include "support/families.h"
#include "support/harness.h"
#include "support/reference.h"
#include <math.h>
#include <stdlib.h>

static double log_norm_exp(int m, const double *x) {
    double *work = new_doubles((int64_t)bt_log_norm_exp_work_bytes(m) / 8);
    double result = bt_log_norm_exp(m, x, work);
    free(work);
    return result;
}

static void check_families(int m) {
    for (family kind = 0; kind < FAMILY_COUNT; kind++) {
        double *u = family_series(kind, m, 4, m), *exact = reference_exp(1, m, u, 1), norm = 0;
        for (int i = 0; i < m; i++) {
            double sum = 0;
            for (int j = 0; j < m; j++)
                sum += fabs(exact[i * m + j]);
            norm = fmax(norm, sum);
        }
        assert_at_most(fabs(log_norm_exp(m, u) - log(norm)), 1e-3);
        free(u), free(exact);
    }
}

TEST(log_norms_agree_with_ball_arithmetic) {
    for (int m = 1; m <= 7; m++)
        check_families(m);
}

TEST(log_norms_are_right_with_and_without_blas) {
    for (int m = 3; m <= 7; m += 4)
        for (int on = 0; on < 2; on++) {
            force_blas(on);
            check_families(m);
            assert_int_equal(blas_calls > 0, on);
        }
    unsetenv("BTEXP_ROUTES");
}

TEST(log_norms_reach_beyond_the_range_of_a_double) {
    assert_at_most(fabs(log_norm_exp(2, (double[]){2e4, 3e4, 0, -1e4}) - 2e4 - log(2)), 1e-3);
    assert_at_most(fabs(log_norm_exp(2, (double[]){-2e4, 1e9, 0, -2e4}) + 2e4 - log(1e9)), 1e-3);
    assert_at_most(fabs(log_norm_exp(2, (double[]){0, 4e12, 1e12, 0}) - 2e12 - log(1.5)), 5e-3);
    double stiff[] = {-1, 0, 0, 1e30, -1e30, 0, 0, 1e8, 2};
    assert_at_most(fabs(log_norm_exp(3, stiff) - log(exp(2) + 1e8 * (exp(2) - exp(-1)) / 3)), 1e-3);
    assert_true(log_norm_exp(2, (double[]){-1e40, 1e40, 1e40, -1e40}) == 0);
    assert_true(log_norm_exp(2, (double[]){0, 1, NAN, 0}) == INFINITY);
    assert_true(log_norm_exp(2, (double[]){-INFINITY, 1, 1, 0}) == INFINITY);
}

/* With U = rate (z - 1) I + [0 1; 0 0], block h is a Poisson probability times [1 t; 0 1]. */
TEST(the_reference_keeps_the_far_tail_of_a_closed_form) {
    enum { BLOCKS = 200 };
    double u[4 * BLOCKS] = {-1, 1, 0, -1, 1, 0, 0, 1}, *a = reference_exp(BLOCKS, 2, u, 3);
    long double poisson = expl(-3);
    for (int h = 0; h < BLOCKS; h++) {
        assert_at_most(fabsl(a[4 * h] / poisson - 1), 3e-16);
        assert_at_most(fabsl(a[4 * h + 1] / poisson - 3), 9e-16);
        assert_true(a[4 * h + 2] == 0);
        poisson *= 3.0L / (h + 1);
    }
    assert_at_most(poisson, 1e-275);
    free(a);
}

RUN_TESTS(cmocka_unit_test(log_norms_agree_with_ball_arithmetic),
          cmocka_unit_test(log_norms_are_right_with_and_without_blas),
          cmocka_unit_test(log_norms_reach_beyond_the_range_of_a_double),
          cmocka_unit_test(the_reference_keeps_the_far_tail_of_a_closed_form))
