/* A user's program, valid as C and as C++. The even and the odd ranks each solve their own
 * problem: exp(rate (z - 1)), whose coefficients are the Poisson probabilities. */
#include <btexp/btexp.h>
#include <math.h>
#include <stdio.h>

enum { BLOCKS = 101 };

static void require(btexp_status status) {
    if (status != BTEXP_OK) {
        fprintf(stderr, "%s\n", btexp_last_message());
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
}

static void solve(MPI_Comm comm, double rate, double probabilities[BLOCKS]) {
    btexp_series *u, *a;
    btexp_solver *solver;
    require(btexp_series_create(comm, BLOCKS, 1, 1, &u));
    require(btexp_series_create(comm, BLOCKS, 1, 1, &a));
    for (int64_t local = 0; local < btexp_series_local_blocks(u); local++) {
        int64_t h = btexp_series_local_first(u) + local;
        btexp_series_data(u)[local] = h == 0 ? -rate : h == 1 ? rate : 0;
    }
    require(btexp_solver_create(comm, &solver));
    require(btexp_exp(solver, u, a));
    require(btexp_series_fetch(a, 0, BLOCKS, probabilities));
    btexp_solver_destroy(solver);
    btexp_series_destroy(a);
    btexp_series_destroy(u);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    int rank;
    MPI_Comm half;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);

    double rate = rank % 2 ? 30 : 4, probabilities[BLOCKS], exact = exp(-rate), error = 0;
    solve(half, rate, probabilities);
    for (int h = 0; h < BLOCKS; h++) {
        error += fabs(probabilities[h] - exact);
        exact *= rate / (h + 1);
    }
    printf("%g %g\n", rate, error);

    MPI_Comm_free(&half);
    MPI_Finalize();
    return 0;
}
