#include "core/memory/room.h"

#include "core/memory/figure.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* OpenBLAS maps 128 MiB at its first product and spins for ever if it cannot; FFTW aborts. */
static const double address_space_for_libraries = 160e6;

/* Zero where there is no /proc. */
static double process_bytes(const char *root, const char *key) {
    return fmax(0, 1024 * bt_system_figure(root, "proc/self/status", key));
}

static double node_room(const char *root) {
    double available = 1024 * bt_system_figure(root, "proc/meminfo", "MemAvailable:");
    long pages = isnan(available) ? sysconf(_SC_PHYS_PAGES) : 0;
    return pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : available;
}

static double ulimit_room(const char *root, int resource, const char *used_key) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur - process_bytes(root, used_key) - address_space_for_libraries;
}

/* NaN if unset, or zero, which to SLURM means all of the node. */
static double slurm_figure(const char *variable) {
    const char *text = getenv(variable);
    double figure = text ? bt_leading_number(text) : NAN;
    return isgreater(figure, 0) ? figure : NAN;
}

static double slurm_cpus_per_rank(int sharing) {
    double on_node = slurm_figure("SLURM_CPUS_ON_NODE");
    return isnan(on_node) ? fmax(1, slurm_figure("SLURM_CPUS_PER_TASK")) : on_node / sharing;
}

/* A limit that is unknown comes as NaN, and changes nothing. A plain < would raise the
 * invalid-operation exception, which the host may trap. */
static void tighten(bt_memory_room *room, double bytes, const char *limit, bool per_node) {
    if (isless(bytes, room->bytes))
        *room = (bt_memory_room){bytes, limit, per_node};
}

bt_memory_room bt_memory_find_room(const char *root, int sharing, const bt_cgroups *groups,
                                   double mapped) {
    const double mebibyte = 0x1p20;
    double unwritten = fmax(0, mapped - process_bytes(root, "RssAnon:"));
    double own = process_bytes(root, "VmRSS:") + unwritten;
    double job_share = slurm_figure("SLURM_MEM_PER_NODE") * mebibyte / sharing;
    double cpu_share = slurm_figure("SLURM_MEM_PER_CPU") * mebibyte * slurm_cpus_per_rank(sharing);
    /* A job has one of the two. The other is left from the job that sent it, and may be either. */
    if (isless(job_share, cpu_share))
        job_share = NAN;
    else if (isless(cpu_share, job_share))
        cpu_share = NAN;
    bt_cgroup_share cgroup = bt_cgroup_room(root, groups, sharing);

    bt_memory_room room = {INFINITY, "nothing", false};
    tighten(&room, node_room(root) / sharing - unwritten, "the node's free memory", true);
    tighten(&room, job_share - own, "the SLURM job's --mem", true);
    tighten(&room, cpu_share - own, "the SLURM job's --mem-per-cpu", false);
    tighten(&room, cgroup.bytes - unwritten, cgroup.limit, cgroup.ranks == sharing);
    tighten(&room, ulimit_room(root, RLIMIT_AS, "VmSize:"), "the address-space limit (ulimit -v)",
            false);
    tighten(&room, ulimit_room(root, RLIMIT_DATA, "VmData:"), "the data limit (ulimit -d)", false);
    room.bytes = fmax(0, room.bytes);
    return room;
}
