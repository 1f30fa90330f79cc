/* Cancelling from one rank's callback. Ranks: 1 3 */
#include "support/harness.h"
#include <math.h>

static void cancel_on_last_rank(void *solver, const char *stage, double fraction) {
    (void)stage, (void)fraction;
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (rank == ranks - 1)
        btexp_solver_cancel(solver);
}

TEST(a_cancelled_solve_fails_on_every_rank_and_the_next_is_right) {
    enum { BLOCKS = 3000 };
    static const double poisson[BLOCKS] = {-5, 5};
    btexp_series *u = scatter_series(BLOCKS, 1, 1, poisson),
                 *a = scatter_series(BLOCKS, 1, 1, poisson);
    const btexp_method methods[] = {BTEXP_METHOD_AUTO, BTEXP_METHOD_AVG, BTEXP_METHOD_EMB,
                                    BTEXP_METHOD_TAYLOR, BTEXP_METHOD_DIRECT};
    for (size_t i = 0; i < sizeof methods / sizeof *methods; i++) {
        btexp_solver *solver;
        double second;
        assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
        assert_ok(btexp_solver_set_method(solver, methods[i]));
        assert_ok(btexp_solver_set_progress(solver, cancel_on_last_rank, solver));
        assert_refused(btexp_exp(solver, u, a), BTEXP_ERROR_CANCELLED, "cancelled");

        assert_ok(btexp_solver_set_progress(solver, NULL, NULL));
        btexp_solver_cancel(solver); /* nothing is running */
        assert_ok(btexp_exp(solver, u, a));
        assert_ok(btexp_series_fetch(a, 1, 1, &second));
        assert_at_most(fabs(second - 5 * exp(-5)), 1e-10);
        btexp_solver_destroy(solver);
    }
    btexp_series_destroy(u);
    btexp_series_destroy(a);
}

RUN_TESTS(cmocka_unit_test(a_cancelled_solve_fails_on_every_rank_and_the_next_is_right))
