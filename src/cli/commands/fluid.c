#include "answer.h"
#include "commands/fluid_model.h"
#include "commands/fluid_question.h"
#include "commands/start.h"
#include "print/fluid_tables.h"
#include "print/summary.h"
#include "print/text.h"
#include "print/tidy_table.h"
#include <math.h>

enum { CURVE_POINTS = 200 /* smooth at the width of a plot */ };

static bool has_noise_or_start(const btexp_fluid *model) {
    for (int phase = 0; phase < btexp_fluid_phases(model); phase++)
        if (btexp_fluid_variance(model, phase) > 0)
            return true;
    return !isnan(btexp_fluid_start(model, 0));
}

/* Command lines that release 1 accepts keep their main dataset, the Erlang curve. */
static bool erlang_curve_leads(const cli_run *run) {
    static const char *const later_options[] = {"--start", "--target", "--floor", "--ceiling"};
    const cli_arguments *arguments = run->arguments;
    for (int i = 0; i < CLI_COUNT(later_options); i++)
        if (cli_was_given(arguments, later_options[i]))
            return false;
    return arguments->output && arguments->horizons.count == 1 && !has_noise_or_start(run->model);
}

static btexp_status ask(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(cli_begin_question(run, arguments->horizons));
    btexp_question *question = run->question;
    CLI_TRY(btexp_question_set_levels(question, arguments->levels.count, arguments->levels.values));
    CLI_TRY(btexp_question_set_target(question, arguments->target));
    if (!cli_output_holds_one_array(run))
        CLI_TRY(btexp_question_set_curve(question, CURVE_POINTS));
    bool stages_chosen = !arguments->stages && erlang_curve_leads(run);
    return btexp_question_set_stages(question,
                                     stages_chosen ? BTEXP_STAGES_CHOSEN : arguments->stages);
}

static btexp_status output_erlang_curve(cli_run *run) {
    const btexp_series *curve = btexp_answer_erlang_curve(run->answer);
    if (!curve)
        return BTEXP_OK;
    CLI_TRY(btexp_output_add_series(run->output, "passage", curve, BTEXP_LAYOUT_ROWS_FIRST));
    return btexp_output_add_series(run->output, "time", btexp_answer_erlang_times(run->answer),
                                   BTEXP_LAYOUT_VECTOR);
}

static btexp_status write_file(cli_run *run) {
    bool erlang_first = erlang_curve_leads(run);
    if (erlang_first)
        CLI_TRY(output_erlang_curve(run));
    CLI_TRY(cli_output_answer(run, run->answer));
    if (!erlang_first)
        CLI_TRY(output_erlang_curve(run));
    return cli_write_result(run);
}

static void print_table_in_summary(const cli_run *run, const void *answer) {
    const int64_t *shape = btexp_answer_dimensions(answer, "probability");
    int64_t horizons = shape[0], rows = horizons * shape[1];
    if (run->arguments->output && (horizons == 1 || rows <= CLI_MOST_ROWS_IN_SUMMARY))
        cli_print_passage_table(run, stderr);
}

static void print_size(const btexp_report *report, FILE *stream) {
    cli_print_question_size(report, "horizon", "horizons", stream);
}

/* The error line covers neither curve, so each that is written gets a line of its own. */
static void print_curve_lines(const cli_run *run, const void *answer) {
    if (btexp_answer_values(answer, "curve")) {
        cli_print_label(stderr, "curve");
        fprintf(stderr, "/curve has its own figures in /curve_error, up to %s (absolute)\n",
                cli_rounded_up(cli_largest_in_answer(answer, "curve_error")).text);
    }
    int64_t stages = btexp_report_integer(run->report, "stages");
    bool one_array = cli_output_holds_one_array(run);
    if (stages > 1 && (!one_array || erlang_curve_leads(run))) {
        cli_print_label(stderr, "erlang");
        fprintf(stderr, "%s is at random times of up to %s, not at fixed ones\n",
                one_array ? "the result" : "/passage", cli_counted(stages, "stage").text);
    }
}

static btexp_status present(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(arguments->output ? write_file(run) : cli_take_report(run));
    CLI_TRY(cli_write_table(run, cli_put_tidy_passages));
    CLI_TRY(cli_print_answer(run, cli_print_passage_table));
    char measure[32];
    snprintf(measure, sizeof measure, "%s, at the horizon%s",
             arguments->tails ? "relative" : "absolute", arguments->horizons.count > 1 ? "s" : "");
    cli_summarise(run, &(cli_summary){.print_size = print_size,
                                      .print_lines = print_table_in_summary,
                                      .print_caveats = print_curve_lines,
                                      .add_json = cli_json_add_answer,
                                      .answer = run->answer,
                                      .error_measure = measure});
    return BTEXP_OK;
}

static btexp_status run_fluid(cli_run *run) {
    CLI_TRY(cli_load_fluid_model(run));
    CLI_TRY(cli_resolve_start(run));
    CLI_TRY(cli_agree(run, ask(run)));
    CLI_TRY(cli_blame(btexp_fluid_passages(run->solver, run->model, run->question, &run->answer),
                      run->arguments->operands[0]));
    return present(run);
}

const cli_command cli_fluid = {
    .id = CLI_FLUID,
    .name = "fluid",
    .operands = {"MODEL"},
    .purpose = "how likely a queue is to empty or overflow, or an insurer to be ruined",
    .description =
        "From each level and phase, the probability that the level reaches the target by\n"
        "each horizon. MODEL has a row for each phase: the generator's row, the rate, and\n"
        "optionally a clock weight (0 for a phase that takes no time, such as a claim)\n"
        "and a variance. One BARRIER may lie on the far side of the levels: X or\n"
        "X:reflect, where the level waits, or X:absorb, where it stops for good.\n"
        "A LIST has numbers and ranges FIRST:STEP:LAST, such as 1,2,5 or 0:0.5:10,20.\n"
        "Prints a table. An .h5 or .mat result has /probability (horizon, level, phase),\n"
        "/mixed with a start, and /curve over /curve_time, each with its error figures.\n",
    .examples = "  btexp fluid queue.txt --horizon 10 --level 0,1,5\n"
                "  btexp fluid queue.txt --horizon 1:1:10,inf --level -1,2 --start stationary\n"
                "  btexp fluid queue.txt --horizon 10 --level 0 --target 4 --floor 0\n"
                "  btexp fluid queue.txt --horizon 1:1:10 --level 1,5 --table answers.csv\n"
                "  btexp fluid insurer.txt --horizon 10 --level 100 --tails -o ruin.h5\n",
    .writes_result = true,
    .json_alone = true,
    .run = run_fluid,
};
