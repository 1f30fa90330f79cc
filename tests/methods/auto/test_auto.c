/* The default method against ball arithmetic and closed forms. Ranks: 1 3 */
#include "core/random.h"
#include "kernels/dispatch.h"
#include "support/families.h"
#include "support/harness.h"
#include "support/reference.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static btexp_solver *solver;

static double reported(const char *name) {
    return btexp_report_real(btexp_solver_report(solver), name);
}

static void new_solver(void) {
    btexp_solver_destroy(solver);
    assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
}

/* Returns the nw-rel error, having held it against the estimate and the noise floor. */
static double solve_and_check(int64_t blocks, int m, const double *u, const double *exact,
                              bool nonnegative) {
    btexp_series *input = scatter_series(blocks, m, m, u), *result;
    btexp_series *reference = scatter_series(blocks, m, m, exact);
    assert_ok(btexp_series_resize(input, blocks, &result));
    assert_ok(btexp_exp(solver, input, result));
    double errors[4], least = 0;
    assert_ok(btexp_series_compare(result, reference, errors));
    assert_at_most(errors[BTEXP_NW_REL], reported("error_estimate"));
    assert_at_most(errors[BTEXP_CW_ABS], reported("noise_floor"));
    for (int64_t at = 0; at < btexp_series_local_blocks(result) * m * m && nonnegative; at++)
        least = fmin(least, btexp_series_data(result)[at]);
    assert_at_most(-least, 0);
    btexp_series_destroy(input), btexp_series_destroy(result), btexp_series_destroy(reference);
    return errors[BTEXP_NW_REL];
}

TEST(random_families_are_within_their_estimate_and_tolerance) {
    static const int sizes[] = {1, 2, 5, 23, 37, 64, 101};
    new_solver();
    for (int trial = 0; trial < 7 * FAMILY_COUNT; trial++) {
        family kind = (family)(trial % FAMILY_COUNT);
        int blocks = sizes[trial % 7], m = 1 + trial % 3;
        double *u = family_series(kind, trial, blocks, m), *exact = reference_exp(blocks, m, u, 1);
        btexp_kernel kernel = (btexp_kernel)(1 + trial / 3 % 3);
        assert_ok(btexp_solver_set_kernel(solver, bt_kernel_is_usable(kernel) ? kernel : 0));
        for (int loose = 0; loose < 2; loose++) {
            assert_ok(btexp_solver_set_tolerance(solver, loose ? 1e-5 : 0));
            double error = solve_and_check(blocks, m, u, exact, kind != FAMILY_SIGNED);
            assert_at_most(error, loose ? 1e-5 : 1e-12);
            assert_at_most(reported("error_estimate"), loose ? 1e-5 : 1e-9);
        }
        free(u), free(exact);
    }
}

/* The law whose successive ratios are p_h / p_{h-1} = base + excess / h, from its mode outwards. */
static double *panjer_law(int64_t blocks, long double base, long double excess) {
    double *law = new_doubles(blocks);
    int64_t mode = (int64_t)(excess / (1 - base));
    long double total = 0;
    for (int round = 0; round < 2; round++) {
        long double at_mode = round ? 1 / total : 1, p = at_mode;
        for (int64_t h = mode; h < blocks; h++, p *= base + excess / h)
            law[h] = (double)p, total += p;
        p = at_mode;
        for (int64_t h = mode; h > 0; h--)
            p /= base + excess / h, law[h - 1] = (double)p, total += p;
    }
    return law;
}

TEST(a_long_poisson_law_takes_the_band) {
    const int64_t blocks = 100003;
    const double rate = 90000;
    double *u = new_doubles(blocks), *exact = panjer_law(blocks, 0, rate);
    u[0] = -rate, u[1] = rate;
    new_solver();
    assert_at_most(solve_and_check(blocks, 1, u, exact, true), 1e-12);
    assert_true(reported("band_step") >= 16 && reported("passes") == 1);
    free(u), free(exact);
}

TEST(padding_is_not_computed) {
    const int64_t blocks = 200000;
    double *u = new_doubles(blocks), *exact = panjer_law(blocks, 0, 50);
    u[0] = -50, u[1] = 50;
    new_solver();
    assert_at_most(solve_and_check(blocks, 1, u, exact, true), 1e-13);
    assert_at_most(reported("length"), 200);
    free(u), free(exact);
}

/* Panjer's recursion h A_h = sum_j j U_j A_{h-j} has only positive terms. */
static double *compound_poisson_law(int64_t blocks, const double *u, int64_t support) {
    long double *law = calloc(blocks, sizeof *law);
    double *rounded = new_doubles(blocks);
    assert_non_null(law);
    for (int64_t h = 0; h < blocks; h++) {
        law[h] = h ? 0 : expl(u[0]);
        for (int64_t j = 1; j <= h && j < support; j++)
            law[h] += (long double)j * u[j] * law[h - j] / h;
        rounded[h] = (double)law[h];
    }
    free(law);
    return rounded;
}

TEST(many_large_batches_lose_no_digits) {
    const int64_t blocks = 70000, support = 150;
    double *u = new_doubles(blocks);
    for (int64_t h = 1; h < support; h++)
        u[0] -= u[h] = 200 * pow(0.94, (double)h);
    double *exact = compound_poisson_law(blocks, u, support);
    new_solver();
    assert_at_most(solve_and_check(blocks, 1, u, exact, true), 1e-13);
    assert_true(reported("tolerance_met") == 1 && reported("passes") == 1);
    free(u), free(exact);
}

TEST(batches_on_a_lattice_lose_no_digits) {
    const int64_t blocks = 15001;
    double *u = new_doubles(blocks);
    u[0] = -3000, u[3] = 2000, u[6] = 1000;
    double *exact = compound_poisson_law(blocks, u, 7);
    new_solver();
    assert_at_most(solve_and_check(blocks, 1, u, exact, true), 1e-12);
    assert_true(reported("lattice_span") == 3 && reported("tolerance_met") == 1);

    /* Each of three ranks sees a larger span than all of them together. */
    memset(u, 0, blocks * sizeof *u);
    u[0] = -3, u[12] = u[40] = u[60] = 1;
    free(exact);
    exact = compound_poisson_law(90, u, 61);
    assert_at_most(solve_and_check(90, 1, u, exact, true), 1e-13);
    assert_true(reported("lattice_span") == 4);
    free(u), free(exact);
}

TEST(a_band_carries_blocks_past_the_head) {
    const int64_t blocks = 12007, support = 1500;
    double *u = new_doubles(blocks);
    for (int64_t h = 1; h < support; h++)
        u[0] -= u[h] = h == 1 ? 8000 : 0.002 * bt_uniform(3, h);
    double *exact = compound_poisson_law(blocks, u, support);
    for (btexp_kernel kernel = BTEXP_KERNEL_PORTABLE; bt_kernel_is_usable(kernel); kernel++) {
        new_solver();
        assert_ok(btexp_solver_set_kernel(solver, kernel));
        assert_at_most(solve_and_check(blocks, 1, u, exact, true), 1e-12);
        assert_true(reported("band_step") > 1);
    }
    free(u), free(exact);
}

TEST(noise_of_either_sign_changes_no_choice) {
    const int64_t blocks = 3000;
    double *u = new_doubles(blocks), *exact = panjer_law(blocks, 0, 2500), choices[2][3];
    u[0] = -2500, u[1] = 2500;
    new_solver();
    for (int noisy = 0; noisy < 2; noisy++) {
        for (int64_t h = 2; h < blocks && noisy; h++)
            u[h] = 1e-18 * (bt_uniform(5, h) - 0.5);
        assert_at_most(solve_and_check(blocks, 1, u, exact, !noisy), 1e-12);
        double made[] = {reported("points"), reported("band_step"), reported("passes")};
        memcpy(choices[noisy], made, sizeof made);
    }
    assert_memory_equal(choices[0], choices[1], sizeof choices[0]);
    free(u), free(exact);
}

TEST(every_group_count_gives_the_answer) {
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    double *u = family_series(FAMILY_HEAVY, 1, 53, 2), *exact = reference_exp(53, 2, u, 0.3);
    new_solver();
    assert_ok(btexp_solver_set_time(solver, 0.3));
    for (int groups = 1; groups <= ranks; groups++) {
        assert_ok(btexp_solver_set_groups(solver, groups));
        assert_at_most(solve_and_check(53, 2, u, exact, true), 1e-12);
        assert_true(reported("groups") == groups);
    }
    free(u), free(exact);
}

TEST(a_tolerance_out_of_reach_gives_the_best_result_and_a_reason) {
    double *u = family_series(FAMILY_LIGHT, 2, 80, 2), *exact = reference_exp(80, 2, u, 1);
    new_solver();
    assert_ok(btexp_solver_set_tolerance(solver, 1e-18));
    assert_at_most(solve_and_check(80, 2, u, exact, true), 5e-15);
    assert_true(reported("tolerance_met") == 0);
    const btexp_report *report = btexp_solver_report(solver);
    assert_int_equal(btexp_report_warning_count(report), 1);
    assert_non_null(strstr(btexp_report_warning(report, 0), "rounding"));
    free(u), free(exact);
}

TEST(bad_input_is_refused_on_every_rank) {
    double *u = new_doubles(400);
    btexp_series *result, *input;
    assert_ok(btexp_series_create(MPI_COMM_WORLD, 100, 2, 2, &result));
    new_solver();
    u[398] = NAN;
    input = scatter_series(100, 2, 2, u);
    assert_refused(btexp_exp(solver, input, result), BTEXP_ERROR_INPUT, "block 99, entry (1, 0)");
    assert_refused(btexp_exp(solver, input, input), BTEXP_ERROR_ARGUMENT, "distinct");
    btexp_series_destroy(input);
    u[398] = 1, u[0] = 600, u[4] = 200;
    input = scatter_series(100, 2, 2, u);
    assert_refused(btexp_exp(solver, input, result), BTEXP_ERROR_OVERFLOW, "overflows");
    btexp_series_destroy(input), btexp_series_destroy(result);
    btexp_solver_destroy(solver);
    solver = NULL;
    free(u);
}

RUN_TESTS(cmocka_unit_test(random_families_are_within_their_estimate_and_tolerance),
          cmocka_unit_test(a_long_poisson_law_takes_the_band),
          cmocka_unit_test(padding_is_not_computed),
          cmocka_unit_test(many_large_batches_lose_no_digits),
          cmocka_unit_test(batches_on_a_lattice_lose_no_digits),
          cmocka_unit_test(a_band_carries_blocks_past_the_head),
          cmocka_unit_test(noise_of_either_sign_changes_no_choice),
          cmocka_unit_test(every_group_count_gives_the_answer),
          cmocka_unit_test(a_tolerance_out_of_reach_gives_the_best_result_and_a_reason),
          cmocka_unit_test(bad_input_is_refused_on_every_rank))
