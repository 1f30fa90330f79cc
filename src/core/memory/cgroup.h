/* Linux control groups, by which containers, systemd and SLURM limit memory. No MPI. */
#ifndef BT_CORE_MEMORY_CGROUP_H
#define BT_CORE_MEMORY_CGROUP_H

#include <stdint.h>

/* Real hierarchies are under ten deep. A group past these counts as shared by the whole node. */
enum { BT_MOST_CGROUPS = 32 };

/* The groups above a process, and how many ranks each holds. A group goes by the inode of its
 * directory, since containers give different groups one path. */
typedef struct {
    int count;
    uint64_t ids[BT_MOST_CGROUPS];
    int ranks[BT_MOST_CGROUPS];
} bt_cgroups;

/* This process's groups, with no ranks counted yet. */
bt_cgroups bt_cgroups_list(const char *root);

typedef struct {
    double bytes;
    const char *limit; /* in words */
    int ranks;         /* that share it */
} bt_cgroup_share;

/* The least share that any group above this process has left for it, with reclaimable cache
 * counted as free. Groups that are not in `counted`, which may be NULL, hold `node_ranks`. */
bt_cgroup_share bt_cgroup_room(const char *root, const bt_cgroups *counted, int node_ranks);

#endif
