/* A host program that uses FFTW itself. */
#include "poisson.h"
#include <fftw3-mpi.h>
#include <stdlib.h>

static void solve(void) {
    poisson problem = poisson_create(MPI_COMM_WORLD, 20000);
    poisson_check(&problem);
    poisson_destroy(&problem);
}

static fftw_plan hosts_plan(unsigned flags) {
    static double values[2][1 << 15];
    return fftw_plan_r2r_1d(1 << 15, values[0], values[1], FFTW_R2HC, FFTW_ESTIMATE | flags);
}

TEST(solvers_work_after_a_cleanup_on_one_rank_or_all) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    solve();
    if (rank == 0)
        fftw_cleanup();
    solve();
    fftw_cleanup();
    solve();
    fftw_mpi_cleanup();
    solve();
}

TEST(wisdom_passes_from_one_run_to_the_next) {
    fftw_mpi_cleanup();
    fftw_mpi_init();
    fftw_destroy_plan(hosts_plan(0));
    solve();
    char *wisdom = fftw_export_wisdom_to_string();

    fftw_mpi_cleanup();
    fftw_mpi_init();
    assert_null(hosts_plan(FFTW_WISDOM_ONLY));
    assert_true(fftw_import_wisdom_from_string(wisdom));
    free(wisdom);
    solve();
    fftw_plan plan = hosts_plan(FFTW_WISDOM_ONLY);
    assert_non_null(plan);
    fftw_destroy_plan(plan);
}

// NOLINTNEXTLINE(readability-non-const-parameter): FFTW's type
static void count_loop(void *(*work)(char *), char *jobs, size_t size, int count, void *loops) {
    ++*(int *)loops;
    for (int job = 0; job < count; job++)
        work(jobs + size * job);
}

TEST(the_hosts_threads_are_for_its_own_plans) {
    static int loops;
    fftw_mpi_cleanup();
    assert_true(fftw_init_threads());
    fftw_threads_set_callback(count_loop, &loops);
    fftw_plan_with_nthreads(4);
    solve();
    assert_int_equal(loops, 0);
    assert_int_equal(fftw_planner_nthreads(), 4);
    fftw_plan plan = hosts_plan(0);
    fftw_execute(plan);
    fftw_destroy_plan(plan);
    assert_true(loops > 0);
}

RUN_TESTS(cmocka_unit_test(solvers_work_after_a_cleanup_on_one_rank_or_all),
          cmocka_unit_test(wisdom_passes_from_one_run_to_the_next),
          cmocka_unit_test(the_hosts_threads_are_for_its_own_plans))
