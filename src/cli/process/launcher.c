/* A launcher's variables outlive their meaning: shells, later steps and batch jobs inherit them. */
#include "process/launcher.h"

#include "print/messages.h"
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const cli_launcher alone = {.kind = CLI_ALONE};

static bool starts_with(const char *text, const char *prefix) {
    return text && strncmp(text, prefix, strlen(prefix)) == 0;
}

static int number_in(const char *variable) {
    const char *text = variable ? getenv(variable) : NULL;
    return text ? (int)strtol(text, NULL, 10) : 0;
}

/* The rest of the first entry of /proc/PROCESS/NAME that starts with `key`, to be freed; or NULL.
 */
static char *process_entry(int process, const char *name, char separator, const char *key) {
    char path[64], *entry = NULL;
    snprintf(path, sizeof path, "/proc/%d/%s", process, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return NULL;
    bool found = false;
    for (size_t room = 0; !found && getdelim(&entry, &room, separator, file) > 0;)
        found = starts_with(entry, key);
    char *rest = found ? strdup(entry + strlen(key)) : NULL;
    free(entry);
    fclose(file);
    return rest;
}

static bool parent_has(const char *variable) {
    char key[64];
    snprintf(key, sizeof key, "%s=", variable);
    char *value = process_entry(getppid(), "environ", '\0', key);
    bool found = value != NULL;
    free(value);
    return found;
}

/* A batch job keeps every variable of a step that sent it, but its daemon calls itself
 * "slurmstepd: [JOB.batch]". */
static bool is_in_batch_script(void) {
    char *parent = process_entry(number_in("SLURM_TASK_PID"), "status", '\n', "PPid:");
    int daemon = parent ? (int)strtol(parent, NULL, 10) : 0;
    char *title = process_entry(daemon, "cmdline", '\0', "slurmstepd: ");
    bool batch = title && strstr(title, ".batch");
    free(parent);
    free(title);
    return batch;
}

static cli_launcher launched(cli_launcher_kind kind, const char *rank_variable,
                             const char *size_variable) {
    int rank = number_in(rank_variable), size = number_in(size_variable);
    return (cli_launcher){kind, rank, size > rank ? size : rank + 1, parent_has(rank_variable)};
}

/* srun names its process managers "JOB.STEP", which shows whether they serve this step. */
static bool names_this_step(const char *text) {
    const char *job = getenv("SLURM_JOB_ID"), *step = getenv("SLURM_STEP_ID");
    char name[64];
    snprintf(name, sizeof name, "%s.%s", job ? job : "", step ? step : "");
    return strcmp(text, name) == 0;
}

/* The "JOB.STEP" of a variable that srun has set; else NULL. */
static const char *step_in(const char *variable, const char *prefix) {
    const char *text = getenv(variable);
    if (!getenv("SLURM_JOB_ID") || !starts_with(text, prefix))
        return NULL;
    text += strlen(prefix);
    return strchr(text, '.') && !text[strspn(text, "0123456789.")] ? text : NULL;
}

/* Only under --pty does a task have a terminal of its own. */
static bool has_srun_terminal(void) {
    int terminal = getenv("SLURM_PTY_PORT") ? open("/dev/tty", O_RDONLY | O_CLOEXEC) : -1;
    if (terminal >= 0)
        close(terminal);
    return terminal >= 0;
}

static cli_launcher find_step(const char *pmix_step) {
    if (!getenv("SLURM_STEP_ID") || is_in_batch_script())
        return alone;
    /* The components of a heterogeneous step go by the first one's name. */
    bool pmix = pmix_step && (names_this_step(pmix_step) || getenv("SLURM_HET_SIZE"));
    cli_launcher step =
        launched(pmix ? CLI_SRUN_PMIX : CLI_SRUN, "SLURM_PROCID", "SLURM_STEP_NUM_TASKS");
    bool typed = step.through_script && has_srun_terminal();
    bool single = step.size == 1 && !getenv("SLURM_HET_SIZE");
    return typed || single ? alone : step;
}

cli_launcher cli_find_launcher(void) {
    if (number_in("BTEXP_ALONE"))
        return alone;
    /* These come first, since they may themselves run in a step. */
    if (getenv("OMPI_COMM_WORLD_RANK"))
        return launched(CLI_MPI_LAUNCHER, "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE");
    if (getenv("MV2_COMM_WORLD_RANK"))
        return launched(CLI_MPI_LAUNCHER, "MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE");
    if ((getenv("PMI_RANK") || getenv("PMI_SIZE")) && !step_in("PMI_JOBID", ""))
        return launched(CLI_MPI_LAUNCHER, "PMI_RANK", "PMI_SIZE");
    const char *pmix_step = step_in("PMIX_NAMESPACE", "slurm.pmix.");
    if (getenv("PMIX_RANK") && !pmix_step)
        return launched(CLI_MPI_LAUNCHER, "PMIX_RANK", NULL);
    return find_step(pmix_step);
}

static bool is_launchers(const char *entry) {
    /* Open MPI 4 takes a step's id for a direct launch, and a node list for a daemon to ask. */
    static const char *const prefixes[] = {
        "SLURM_STEP",    "SLURM_NODELIST=",    "SLURM_JOBID=",   "PMI_",         "PMIX_RANK=",
        "PMIX_ID=",      "PMIX_NAMESPACE=",    "PMIX_SERVER_",   "PMIX_DSTORE_", "OMPI_COMM_",
        "OMPI_MCA_ess=", "OMPI_MCA_ess_base_", "OMPI_MCA_pmix=", "MV2_COMM_"};
    for (int i = 0; i < CLI_COUNT(prefixes); i++)
        if (starts_with(entry, prefixes[i]))
            return true;
    return getenv("OMPI_MCA_orte_local_daemon_uri") && starts_with(entry, "OMPI_MCA_orte_") &&
           !starts_with(entry, "OMPI_MCA_orte_local_daemon_uri=");
}

void cli_forget_launcher(void) {
    for (int at = 0; environ[at];) {
        const char *entry = environ[at];
        if (is_launchers(entry)) {
            char name[128];
            snprintf(name, sizeof name, "%.*s", (int)strcspn(entry, "="), entry);
            unsetenv(name);
        }
        at += environ[at] == entry;
    }
    unsetenv("OMPI_MCA_orte_local_daemon_uri");
}
