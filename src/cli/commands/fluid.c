#include "commands/fluid_model.h"
#include "print/json.h"
#include "print/summary.h"
#include "print/text.h"
#include <math.h>
#include <stdlib.h>

/* Returns what is lost by printing only 12 digits. */
static double print_probability(double value, FILE *stream) {
    char digits[32];
    snprintf(digits, sizeof digits, "%.12g", value);
    fprintf(stream, " %-18s", digits);
    return fabs(strtod(digits, NULL) - value);
}

/* Comment lines, then a row for each level: a person and numpy.loadtxt can both read it. */
static void print_table(const cli_run *run, const btexp_passage *result, FILE *stream) {
    const cli_list *levels = &run->arguments->levels;
    int phases = btexp_fluid_phases(run->model);
    if (isfinite(run->arguments->horizon))
        fprintf(stream, "# P[the level reaches 0 by time %s]",
                cli_exact(run->arguments->horizon).text);
    else
        fputs("# P[the level ever reaches 0]", stream);
    fprintf(stream, ", by starting level and phase\n# %-8s", "level");
    for (int phase = 0; phase < phases; phase++)
        fprintf(stream, " phase_%-12d", phase + 1);
    fputs(" error\n", stream);

    const double *value = btexp_passage_at_horizon(result), *error = btexp_passage_error(result);
    for (int level = 0; level < levels->count; level++) {
        double largest_error = 0;
        fprintf(stream, "  %-8s", cli_exact(levels->values[level]).text);
        for (int phase = 0; phase < phases; phase++, value++, error++)
            largest_error = fmax(largest_error, *error + print_probability(*value, stream));
        fprintf(stream, " %s\n", cli_rounded_up(largest_error).text);
    }
}

static void print_table_in_summary(const cli_run *run, const void *result) {
    if (run->arguments->output)
        print_table(run, result, stderr);
}

static void add_json(const cli_run *run, const void *result) {
    int levels = run->arguments->levels.count, phases = btexp_fluid_phases(run->model);
    cli_json_add_vector("level", levels, btexp_passage_levels(result));
    cli_json_add_matrix("at_horizon", levels, phases, btexp_passage_at_horizon(result));
    cli_json_add_matrix("at_horizon_error", levels, phases, btexp_passage_error(result));
}

static btexp_status write_file(cli_run *run, const btexp_passage *result) {
    btexp_output *output = run->output;
    const int64_t shape[] = {run->arguments->levels.count, btexp_fluid_phases(run->model)};
    CLI_TRY(btexp_output_add_series(output, "passage", btexp_passage_curve(result),
                                    BTEXP_LAYOUT_ROWS_FIRST));
    CLI_TRY(
        btexp_output_add_series(output, "time", btexp_passage_times(result), BTEXP_LAYOUT_VECTOR));
    CLI_TRY(btexp_output_add_array(output, "level", 1, shape, btexp_passage_levels(result)));
    CLI_TRY(
        btexp_output_add_array(output, "at_horizon", 2, shape, btexp_passage_at_horizon(result)));
    CLI_TRY(
        btexp_output_add_array(output, "at_horizon_error", 2, shape, btexp_passage_error(result)));
    return cli_write_result(run);
}

static btexp_status present(cli_run *run, const btexp_passage *result) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(arguments->output ? write_file(run, result) : cli_take_report(run));
    cli_progress_clear(&run->progress);
    if (run->rank == 0 && !arguments->output && !arguments->json)
        print_table(run, result, stdout);
    CLI_TRY(cli_flush_output(run));
    cli_summarise(run, &(cli_summary){.print_size = cli_print_fluid_size,
                                      .print_lines = print_table_in_summary,
                                      .add_json = add_json,
                                      .answer = result,
                                      .error_measure = arguments->tails ? "relative" : "absolute"});
    return BTEXP_OK;
}

static btexp_status run_fluid(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(cli_load_fluid_model(run));
    btexp_passage *result = NULL;
    CLI_TRY(cli_blame(btexp_fluid_passage(run->solver, run->model, arguments->horizon,
                                          arguments->stages, arguments->levels.count,
                                          arguments->levels.values, &result),
                      arguments->operands[0]));
    btexp_status status = present(run, result);
    btexp_passage_destroy(result);
    return status;
}

const cli_command cli_fluid = {
    .id = CLI_FLUID,
    .name = "fluid",
    .operands = {"MODEL"},
    .purpose = "how likely a fluid queue is to empty, or an insurer to be ruined",
    .description =
        "From each level and phase, the probability that the level reaches 0 by the\n"
        "horizon. MODEL has a row for each phase: the generator's row, the rate, and\n"
        "optionally a clock weight (0 for a phase that takes no time, such as a claim).\n"
        "Prints a table of levels by phases. With -o it also writes the whole curve,\n"
        "/passage (L, n, m) over /time (n), and /level, /at_horizon, /at_horizon_error.\n",
    .examples = "  btexp fluid queue.txt --horizon 10 --level 0,1,5\n"
                "  btexp fluid queue.txt --horizon inf --level -1,2\n"
                "  btexp fluid insurer.txt --horizon 10 --level 100 --tails -o ruin.h5\n",
    .writes_result = true,
    .json_alone = true,
    .run = run_fluid,
};
