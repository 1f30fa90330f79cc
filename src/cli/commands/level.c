#include "answer.h"
#include "commands/fluid_model.h"
#include "commands/fluid_question.h"
#include "commands/start.h"
#include "print/fluid_tables.h"
#include "print/summary.h"
#include "print/tidy_table.h"

static btexp_status ask(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(cli_begin_question(run, arguments->times));
    btexp_question *question = run->question;
    CLI_TRY(btexp_question_set_thresholds(question, arguments->thresholds.count,
                                          arguments->thresholds.values));
    CLI_TRY(btexp_question_set_origin(question, arguments->origin));
    CLI_TRY(btexp_question_set_by_phase(question, arguments->by_phase));
    return btexp_question_set_stages(question, arguments->stages);
}

static btexp_status write_file(cli_run *run) {
    CLI_TRY(cli_output_answer(run, run->answer));
    return cli_write_result(run);
}

static void print_table_in_summary(const cli_run *run, const void *answer) {
    const cli_arguments *arguments = run->arguments;
    const int64_t *shape = btexp_answer_dimensions(answer, "above");
    int64_t others = 1 + (arguments->floor.kind != BTEXP_NO_BARRIER) +
                     (arguments->ceiling.kind != BTEXP_NO_BARRIER);
    int64_t rows = shape[0] * (shape[1] * (arguments->by_phase ? 1 + shape[2] : 1) + others);
    if (arguments->output && rows <= CLI_MOST_ROWS_IN_SUMMARY)
        cli_print_level_table(run, stderr);
}

static void print_size(const btexp_report *report, FILE *stream) {
    cli_print_question_size(report, "time", "times", stream);
}

static btexp_status present(cli_run *run) {
    CLI_TRY(run->arguments->output ? write_file(run) : cli_take_report(run));
    CLI_TRY(cli_write_table(run, cli_put_tidy_levels));
    CLI_TRY(cli_print_answer(run, cli_print_level_table));
    const char *measure = run->arguments->tails ? "relative" : "absolute";
    cli_summarise(run, &(cli_summary){.print_size = print_size,
                                      .print_lines = print_table_in_summary,
                                      .add_json = cli_json_add_answer,
                                      .answer = run->answer,
                                      .error_measure = measure});
    return BTEXP_OK;
}

static btexp_status run_level(cli_run *run) {
    CLI_TRY(cli_load_fluid_model(run));
    CLI_TRY(cli_resolve_start(run));
    CLI_TRY(cli_agree(run, ask(run)));
    CLI_TRY(cli_blame(btexp_fluid_level(run->solver, run->model, run->question, &run->answer),
                      run->arguments->operands[0]));
    return present(run);
}

const cli_command cli_level = {
    .id = CLI_LEVEL,
    .name = "level",
    .operands = {"MODEL"},
    .purpose = "how full a fluid queue is at a given time, or in the long run",
    .description =
        "From each phase, the probability that the level is above each threshold at each\n"
        "time, and has not been absorbed. With no barrier the level moves freely; with\n"
        "--floor 0 it is a queue, and with --ceiling too, a finite buffer. A BARRIER is\n"
        "X or X:reflect, where the level waits, or X:absorb, where it stops for good.\n"
        "MODEL and LIST are as for fluid. Prints a table. An .h5 or .mat result has\n"
        "/above (time, threshold, phase), /at_floor, /at_ceiling, /mean, and /mixed with\n"
        "a start, each with its error figures.\n",
    .examples = "  btexp level queue.txt --time 1,10,inf --above 0:1:5 --floor 0\n"
                "  btexp level queue.txt --time 1:1:50 --above 2 --floor 0 --ceiling 4 -o x.h5\n"
                "  btexp level queue.txt --time 10 --above -1,0,1 --floor -3:absorb\n",
    .writes_result = true,
    .json_alone = true,
    .run = run_level,
};
