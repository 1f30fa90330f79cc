/* Linux control groups, by which containers, systemd and SLURM limit memory. */
#ifndef BT_CORE_MEMORY_CGROUP_H
#define BT_CORE_MEMORY_CGROUP_H

/* The least that any cgroup above this process has left, with reclaimable cache counted as free. */
double bt_cgroup_room(const char *root);

#endif
