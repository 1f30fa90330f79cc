/* OpenBLAS is held to one thread a rank, unless the environment gives it a number. */
#ifndef CLI_PROCESS_BLAS_THREADS_H
#define CLI_PROCESS_BLAS_THREADS_H

/* To be called first in main: until then the process may be bound to one CPU. */
void cli_finish_blas_start(void);

#endif
