/* What the environment says of the launcher that started this process, before MPI starts. */
#ifndef CLI_PROCESS_LAUNCHER_H
#define CLI_PROCESS_LAUNCHER_H

#include <stdbool.h>

typedef enum {
    CLI_ALONE,     /* no launcher, or one that meant this process to run by itself */
    CLI_SRUN,      /* a step of several tasks, with no PMIx */
    CLI_SRUN_PMIX, /* the same under --mpi=pmix */
    CLI_MPI_LAUNCHER
} cli_launcher_kind;

typedef struct {
    cli_launcher_kind kind;
    int rank, size;      /* of this task among those started; the size may be a lower bound */
    bool through_script; /* the task is a shell or a wrapper, and this process its child */
} cli_launcher;

cli_launcher cli_find_launcher(void);

/* Takes what launchers have left out of the environment, so that MPI starts a world of one. */
void cli_forget_launcher(void);

#endif
