#include "arguments/arguments.h"
#include "arguments/help.h"
#include "process/blas_threads.h"
#include "process/launch.h"
#include "process/signals.h"
#include "process/tasks.h"
#include "run.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { DONE = 0, FAILED = 1, BAD_USAGE_OR_INPUT = 2 };

/* A standard stream that was closed must not lend its number to a file that we open. Its stand-in
 * is open the wrong way round, so that using it still fails. */
static void prepare_streams(void) {
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0)
            open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    /* Whole lines stay whole when a launcher forwards them. */
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
}

static int conclude(btexp_status status, bool speaks) {
    if (status == BTEXP_OK)
        return DONE;
    /* A reader such as head that has seen enough needs no message. */
    bool reader_left = cli_pipe_was_closed() && ferror(stdout);
    if (speaks && !reader_left)
        cli_say("error", cli_message());
    bool users_fault = status == BTEXP_ERROR_ARGUMENT || status == BTEXP_ERROR_INPUT;
    return users_fault ? BAD_USAGE_OR_INPUT : FAILED;
}

static btexp_status describe_program(const cli_arguments *arguments) {
    if (arguments->version)
        cli_print_version();
    else
        cli_print_help(arguments->command);
    if (fflush(stdout) != 0 || ferror(stdout))
        return CLI_FAIL(BTEXP_ERROR_OUTPUT, "cannot write to standard output: %s", strerror(errno));
    return BTEXP_OK;
}

/* A launcher kills all ranks when one fails, so even after bad usage none leaves before rank 0
 * has spoken. */
static int run_on_ranks(cli_launcher launcher, const cli_arguments *arguments,
                        btexp_status status) {
    if (!cli_start_mpi(launcher))
        return FAILED;
    /* A line that was refused is known by its words alone. */
    cli_arguments words = {.word_count = arguments->word_count, .words = arguments->words};
    MPI_Comm comm = cli_ranks_of_run(status == BTEXP_OK ? arguments : &words);
    int rank;
    MPI_Comm_rank(comm, &rank);
    bool speaks = rank == 0;
    if (status == BTEXP_OK)
        status = cli_check_tasks(comm, launcher, arguments, &speaks);
    if (status == BTEXP_OK)
        status = cli_execute(comm, arguments);
    int exit_status = conclude(status, speaks);
    MPI_Barrier(comm);
    cli_leave_run(&comm);
    return cli_stop_mpi() || exit_status != DONE ? exit_status : FAILED;
}

int main(int argc, char **argv) {
    cli_finish_blas_start();
    prepare_streams();
    cli_handle_signals();
    btexp_set_option_namer(cli_flag_of);

    cli_arguments arguments;
    btexp_status status = cli_parse(argc, argv, &arguments);
    cli_launcher launcher = cli_find_launcher();
    bool repeats_first = launcher.rank > 0 && !launcher.through_script;
    int exit_status;
    if (status == BTEXP_OK && (arguments.help || arguments.version))
        exit_status = repeats_first ? DONE : conclude(describe_program(&arguments), true);
    else if (status != BTEXP_OK && launcher.kind == CLI_ALONE)
        exit_status = conclude(status, true);
    else
        exit_status = run_on_ranks(launcher, &arguments, status);
    cli_arguments_release(&arguments);
    return exit_status;
}
