/* Asking whether work fits in memory before taking any. */
#ifndef BTEXP_MEMORY_H
#define BTEXP_MEMORY_H

#include <btexp/status.h>
#include <mpi.h>

/* Collective. Fails with BTEXP_ERROR_MEMORY unless every rank can take `bytes_per_rank` more (the
 * largest value given) within its node's free memory, its cgroup, its ulimit and its SLURM job.
 * The message starts with `what` and names the limit and the ranks or nodes that would fit.
 * Only the ranks of `comm` are counted as sharing a node. */
BTEXP_API btexp_status btexp_memory_check(MPI_Comm comm, double bytes_per_rank, const char *what);

#endif
