/* The life of a run: the solver and the output are ready before the command starts. */
#include "run.h"

#include "arguments/options.h"
#include "print/text.h"
#include "process/signals.h"
#include <stdlib.h>
#include <string.h>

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
    if (arguments->command->id != CLI_COUNTS) /* whose time is part of its question */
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
    cli_remove_on_signal(CLI_RESULT_FILE,
                         status == BTEXP_OK ? btexp_output_partial_path(run->output) : NULL);
    return status;
}

static btexp_status open_table(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    if (cli_table_is_printed(arguments)) {
        CLI_TRY(btexp_output_open_stream(run->comm, stdout, &run->table));
    } else {
        cli_hold_signals();
        btexp_status status =
            btexp_output_open_text(run->comm, arguments->table, arguments->operands,
                                   arguments->operand_count, &run->table);
        cli_remove_on_signal(CLI_TABLE_FILE, btexp_output_partial_path(run->table));
        CLI_TRY(status);
    }
    return arguments->output ? btexp_output_check_apart(run->table, run->output) : BTEXP_OK;
}

static btexp_status set_up_and_run(cli_run *run) {
    const cli_command *command = run->arguments->command;
    CLI_TRY(btexp_report_create(&run->report));
    CLI_TRY(btexp_report_set_text(run->report, "command", command->name));
    report_command_line(run);
    CLI_TRY(create_solver(run));
    if (command->writes_result)
        CLI_TRY(open_output(run));
    if (run->arguments->table)
        CLI_TRY(open_table(run));
    CLI_TRY(command->run(run));
    return cli_flush_output(run);
}

btexp_status cli_execute(MPI_Comm comm, const cli_arguments *arguments) {
    cli_run run = {.arguments = arguments, .comm = comm};
    MPI_Comm_rank(run.comm, &run.rank);
    MPI_Comm_size(run.comm, &run.ranks);
    if (run.rank == 0 && !arguments->quiet)
        cli_progress_start(&run.progress, arguments->progress);

    btexp_status status = set_up_and_run(&run);

    cli_progress_clear(&run.progress);
    if (status != BTEXP_OK)
        cli_set_message("%s", cli_message()); /* cleaning up may change the library's */
    btexp_output_close(run.output);
    btexp_output_close(run.table);
    cli_remove_on_signal(CLI_RESULT_FILE, NULL);
    cli_remove_on_signal(CLI_TABLE_FILE, NULL);
    for (int i = 0; i < CLI_MOST_OPERANDS; i++) {
        btexp_input_close(run.inputs[i]);
        btexp_series_destroy(run.operands[i]);
    }
    for (int i = 0; i < CLI_MOST_RESULTS; i++)
        btexp_series_destroy(run.results[i]);
    btexp_answer_destroy(run.answer);
    btexp_question_destroy(run.question);
    free(run.start.values);
    cli_phases_release(&run.phases);
    btexp_counts_destroy(run.counts);
    btexp_process_destroy(run.process);
    btexp_fluid_destroy(run.model);
    btexp_solver_destroy(run.solver);
    btexp_report_destroy(run.report);
    return status;
}
