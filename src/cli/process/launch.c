#include "process/launch.h"

#include "print/messages.h"
#include <limits.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static char session_directory[PATH_MAX];

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

int cli_launcher_rank(void) {
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
    const char *rank = NULL;
    for (int i = 0; i < CLI_COUNT(names) && !rank; i++)
        rank = getenv(names[i]);
    /* A batch script has SLURM_PROCID too, but no step. */
    if (!rank && getenv("SLURM_STEP_ID"))
        rank = getenv("SLURM_PROCID");
    return rank ? (int)strtol(rank, NULL, 10) : -1;
}

/* Open MPI names the session directory of every isolated process alike, so that one that ends
 * would remove it under another that starts. */
static bool take_own_session_directory(void) {
    const char *setting = "OMPI_MCA_orte_top_session_dir", *base = getenv("TMPDIR");
    if (getenv(setting))
        return true;
    snprintf(session_directory, sizeof session_directory, "%s/btexp-mpi.XXXXXX",
             base && *base ? base : "/tmp");
    if (mkdtemp(session_directory))
        return setenv(setting, session_directory, 0) == 0;
    *session_directory = '\0';
    return false;
}

/* A lone process needs no daemon and no network, and Open MPI starts far sooner if told so.
 * Settings of the user's own stay. */
static void prepare_lone_start(void) {
    if (take_own_session_directory())
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
}

void cli_start_mpi(void) {
    if (cli_launcher_rank() < 0)
        prepare_lone_start();
    MPI_Init(NULL, NULL);
}

void cli_stop_mpi(void) {
    MPI_Finalize();
    if (*session_directory)
        rmdir(session_directory);
}

/* mpirun gives its ranks a pipe, and copies it to its own standard error. */
static bool mpirun_has_terminal(void) {
    struct stat own;
    if (!getenv("OMPI_COMM_WORLD_RANK") || fstat(STDERR_FILENO, &own) != 0 ||
        !S_ISFIFO(own.st_mode))
        return false;
    char link[64], target[64] = "";
    snprintf(link, sizeof link, "/proc/%d/fd/2", (int)getppid());
    return readlink(link, target, sizeof target - 1) > 0 &&
           (starts_with(target, "/dev/pts/") || starts_with(target, "/dev/tty"));
}

bool cli_stderr_is_terminal(void) {
    const char *kind = getenv("TERM");
    if (kind && strcmp(kind, "dumb") == 0)
        return false;
    return isatty(STDERR_FILENO) || mpirun_has_terminal();
}

double cli_peak_memory_bytes(void) {
    /* getrusage is the second choice: it counts what the parent held before exec. */
    double kibibytes = 0;
    FILE *status = fopen("/proc/self/status", "r");
    if (status) {
        for (char line[256]; fgets(line, sizeof line, status);)
            if (starts_with(line, "VmHWM:"))
                kibibytes = strtod(strchr(line, ':') + 1, NULL);
        fclose(status);
    }
    struct rusage usage;
    if (kibibytes == 0 && getrusage(RUSAGE_SELF, &usage) == 0)
        kibibytes = (double)usage.ru_maxrss;
    return 1024 * kibibytes;
}
