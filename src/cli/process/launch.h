/* How this process was started: alone, or as a rank of mpirun or srun. */
#ifndef CLI_PROCESS_LAUNCH_H
#define CLI_PROCESS_LAUNCH_H

#include <stdbool.h>

/* The rank that a launcher gave this process, known before MPI starts; -1 if it runs alone. */
int cli_launcher_rank(void);

/* MPI_Init and MPI_Finalize. */
void cli_start_mpi(void);
void cli_stop_mpi(void);

/* Whether standard error ends up on a terminal, directly or through mpirun. */
bool cli_stderr_is_terminal(void);

/* The most memory that this process has held. */
double cli_peak_memory_bytes(void);

#endif
