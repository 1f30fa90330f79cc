#include "process/launch.h"

#include "print/messages.h"
#include "process/signals.h"
#include <limits.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static char session_directory[PATH_MAX];

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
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

#ifdef OPEN_MPI

/* Open MPI aborts in a step without PMIx unless it was built with one of these. Asking fixes its
 * settings, so a child does it. */
static bool mpi_joins_plain_step(void) {
    static const char *const components[] = {"pmix_s1_major_version", "pmix_s2_major_version",
                                             "pmix_cray_major_version"};
    pid_t child = fork();
    if (child == 0) {
        int level, index;
        if (MPI_T_init_thread(MPI_THREAD_SINGLE, &level) == MPI_SUCCESS)
            for (int i = 0; i < CLI_COUNT(components); i++)
                if (MPI_T_cvar_get_index(components[i], &index) == MPI_SUCCESS)
                    _exit(EXIT_SUCCESS);
        _exit(EXIT_FAILURE);
    }
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

static bool mpi_may_join(cli_launcher launcher) {
    if (launcher.kind == CLI_SRUN)
        return mpi_joins_plain_step();
    return getenv("PMIX_RANK") || getenv("OMPI_COMM_WORLD_RANK") || getenv("FLUX_JOB_ID");
}

#else

static bool mpi_may_join(cli_launcher launcher) {
    (void)launcher;
    return true;
}

#endif

static void say_mpi_error(const char *cause) {
    char text[MPI_MAX_ERROR_STRING + 16];
    snprintf(text, sizeof text, "MPI failed: %s", cause);
    cli_say("error", text);
}

/* The default handler can be changed from outside, and its exit status is any number. */
// NOLINTNEXTLINE(readability-non-const-parameter)
static void end_on_mpi_error(MPI_Comm *comm, int *code, ...) {
    (void)comm;
    char cause[MPI_MAX_ERROR_STRING] = "";
    int length;
    MPI_Error_string(*code, cause, &length);
    say_mpi_error(cause);
    cli_remove_partial_files();
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    _exit(EXIT_FAILURE);
}

bool cli_start_mpi(cli_launcher launcher) {
    if (launcher.kind == CLI_ALONE || !mpi_may_join(launcher)) {
        cli_forget_launcher();
        prepare_lone_start();
    }
    if (MPI_Init(NULL, NULL) != MPI_SUCCESS) {
        say_mpi_error("it does not start");
        return false;
    }
    MPI_Errhandler handler;
    MPI_Comm_create_errhandler(end_on_mpi_error, &handler);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, handler);
    MPI_Comm_set_errhandler(MPI_COMM_SELF, handler);
    MPI_Errhandler_free(&handler);
    return true;
}

bool cli_stop_mpi(void) {
    bool stopped = MPI_Finalize() == MPI_SUCCESS;
    if (!stopped)
        say_mpi_error("it does not shut down");
    if (*session_directory)
        rmdir(session_directory);
    return stopped;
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
