#include "run.h"

#include "arguments.h"
#include "launch.h"
#include "signals.h"
#include "text.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static btexp_status set_method_options(btexp_solver *solver, const cli_arguments *arguments) {
    CLI_TRY(btexp_solver_set_method(solver, arguments->method));
    CLI_TRY(btexp_solver_set_tails(solver, arguments->tails));
    CLI_TRY(btexp_solver_set_points(solver, arguments->points));
    CLI_TRY(btexp_solver_set_embedding(solver, arguments->embedding));
    CLI_TRY(btexp_solver_set_scaling(solver, !arguments->no_scaling));
    /* The epsilon of a circulant is part of the matrix, not of a method. */
    if (cli_was_given(arguments, "--epsilon") && arguments->command->id != CLI_CIRCULANT)
        CLI_TRY(btexp_solver_set_epsilon(solver, arguments->epsilon.real, arguments->epsilon.imag));
    return btexp_solver_check_options(solver);
}

/* Ranks may run on different CPUs, so a kernel can fail on some alone. */
static btexp_status set_kernel(const cli_run *run) {
    int unusable = btexp_solver_set_kernel(run->solver, run->arguments->kernel) != BTEXP_OK;
    MPI_Allreduce(MPI_IN_PLACE, &unusable, 1, MPI_INT, MPI_MAX, run->comm);
    return unusable ? CLI_FAIL(BTEXP_ERROR_ARGUMENT, "this CPU cannot run the kernel that --kernel "
                                                     "names; 'btexp --version' lists those it can")
                    : BTEXP_OK;
}

static btexp_status create_solver(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(btexp_solver_create(run->comm, &run->solver));
    if (cli_was_given(arguments, "--kernel"))
        CLI_TRY(set_kernel(run));
    CLI_TRY(btexp_solver_set_time(run->solver, arguments->time));
    CLI_TRY(btexp_solver_set_tolerance(run->solver, arguments->tolerance));
    int ranks = arguments->ranks ? arguments->ranks : run->ranks;
    if (arguments->groups > ranks)
        return CLI_FAIL(BTEXP_ERROR_ARGUMENT, "cannot form %d groups from %s", arguments->groups,
                        cli_counted(ranks, "rank").text);
    CLI_TRY(btexp_solver_set_groups(run->solver, arguments->groups));
    if (run->rank == 0) {
        CLI_TRY(btexp_solver_set_progress(run->solver, cli_progress_update, &run->progress));
        CLI_TRY(btexp_solver_set_notice(run->solver, cli_progress_notice, &run->progress));
    }
    return set_method_options(run->solver, arguments);
}

/* A line that is too long for a report loses words from its end. */
static void report_command_line(const cli_run *run) {
    char *line = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&line, &length);
    if (!stream)
        return;
    fputs("btexp", stream);
    for (int at = 0; at < run->arguments->word_count; at++) {
        fputc(' ', stream);
        cli_put_shell_word(stream, run->arguments->words[at]);
    }
    if (fclose(stream) == 0)
        while (btexp_report_set_text(run->report, "command_line", line) != BTEXP_OK) {
            char *cut = length > 4 ? memrchr(line, ' ', length - 4) : NULL;
            if (!cut)
                break;
            memcpy(cut, " ...", 5);
            length = strlen(line);
        }
    free(line);
}

static btexp_status open_output(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    if (!arguments->output)
        return btexp_output_open_stream(run->comm, stdout, &run->output);
    cli_hold_signals();
    btexp_status status = btexp_output_open(run->comm, arguments->output, arguments->operands,
                                            arguments->operand_count, &run->output);
    cli_remove_on_signal(status == BTEXP_OK ? btexp_output_partial_path(run->output) : NULL);
    return status;
}

static btexp_status set_up_and_run(cli_run *run) {
    const cli_command *command = run->arguments->command;
    CLI_TRY(btexp_report_create(&run->report));
    CLI_TRY(btexp_report_set_text(run->report, "command", command->name));
    report_command_line(run);
    CLI_TRY(create_solver(run));
    if (command->writes_result)
        CLI_TRY(open_output(run));
    CLI_TRY(command->run(run));
    return cli_flush_output(run);
}

btexp_status cli_execute(const cli_arguments *arguments) {
    cli_run run = {.arguments = arguments, .comm = MPI_COMM_WORLD};
    MPI_Comm_rank(run.comm, &run.rank);
    MPI_Comm_size(run.comm, &run.ranks);
    if (run.rank == 0 && !arguments->quiet)
        cli_progress_start(&run.progress, arguments->progress);

    /* pending */
    int id = arguments->command->id;
    if (!btexp_output_close || (id & (CLI_FLUID | CLI_ERLANGIZE) && !btexp_fluid_passage) ||
        (id == CLI_COUNTS && !btexp_count_arrivals) ||
        (id & (CLI_CIRCULANT | CLI_APPLY | CLI_MULTIPLY) && !btexp_multiply))
        return CLI_FAIL(BTEXP_ERROR_LIBRARY, "the library lacks this part so far");
    /* end */
    btexp_status status = set_up_and_run(&run);

    cli_progress_clear(&run.progress);
    if (status != BTEXP_OK)
        cli_set_message("%s", cli_message()); /* cleaning up may change the library's */
    btexp_output_close(run.output);
    cli_remove_on_signal(NULL);
    for (int i = 0; i < CLI_MOST_OPERANDS; i++) {
        btexp_input_close(run.inputs[i]);
        btexp_series_destroy(run.operands[i]);
    }
    for (int i = 0; i < CLI_MOST_RESULTS; i++)
        btexp_series_destroy(run.results[i]);
    if (run.model)
        btexp_fluid_destroy(run.model);
    btexp_solver_destroy(run.solver);
    btexp_report_destroy(run.report);
    return status;
}

btexp_status cli_open_input(cli_run *run, int index, btexp_input_role role, int block_rows) {
    double started = MPI_Wtime();
    CLI_TRY(btexp_input_open(run->comm, run->arguments->operands[index], role, block_rows,
                             &run->inputs[index]));
    run->seconds_read += MPI_Wtime() - started;
    return BTEXP_OK;
}

btexp_status cli_read_input(cli_run *run, int index, int64_t blocks) {
    double started = MPI_Wtime();
    cli_progress_update(&run->progress, "reading", -1);
    CLI_TRY(btexp_input_read(run->inputs[index], blocks, &run->operands[index]));
    btexp_input_close(run->inputs[index]);
    run->inputs[index] = NULL;
    run->seconds_read += MPI_Wtime() - started;
    return BTEXP_OK;
}

btexp_status cli_load_input(cli_run *run, int index, btexp_input_role role, int64_t blocks) {
    CLI_TRY(cli_open_input(run, index, role, 0));
    return cli_read_input(run, index, blocks);
}

btexp_status cli_create_result(cli_run *run, int index, const btexp_series *model) {
    int64_t blocks = btexp_series_blocks(model);
    int rows = btexp_series_rows(model), columns = btexp_series_columns(model);
    CLI_TRY(btexp_output_check_size(run->output, blocks, rows, columns));
    return btexp_series_create(run->comm, blocks, rows, columns, &run->results[index]);
}

bool cli_output_holds_one_array(const cli_run *run) {
    const char *path = run->arguments->output, *extension = path ? strrchr(path, '.') : NULL;
    return !extension ||
           (strcasecmp(extension, ".h5") != 0 && strcasecmp(extension, ".hdf5") != 0 &&
            strcasecmp(extension, ".mat") != 0);
}

double cli_largest_over_ranks(const cli_run *run, double value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, run->comm);
    return value;
}

static btexp_status report_peak_memory(const cli_run *run) {
    return btexp_report_set_integer(run->report, "peak_memory_bytes",
                                    (int64_t)cli_largest_over_ranks(run, cli_peak_memory_bytes()));
}

btexp_status cli_take_report(cli_run *run) {
    CLI_TRY(btexp_report_merge(run->report, btexp_solver_report(run->solver)));
    if (run->arguments->operand_count > 0)
        CLI_TRY(btexp_report_set_real(run->report, "seconds_read",
                                      cli_largest_over_ranks(run, run->seconds_read)));
    return report_peak_memory(run);
}

btexp_status cli_write_result(cli_run *run) {
    CLI_TRY(cli_take_report(run));
    if (run->arguments->output)
        cli_progress_update(&run->progress, "writing", -1);
    else
        cli_progress_clear(&run->progress);
    double started = MPI_Wtime();
    CLI_TRY(btexp_output_commit(run->output, run->report));
    CLI_TRY(btexp_report_set_real(run->report, "seconds_write",
                                  cli_largest_over_ranks(run, MPI_Wtime() - started)));
    return report_peak_memory(run);
}

btexp_status cli_flush_output(const cli_run *run) {
    int cause = 0;
    if (run->rank == 0 && (fflush(stdout) != 0 || ferror(stdout)))
        cause = errno ? errno : EIO;
    MPI_Bcast(&cause, 1, MPI_INT, 0, run->comm);
    return cause ? CLI_FAIL(BTEXP_ERROR_OUTPUT, "cannot write to standard output: %s",
                            strerror(cause))
                 : BTEXP_OK;
}
