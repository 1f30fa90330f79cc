/* One run of a command: what it holds, and the steps that all commands share. Every rank makes
 * the same calls, and only rank 0 prints. What a run holds is released when it ends. */
#ifndef BT_CLI_RUN_H
#define BT_CLI_RUN_H

#include "arguments/options.h"
#include "phases.h"
#include "print/messages.h"
#include "print/progress.h"
#include <btexp/btexp.h>

enum { CLI_MOST_RESULTS = 2 };

struct cli_run {
    const cli_arguments *arguments;
    MPI_Comm comm;
    int rank, ranks;
    btexp_solver *solver; /* with the options of the command line */
    btexp_output *output;
    btexp_output *table;  /* NULL without --table */
    btexp_report *report; /* the result's attributes, and the summary */
    btexp_input *inputs[CLI_MOST_OPERANDS];
    btexp_series *operands[CLI_MOST_OPERANDS], *results[CLI_MOST_RESULTS];
    btexp_fluid *model;
    btexp_process *process;
    btexp_counts *counts;
    cli_phases phases;
    cli_list start;
    btexp_question *question;
    btexp_answer *answer;
    cli_progress progress;
    double seconds_read;
};

/* Sets up, runs the command and cleans up. */
btexp_status cli_execute(MPI_Comm comm, const cli_arguments *arguments);

unsigned cli_read_flags(const cli_run *run);

/* For the summary and the result's attributes. */
btexp_status cli_report_reading(cli_run *run, const char *reading, const char *notes);

/* Opens operand `index` as inputs[index]; the other arguments are those of btexp_input_open. */
btexp_status cli_open_input(cli_run *run, int index, btexp_input_role role, int block_rows);

/* Reads the input into operands[index], padded or cut to `blocks` (0: as it is), and closes it. */
btexp_status cli_read_input(cli_run *run, int index, int64_t blocks);

/* Both of the above, for a file that tells its own block height. */
btexp_status cli_load_input(cli_run *run, int index, btexp_input_role role, int64_t blocks);

/* Makes results[index] a series of the shape of `model`, if the output has room for one. */
btexp_status cli_create_result(cli_run *run, int index, const btexp_series *model);

/* Tables and .npy files get only the first dataset. */
bool cli_output_holds_one_array(const cli_run *run);

/* The status of a step that is not collective, made the same on all ranks. */
btexp_status cli_agree(const cli_run *run, btexp_status status);

double cli_largest_over_ranks(const cli_run *run, double value);

/* Adds the solver's report, the time of reading and the peak memory to the run's report. */
btexp_status cli_take_report(cli_run *run);

/* Takes the report, and writes it with the datasets that the output has been given. */
btexp_status cli_write_result(cli_run *run);

/* Writes the file of --table, if there is one. The writer's context is the run. */
btexp_status cli_write_table(cli_run *run, btexp_text_writer write);

/* Whether the table for people goes to standard output: no file, JSON or CSV takes its place. */
bool cli_prints_answer(const cli_run *run);

/* Fails on all ranks if what rank 0 has printed could not be written. */
btexp_status cli_flush_output(const cli_run *run);

#endif
