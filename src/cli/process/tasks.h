/* The tasks of one launch are the ranks of one run, or a farm of runs that differ. Copies of one
 * run that MPI has not joined are refused: each would solve everything and write the same file. */
#ifndef CLI_PROCESS_TASKS_H
#define CLI_PROCESS_TASKS_H

#include "arguments/options.h"
#include "process/launcher.h"
#include <mpi.h>

/* Collective over the world. The ranks that work on the same result as this one. */
MPI_Comm cli_ranks_of_run(const cli_arguments *arguments);

/* Collective over those ranks. `speaks` is cleared if another task gives the same refusal. */
btexp_status cli_check_tasks(MPI_Comm comm, cli_launcher launcher, const cli_arguments *arguments,
                             bool *speaks);

void cli_leave_run(MPI_Comm *comm);

#endif
