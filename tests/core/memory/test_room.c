/* The limits, read from made-up copies of /proc and /sys. Ranks: 1 3 */
#include "core/memory/cgroup.h"
#include "core/memory/figure.h"
#include "core/memory/room.h"
#include "core/memory/sharing.h"
#include "support/harness.h"

#include <fenv.h>
#include <ftw.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const double mebibyte = 0x1p20;
static char root[64];
static const bt_cgroups *counted;

static void put(const char *name, const char *text) {
    char path[512];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
}

/* 8000 MiB are free; the process has 30 MiB resident, 20 of them its own. */
static int make_node(void **state __attribute__((unused))) {
    counted = NULL;
    snprintf(root, sizeof root, "/tmp/btexp-node-XXXXXX");
    assert_non_null(mkdtemp(root));
    put("proc/meminfo", "MemTotal: 16384000 kB\nMemFree: 1024 kB\nMemAvailable:  8192000 kB\n");
    put("proc/self/status", "Name:\tbtexp\nVmRSS:\t   30720 kB\nRssAnon:\t   20480 kB\n");
    return unsetenv("SLURM_MEM_PER_NODE") | unsetenv("SLURM_MEM_PER_CPU") |
           unsetenv("SLURM_CPUS_ON_NODE") | unsetenv("SLURM_CPUS_PER_TASK");
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk) {
    (void)info, (void)kind, (void)walk;
    return remove(path);
}

static int remove_node(void **state __attribute__((unused))) {
    return nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void expect_room(int sharing, double mapped, double mebibytes, const char *limit,
                        bool per_node) {
    feclearexcept(FE_ALL_EXCEPT);
    bt_memory_room room = bt_memory_find_room(root, sharing, counted, mapped * mebibyte);
    assert_false(fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
    assert_at_most(fabs(room.bytes / mebibyte - mebibytes), 0);
    assert_non_null(strstr(room.limit, limit));
    assert_int_equal(room.per_node, per_node);
}

TEST(ranks_share_the_free_memory) {
    expect_room(1, 0, 8000, "free memory", true);
    expect_room(4, 0, 2000, "free memory", true);
}

TEST(arrays_not_yet_written_are_not_free) {
    expect_room(1, 15, 8000, "free memory", true);
    expect_room(4, 520, 1500, "free memory", true);
    expect_room(4, 5000, 0, "free memory", true);
}

TEST(slurm_limits_a_node) {
    setenv("SLURM_MEM_PER_NODE", "1000", 1);
    expect_room(4, 0, 250 - 30, "--mem", true);
    setenv("SLURM_MEM_PER_NODE", "0", 1);
    expect_room(4, 0, 2000, "free memory", true);
    setenv("SLURM_MEM_PER_NODE", "plenty", 1);
    expect_room(4, 0, 2000, "free memory", true);
}

TEST(slurm_limits_a_cpu) {
    setenv("SLURM_MEM_PER_CPU", "100", 1);
    expect_room(4, 0, 100 - 30, "--mem-per-cpu", false);
    setenv("SLURM_CPUS_PER_TASK", "2", 1);
    expect_room(4, 0, 200 - 30, "--mem-per-cpu", false);
    setenv("SLURM_CPUS_ON_NODE", "12", 1);
    expect_room(4, 0, 300 - 30, "--mem-per-cpu", false);
}

TEST(of_two_slurm_limits_one_is_inherited_so_the_larger_counts) {
    setenv("SLURM_MEM_PER_NODE", "100", 1);
    setenv("SLURM_MEM_PER_CPU", "500", 1);
    expect_room(2, 0, 500 - 30, "--mem-per-cpu", false);
    setenv("SLURM_MEM_PER_NODE", "3000", 1);
    expect_room(2, 0, 1500 - 30, "--mem", true);
}

TEST(the_tightest_ancestor_counts_in_version_2) {
    put("proc/self/cgroup", "0::/slurm/job 7/task\n");
    put("proc/self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
                               "30 22 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n");
    put("sys/fs/cgroup/slurm/job 7/task/memory.max", "max\n");
    assert_true(isinf(bt_cgroup_room(root, NULL, 1).bytes));
    put("sys/fs/cgroup/slurm/job 7/memory.max", "1073741824\n");
    put("sys/fs/cgroup/slurm/job 7/memory.current", "1048576000\n");
    expect_room(2, 0, 12, "cgroup", true);
    put("sys/fs/cgroup/slurm/job 7/memory.stat",
        "anon 1\nfile 999999999\nshmem 5\ninactive_file 104857600\nactive_file 209715200\n"
        "slab_reclaimable 2097152\n");
    expect_room(2, 0, (24 + 100 + 200 + 2) / 2., "cgroup", true);
    put("sys/fs/cgroup/slurm/memory.max", "4294967296\n");
    put("sys/fs/cgroup/slurm/memory.current", "4190109696\n");
    expect_room(2, 0, 50, "cgroup", true);
}

TEST(a_container_sees_its_own_group_at_the_mount_point_in_version_1) {
    put("proc/self/cgroup", "5:cpu:/other\n4:blkio,memory:/docker/abc/inner\n0::/\n");
    put("proc/self/mountinfo",
        "31 22 0:27 / /cg/cpu rw - cgroup cgroup rw,cpu\n"
        "32 22 0:28 /docker/ab /cg/neighbour rw - cgroup cgroup rw,blkio,memory\n"
        "33 22 0:28 /docker/abc /cg/memory rw - cgroup cgroup rw,blkio,memory\n");
    put("cg/cpu/memory.limit_in_bytes", "1\n");
    put("cg/neighbour/memory.limit_in_bytes", "1\n");
    put("cg/memory/inner/memory.limit_in_bytes", "9223372036854771712\n");
    put("cg/memory/memory.limit_in_bytes", "524288000\n");
    put("cg/memory/memory.usage_in_bytes", "419430400\n");
    put("cg/memory/memory.stat",
        "inactive_file 7\ntotal_inactive_file 52428800\ntotal_active_file 10485760\n");
    expect_room(1, 0, 100 + 50 + 10, "cgroup", true);
}

static const char version_2_mount[] = "30 22 0:26 / /cg rw - cgroup2 cgroup2 rw\n";

TEST(the_throttle_counts_as_a_limit) {
    put("proc/self/cgroup", "0::/user/session\n");
    put("proc/self/mountinfo", version_2_mount);
    put("cg/user/session/memory.high", "max\n");
    put("cg/user/memory.max", "max\n");
    put("cg/user/memory.high", "524288000\n");
    put("cg/user/memory.current", "104857600\n");
    expect_room(2, 0, 200, "memory.high", true);
    put("cg/user/memory.max", "314572800\n");
    expect_room(2, 0, 100, "memory limit", true);
}

TEST(a_container_inherits_a_limit_that_it_cannot_see_in_version_1) {
    put("proc/self/cgroup", "4:memory:/\n");
    put("proc/self/mountinfo", "33 22 0:28 / /cg rw - cgroup cgroup rw,memory\n");
    put("cg/memory.limit_in_bytes", "9223372036854771712\n");
    put("cg/memory.usage_in_bytes", "104857600\n");
    put("cg/memory.stat", "hierarchical_memory_limit 9223372036854771712\n");
    expect_room(2, 0, 4000, "free memory", true);
    put("cg/memory.stat", "hierarchical_memory_limit 524288000\ntotal_active_file 20971520\n");
    expect_room(2, 0, (500 - 100 + 20) / 2., "enclosing cgroup", true);
}

/* All ranks see the hierarchy of rank 0's node, in which the last has a task's group to itself. */
TEST(a_group_is_divided_among_the_ranks_that_it_holds) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    bool last = rank == ranks - 1;
    char hierarchy[96], own[96];
    snprintf(own, sizeof own, "%s/cg", root);
    memcpy(hierarchy, own, sizeof own);
    if (rank == 0) {
        put("cg/job/others/memory.max", "629145600\n");
        put("cg/job/last/memory.max", "629145600\n");
    }
    MPI_Bcast(hierarchy, sizeof hierarchy, MPI_CHAR, 0, MPI_COMM_WORLD);
    assert_true(rank == 0 || symlink(hierarchy, own) == 0);
    put("proc/self/cgroup", last ? "0::/job/last\n" : "0::/job/others\n");
    put("proc/self/mountinfo", version_2_mount);
    bt_cgroups groups = bt_cgroups_count(MPI_COMM_WORLD, root);
    counted = &groups;
    expect_room(ranks, 0, last ? 600 : 600. / (ranks - 1), "cgroup", ranks == 1);
    MPI_Barrier(MPI_COMM_WORLD);
    if (rank == 0)
        put("cg/job/memory.max", "314572800\n");
    MPI_Barrier(MPI_COMM_WORLD);
    expect_room(ranks, 0, 300. / ranks, "cgroup", true);
    MPI_Barrier(MPI_COMM_WORLD);
}

TEST(without_proc_the_installed_memory_is_the_limit) {
    char empty[96];
    snprintf(empty, sizeof empty, "%s/nothing", root);
    double installed = 1024 * bt_system_figure("/proc", "meminfo", "MemTotal:");
    assert_at_most(fabs(bt_memory_find_room(empty, 1, NULL, 0).bytes / installed - 1), 0.01);
}

#define ON_NODE(test) cmocka_unit_test_setup_teardown(test, make_node, remove_node)

RUN_TESTS(ON_NODE(ranks_share_the_free_memory), ON_NODE(arrays_not_yet_written_are_not_free),
          ON_NODE(slurm_limits_a_node), ON_NODE(slurm_limits_a_cpu),
          ON_NODE(the_tightest_ancestor_counts_in_version_2),
          ON_NODE(a_container_sees_its_own_group_at_the_mount_point_in_version_1),
          ON_NODE(of_two_slurm_limits_one_is_inherited_so_the_larger_counts),
          ON_NODE(the_throttle_counts_as_a_limit),
          ON_NODE(a_container_inherits_a_limit_that_it_cannot_see_in_version_1),
          ON_NODE(a_group_is_divided_among_the_ranks_that_it_holds),
          ON_NODE(without_proc_the_installed_memory_is_the_limit))
