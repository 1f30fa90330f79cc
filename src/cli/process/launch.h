/* Starting MPI, alone or as a rank of mpirun or srun, and facts about this process. */
#ifndef CLI_PROCESS_LAUNCH_H
#define CLI_PROCESS_LAUNCH_H

#include "process/launcher.h"

/* MPI_Init and MPI_Finalize; false after a failure, which has been reported. In between, an MPI
 * error ends all ranks with a failure. */
bool cli_start_mpi(cli_launcher launcher);
bool cli_stop_mpi(void);

/* Whether standard error ends up on a terminal, directly or through mpirun. */
bool cli_stderr_is_terminal(void);

/* The most memory that this process has held. */
double cli_peak_memory_bytes(void);

#endif
