#include "process/tasks.h"

#include "print/messages.h"
#include "process/signals.h"
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* The tasks of a step start well within this of each other. */
static const unsigned seconds_for_copies = 1;

static char claim[PATH_MAX];

/* FNV-1a, with the text's end included. */
static uint64_t mix(uint64_t hash, const char *text) {
    for (const char *at = text ? text : "";; at++) {
        hash = (hash ^ (unsigned char)*at) * 0x100000001b3;
        if (!*at)
            return hash;
    }
}

static const uint64_t empty_hash = 0xcbf29ce484222325;

static uint64_t hash_of_words(const cli_arguments *arguments) {
    uint64_t hash = empty_hash;
    for (int at = 0; at < arguments->word_count; at++)
        hash = mix(hash, arguments->words[at]);
    return hash;
}

/* NULL if all goes to standard output. */
static const char *written_file(const cli_arguments *arguments) {
    if (arguments->output && arguments->command->writes_result)
        return arguments->output;
    return arguments->table && !cli_table_is_printed(arguments) ? arguments->table : NULL;
}

/* A run is known by the file that it writes, or else by its words. */
static uint64_t hash_of_run(const cli_arguments *arguments) {
    const char *file = written_file(arguments);
    return file ? mix(empty_hash, file) : hash_of_words(arguments);
}

static bool is_common(MPI_Comm comm, uint64_t value) {
    uint64_t bits[] = {value, ~value};
    MPI_Allreduce(MPI_IN_PLACE, bits, 2, MPI_UINT64_T, MPI_BAND, comm);
    return bits[0] == ~bits[1];
}

/* Hosts may mount one directory under different names, so only neighbours are compared. */
static bool directories_differ(const char *directory) {
    MPI_Comm host;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    int differ = !is_common(host, mix(empty_hash, directory));
    MPI_Comm_free(&host);
    MPI_Allreduce(MPI_IN_PLACE, &differ, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    return differ;
}

MPI_Comm cli_ranks_of_run(const cli_arguments *arguments) {
    char here[PATH_MAX];
    const char *directory = getcwd(here, sizeof here), *file = written_file(arguments);
    uint64_t run = hash_of_run(arguments);
    if (directories_differ(directory) && !(file && *file == '/'))
        run = mix(run, directory);
    if (is_common(MPI_COMM_WORLD, run))
        return MPI_COMM_WORLD;
    /* One colour has too few bits for a large farm. */
    MPI_Comm alike, same;
    MPI_Comm_split(MPI_COMM_WORLD, (int)(run >> 33), 0, &alike);
    MPI_Comm_split(alike, (int)(run & INT_MAX), 0, &same);
    MPI_Comm_free(&alike);
    return same;
}

static bool reads_standard_input(const cli_arguments *arguments) {
    for (int i = 0; i < arguments->operand_count; i++) {
        const char *source = arguments->operands[i];
        if (!strcmp(source, "-") || !strncmp(source, "-:", 2) || !strncmp(source, "/dev/", 5))
            return true;
    }
    return false;
}

/* Beside the result, where every copy looks, and special to this launch. */
static bool name_claim(const cli_arguments *arguments, char path[PATH_MAX]) {
    static const char *const marks[] = {"SLURM_JOB_ID", "SLURM_STEP_ID", "SLURM_RESTART_COUNT",
                                        "PMIX_NAMESPACE"};
    uint64_t hash = hash_of_run(arguments);
    for (int i = 0; i < CLI_COUNT(marks); i++)
        hash = mix(hash, getenv(marks[i]));
    const char *file = written_file(arguments), *slash = file ? strrchr(file, '/') : NULL;
    return snprintf(path, PATH_MAX, "%.*s.btexp-task-%016" PRIx64,
                    slash ? (int)(slash - file) + 1 : 0, slash ? file : "", hash) < PATH_MAX;
}

/* A run that was killed leaves its claim but not its lock, and its script may try again. */
static void remove_if_abandoned(const char *path) {
    int file = open(path, O_WRONLY | O_NOFOLLOW | O_CLOEXEC);
    if (file < 0)
        return;
    if (flock(file, LOCK_EX | LOCK_NB) == 0)
        unlink(path);
    close(file);
}

/* Each later copy adds a byte to the first one's claim, and the one that adds the first speaks. */
static bool answer_claim(const char *path, bool *speaks) {
    int file = open(path, O_WRONLY | O_APPEND | O_NOFOLLOW | O_CLOEXEC);
    if (file < 0)
        return false;
    *speaks = write(file, "+", 1) != 1 || lseek(file, 0, SEEK_CUR) == 1;
    close(file);
    return true;
}

/* Tasks that MPI has not joined can only meet in the file system. A script may run btexp many
 * times, so it does not wait: its first copy goes on, and the others fail. */
static bool meets_copy(cli_launcher launcher, const cli_arguments *arguments, bool *speaks) {
    char path[PATH_MAX];
    bool may_repeat = launcher.through_script || reads_standard_input(arguments);
    if ((may_repeat && !written_file(arguments)) || !name_claim(arguments, path))
        return false;
    if (launcher.through_script)
        remove_if_abandoned(path);
    cli_hold_signals();
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600), cause = errno;
    cli_remove_on_signal(CLI_CLAIM_FILE, file >= 0 ? path : NULL);
    if (file < 0)
        return cause == EEXIST && answer_claim(path, speaks);
    memcpy(claim, path, sizeof claim);
    if (launcher.through_script) {
        flock(file, LOCK_EX | LOCK_NB); /* until this process ends */
        return false;
    }
    close(file);
    sleep(seconds_for_copies);
    /* Opening it makes NFS look again. */
    file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    bool answered = lseek(file, 0, SEEK_END) > 0;
    close(file);
    *speaks = !answered;
    return answered;
}

static btexp_status refuse_copies(cli_launcher launcher) {
    char library[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(library, &length);
    return CLI_FAIL(
        BTEXP_ERROR_ARGUMENT,
        "%s started %d tasks that btexp's MPI (%.*s) cannot join, so each would solve "
        "everything; start it with %sthat MPI's own mpirun, or set BTEXP_ALONE=1 if the "
        "tasks are separate runs",
        launcher.kind == CLI_MPI_LAUNCHER ? "another MPI's launcher" : "srun", launcher.size,
        (int)strcspn(library, ",\n"), library,
        launcher.kind == CLI_SRUN ? "srun --mpi=pmix or " : "");
}

btexp_status cli_check_tasks(MPI_Comm comm, cli_launcher launcher, const cli_arguments *arguments,
                             bool *speaks) {
    if (!is_common(comm, hash_of_words(arguments)))
        return CLI_FAIL(BTEXP_ERROR_ARGUMENT,
                        "several tasks would write %s, with commands that differ; give the ranks "
                        "of a run one command, and each run a result of its own",
                        written_file(arguments));
    int joined;
    MPI_Comm_size(MPI_COMM_WORLD, &joined);
    if (joined > 1 || launcher.size <= 1)
        return BTEXP_OK;
    /* srun starts farms too, but an MPI launcher that is given btexp itself means ranks. */
    if (launcher.kind == CLI_MPI_LAUNCHER && !launcher.through_script)
        return refuse_copies(launcher);
    return meets_copy(launcher, arguments, speaks) ? refuse_copies(launcher) : BTEXP_OK;
}

void cli_leave_run(MPI_Comm *comm) {
    if (*claim)
        unlink(claim);
    cli_remove_on_signal(CLI_CLAIM_FILE, NULL);
    if (*comm != MPI_COMM_WORLD)
        MPI_Comm_free(comm);
}
