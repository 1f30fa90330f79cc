/* The direct method, entry by entry. Ranks: 1 3 */
#include "kernels/dispatch.h"
#include "methods/table.h"
#include "support/families.h"
#include "support/harness.h"
#include "support/reference.h"
#include <math.h>
#include <stdlib.h>

typedef struct {
    double norm, entry;
} estimates;

static btexp_status solve(btexp_kernel kernel, const btexp_series *u, double time, btexp_series *a,
                          estimates *errors) {
    btexp_solver *solver;
    bt_problem problem;
    bt_solution solution = {0};
    assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
    assert_ok(btexp_solver_set_kernel(solver, kernel));
    assert_ok(btexp_solver_set_time(solver, time));
    assert_ok(bt_problem_make(solver, &solver->options, u, &problem));
    btexp_status status = bt_method_direct.run(solver, &problem, a, &solution);
    errors->norm = solution.error;
    errors->entry = solution.entry_error;
    btexp_solver_destroy(solver);
    return status;
}

/* The errors are within their estimates, and those within the limit. */
static void check(btexp_kernel kernel, int64_t blocks, int m, const double *whole, double time,
                  const double *exact, double limit) {
    estimates estimate;
    btexp_series *u = scatter_series(blocks, m, m, whole), *a = scatter_series(blocks, m, m, whole);
    btexp_series *reference = scatter_series(blocks, m, m, exact);
    assert_ok(solve(kernel, u, time, a, &estimate));
    double errors[4], *result = gather_series(a), worst = 0;
    assert_ok(btexp_series_compare(a, reference, errors));
    for (int64_t at = 0; at < blocks * m * m; at++)
        worst = fmax(worst, fabs(result[at] - exact[at]) / fmax(exact[at], 1e-290));
    assert_at_most(errors[BTEXP_NW_REL], estimate.norm);
    assert_at_most(worst, fmin(estimate.entry, 1e-12));
    assert_at_most(estimate.norm, limit);
    assert_at_most(estimate.entry, limit);
    btexp_series_destroy(u), btexp_series_destroy(a), btexp_series_destroy(reference);
    free(result);
}

/* One rank computes the reference for all. */
static void check_against_balls(int64_t blocks, int m, const double *u, double time) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    double *exact = rank == 0 ? reference_exp(blocks, m, u, time) : new_doubles(blocks * m * m);
    MPI_Bcast(exact, (int)(blocks * m * m), MPI_DOUBLE, 0, MPI_COMM_WORLD);
    for (btexp_kernel kernel = BTEXP_KERNEL_PORTABLE; kernel <= BTEXP_KERNEL_AVX512; kernel++)
        if (bt_kernel_is_usable(kernel))
            check(kernel, blocks, m, u, time, exact, 1e-12);
    free(exact);
}

TEST(random_families_agree_with_ball_arithmetic) {
    const int shapes[][2] = {{1, 3}, {2, 2}, {211, 1}, {70, 2}};
    for (family kind = 0; kind < FAMILY_COUNT; kind++)
        for (int i = 0; i < 4 && kind != FAMILY_SIGNED; i++) {
            double *u = family_series(kind, i, shapes[i][0], shapes[i][1]);
            check_against_balls(shapes[i][0], shapes[i][1], u, 0.7);
            free(u);
        }
    double *u = family_series(FAMILY_HEAVY, 1, 18, 9);
    check_against_balls(18, 9, u, 1);
    free(u);
}

TEST(stiff_unbalanced_and_trivial_blocks) {
    double stiff[4 * 40] = {-1e15, 1e15, 1, -3, 0, 0, 0, 2};
    double unbalanced[4 * 40] = {-3, 1e17, 0, 1, 1, 0, 1e-17, 2};
    double tiny[4 * 40] = {0, 0, 0, 0, 0, 1e-200, 1e-3, 0}, negated[40] = {2, -2};
    check_against_balls(40, 2, stiff, 1);
    check_against_balls(40, 2, unbalanced, 1);
    check_against_balls(40, 2, tiny, 1);
    check_against_balls(40, 2, stiff, 0);
    check_against_balls(40, 1, negated, -3);
}

/* exp(rate z - loss), whose blocks may span far more than the range of a double. */
static void check_poisson(int64_t blocks, double loss, double rate, double limit) {
    double *u = new_doubles(blocks), *exact = new_doubles(blocks);
    u[0] = -loss, u[1] = rate;
    for (int64_t h = 0; h < blocks; h++)
        exact[h] = (double)expl(h * logl(rate) - loss - lgammal(h + 1.0L));
    check(BTEXP_KERNEL_BEST, blocks, 1, u, 1, exact, limit);
    free(u), free(exact);
}

TEST(nothing_leaves_the_range_midway) {
    check_poisson(4096, 3000, 3000, 1e-11);
    check_poisson(4096, 6500, 6500, 1e-11);
    check_poisson(4000, 12000, 29000, 1e-11);
    check_poisson(40, 26500, 1e300, 1e-11);
    /* Entries from 1e195 down to 1e-290 come out right, but the estimate cannot vouch for it. */
    check_poisson(100, -450, 1e-5, INFINITY);
}

TEST(a_negative_entry_is_named) {
    double whole[4 * 5] = {-1, 1, 1, -1};
    whole[4 * 4 + 2] = -0.25;
    btexp_series *u = scatter_series(5, 2, 2, whole), *a = scatter_series(5, 2, 2, whole);
    estimates unused;
    assert_refused(solve(BTEXP_KERNEL_BEST, u, 1, a, &unused), BTEXP_ERROR_INPUT,
                   "block 4, entry (1, 0) is -0.25");
    assert_refused(solve(BTEXP_KERNEL_BEST, u, -2, a, &unused), BTEXP_ERROR_INPUT,
                   "block 0, entry (0, 1) is -2 once");
    btexp_series_destroy(u), btexp_series_destroy(a);
}

RUN_TESTS(cmocka_unit_test(random_families_agree_with_ball_arithmetic),
          cmocka_unit_test(stiff_unbalanced_and_trivial_blocks),
          cmocka_unit_test(nothing_leaves_the_range_midway),
          cmocka_unit_test(a_negative_entry_is_named))
