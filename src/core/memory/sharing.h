/* Which of a node's ranks share a cgroup: a job may have one, and each of its tasks another. */
#ifndef BT_CORE_MEMORY_SHARING_H
#define BT_CORE_MEMORY_SHARING_H

#include "core/memory/cgroup.h"
#include <mpi.h>

/* Collective. This rank's groups, with the ranks of `comm` that each holds. */
bt_cgroups bt_cgroups_count(MPI_Comm comm, const char *root);

/* Collective. The same for the real system, kept with `comm`; NULL for one rank, or if memory is
 * short. */
const bt_cgroups *bt_cgroups_of(MPI_Comm comm);

#endif
