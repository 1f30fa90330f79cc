/* A solve that goes through the distributed transform, and whose answer is known. */
#ifndef BT_TESTS_POISSON_H
#define BT_TESTS_POISSON_H

#include "support/harness.h"
#include <math.h>

typedef struct {
    btexp_solver *solver;
    btexp_series *u, *a;
} poisson;

static inline poisson poisson_create(MPI_Comm comm, int64_t blocks) {
    poisson made;
    assert_ok(btexp_solver_create(comm, &made.solver));
    assert_ok(btexp_solver_set_method(made.solver, BTEXP_METHOD_EMB));
    assert_ok(btexp_series_create(comm, blocks, 1, 1, &made.u));
    assert_ok(btexp_series_create(comm, blocks, 1, 1, &made.a));
    for (int64_t at = 0; at < btexp_series_local_blocks(made.u); at++) {
        int64_t h = btexp_series_local_first(made.u) + at;
        btexp_series_data(made.u)[at] = h == 0 ? -2 : (h == 1 ? 2 : 0);
    }
    return made;
}

static inline void poisson_check(const poisson *problem) {
    double head[8], exact = exp(-2);
    assert_ok(btexp_exp(problem->solver, problem->u, problem->a));
    assert_ok(btexp_series_fetch(problem->a, 0, 8, head));
    for (int h = 0; h < 8; h++) {
        assert_true(fabs(head[h] - exact) < 1e-14);
        exact *= 2.0 / (h + 1);
    }
}

static inline void poisson_destroy(const poisson *problem) {
    btexp_solver_destroy(problem->solver);
    btexp_series_destroy(problem->u);
    btexp_series_destroy(problem->a);
}

#endif
