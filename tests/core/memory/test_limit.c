/* Refusals under this process's real limits. */
#include "core/memory/figure.h"
#include "core/memory/limit.h"
#include "core/memory/room.h"
#include "support/harness.h"

#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static int world_size(void) {
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    return ranks;
}

static bool on_last_rank(void) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank == world_size() - 1;
}

static btexp_status check(double bytes) {
    return btexp_memory_check(MPI_COMM_WORLD, bytes, "the test");
}

TEST(what_no_node_holds_is_refused) {
    assert_ok(check(0));
    assert_ok(check(20e6));
    assert_refused(check(3e15), BTEXP_ERROR_MEMORY, "the test needs 3 PB a rank");
    assert_refused(check(on_last_rank() ? 3e15 : 0), BTEXP_ERROR_MEMORY, "needs 3 PB");
    btexp_series *series;
    assert_refused(btexp_series_create(MPI_COMM_WORLD, BTEXP_MAX_BLOCKS, 64, 64, &series),
                   BTEXP_ERROR_MEMORY, "it would fit on about");
    assert_null(series);
}

TEST(negative_and_nan_sizes_are_refused) {
    assert_refused(check(on_last_rank() ? NAN : 1), BTEXP_ERROR_ARGUMENT, "not a number of bytes");
    assert_refused(check(-1), BTEXP_ERROR_ARGUMENT, "-1");
}

/* Only the last rank is limited, to 400 MB beyond what it uses and the libraries' reserve. */
static void expect_ulimit(int resource, const char *used_key, const char *name) {
    struct rlimit before, lowered;
    getrlimit(resource, &before);
    lowered = before;
    if (on_last_rank())
        lowered.rlim_cur =
            (rlim_t)(1024 * bt_system_figure("/proc/self", "status", used_key) + 56e7);
    assert_int_equal(setrlimit(resource, &lowered), 0);
    double available = bt_memory_available(MPI_COMM_WORLD);
    btexp_status fitting = check(350e6), too_much = check(700e6);
    setrlimit(resource, &before);

    assert_at_most(fabs(available - 400e6), 5e6);
    assert_ok(fitting);
    assert_refused(too_much, BTEXP_ERROR_MEMORY, name);
    char advice[64];
    snprintf(advice, sizeof advice, "about %d ranks", 2 * world_size());
    assert_refused(too_much, BTEXP_ERROR_MEMORY, advice);
}

TEST(one_ranks_ulimit_stops_all) {
    expect_ulimit(RLIMIT_AS, "VmSize:", "ulimit -v");
    expect_ulimit(RLIMIT_DATA, "VmData:", "ulimit -d");
}

TEST(a_limit_on_the_node_asks_for_more_nodes) {
    char text[64];
    snprintf(text, sizeof text, "%d", 500 * world_size());
    setenv("SLURM_MEM_PER_NODE", text, 1);
    double available = bt_memory_available(MPI_COMM_WORLD);
    btexp_status status = check(4.2 * available);
    unsetenv("SLURM_MEM_PER_NODE");
    assert_at_most(available, 500 * 0x1p20);
    snprintf(text, sizeof text, "about %d ranks over 5 such nodes", 5 * world_size());
    assert_refused(status, BTEXP_ERROR_MEMORY, text);
    assert_refused(status, BTEXP_ERROR_MEMORY, "SLURM");
}

TEST(no_rank_count_is_offered_when_the_limit_is_used_up) {
    setenv("SLURM_MEM_PER_NODE", "1", 1);
    btexp_status status = check(20e6);
    unsetenv("SLURM_MEM_PER_NODE");
    assert_refused(status, BTEXP_ERROR_MEMORY, "leaves 0 MB; raise that limit");
}

TEST(no_exception_is_raised_that_a_host_might_trap) {
    feclearexcept(FE_ALL_EXCEPT);
    btexp_status fitting = bt_memory_check(MPI_COMM_SELF, 20e6, "the test");
    setenv("SLURM_MEM_PER_NODE", "1", 1);
    btexp_status with_no_room = bt_memory_check(MPI_COMM_SELF, 20e6, "the test");
    unsetenv("SLURM_MEM_PER_NODE");
    assert_false(fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
    assert_ok(fitting);
    assert_int_equal(with_no_room, BTEXP_ERROR_MEMORY);
}

RUN_TESTS(cmocka_unit_test(no_exception_is_raised_that_a_host_might_trap),
          cmocka_unit_test(what_no_node_holds_is_refused),
          cmocka_unit_test(negative_and_nan_sizes_are_refused),
          cmocka_unit_test(one_ranks_ulimit_stops_all),
          cmocka_unit_test(a_limit_on_the_node_asks_for_more_nodes),
          cmocka_unit_test(no_rank_count_is_offered_when_the_limit_is_used_up))
