#include "commands/start.h"
#include "print/summary.h"
#include "print/text.h"

#include <inttypes.h>
#include <math.h>

enum { COLUMNS = 3, ROWS_AT_ONCE = 2048 };

/* The rows reach rank 0 a few at a time, because no rank may have room for all. */
static btexp_status print_table(const cli_run *run, const btexp_counts *result) {
    const btexp_series *columns[COLUMNS] = {btexp_counts_pmf(result), btexp_counts_cdf(result),
                                            btexp_counts_tail(result)};
    int64_t rows = btexp_series_blocks(columns[0]);
    if (run->rank == 0)
        printf("# %-8s %-24s %-24s %s\n", "k", "P[N=k]", "P[N<=k]", "P[N>k]");
    for (int64_t first = 0; first < rows; first += ROWS_AT_ONCE) {
        int64_t count = rows - first < ROWS_AT_ONCE ? rows - first : ROWS_AT_ONCE;
        double values[COLUMNS][ROWS_AT_ONCE];
        for (int column = 0; column < COLUMNS; column++)
            CLI_TRY(btexp_series_fetch(columns[column], first, count, values[column]));
        for (int64_t row = 0; run->rank == 0 && row < count; row++)
            printf("  %-8" PRId64 " %-24.17g %-24.17g %.17g\n", first + row, values[0][row],
                   values[1][row], values[2][row]);
        CLI_TRY(cli_flush_output(run));
    }
    return BTEXP_OK;
}

static void print_quantiles(const btexp_report *report) {
    static const struct {
        const char *name, *label;
    } quantiles[] = {{"quantile_50", "50%"},
                     {"quantile_90", "90%"},
                     {"quantile_99", "99%"},
                     {"quantile_99_9", "99.9%"}};
    cli_print_label(stderr, "quantiles");
    for (int i = 0; i < CLI_COUNT(quantiles); i++) {
        bool in_window = cli_reports(report, quantiles[i].name);
        fprintf(stderr, "%s%s: %.0f%s", i ? ", " : "", quantiles[i].label,
                btexp_report_real(report, in_window ? quantiles[i].name : "blocks"),
                in_window ? "" : " or more");
    }
    fputc('\n', stderr);
}

static void print_statistics(const cli_run *run, const void *result) {
    const btexp_report *report = run->report;
    double variance = btexp_report_real(report, "variance");
    cli_print_label(stderr, "mean");
    fprintf(stderr, "%.10g\n", btexp_report_real(report, "mean"));
    cli_print_label(stderr, "variance");
    fprintf(stderr, "%.10g (standard deviation %.6g)\n", variance, sqrt(fmax(variance, 0)));
    print_quantiles(report);
    cli_print_label(stderr, "left out");
    fprintf(stderr, "P[N >= %" PRId64 "] = %.2g\n", btexp_series_blocks(btexp_counts_pmf(result)),
            btexp_report_real(report, "mass_beyond"));
}

static btexp_status write_file(cli_run *run, const btexp_counts *result) {
    const struct {
        const char *name;
        const btexp_series *series;
    } datasets[] = {{"pmf", btexp_counts_pmf(result)},
                    {"cdf", btexp_counts_cdf(result)},
                    {"tail", btexp_counts_tail(result)},
                    {"block_error", btexp_counts_pmf_error(result)}};
    for (int i = 0; i < CLI_COUNT(datasets); i++)
        if (datasets[i].series)
            CLI_TRY(btexp_output_add_series(run->output, datasets[i].name, datasets[i].series,
                                            BTEXP_LAYOUT_VECTOR));
    const int64_t phases = btexp_series_rows(run->operands[0]);
    CLI_TRY(btexp_output_add_array(run->output, "start", 1, &phases, btexp_counts_start(result)));
    return cli_write_result(run);
}

static btexp_status present(cli_run *run, const btexp_counts *result) {
    CLI_TRY(run->arguments->output ? write_file(run, result) : cli_take_report(run));
    cli_progress_clear(&run->progress);
    if (!run->arguments->output && !run->arguments->json)
        CLI_TRY(print_table(run, result));
    cli_summarise(run, &(cli_summary){.print_lines = print_statistics, .answer = result});
    return BTEXP_OK;
}

static btexp_status run_counts(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(cli_load_input(run, 0, BTEXP_INPUT_SERIES, 0));
    CLI_TRY(cli_resolve_start(run, btexp_series_rows(run->operands[0])));
    btexp_counts *result = NULL;
    CLI_TRY(cli_blame(btexp_count_arrivals(run->solver, run->operands[0], arguments->time,
                                           run->start.count, run->start.values, arguments->blocks,
                                           &result),
                      arguments->operands[0]));
    btexp_status status = present(run, result);
    btexp_counts_destroy(result);
    return status;
}

const cli_command cli_counts = {
    .id = CLI_COUNTS,
    .name = "counts",
    .operands = {"INPUT"},
    .purpose = "the distribution of the number of arrivals of a MAP or BMAP",
    .description =
        "The distribution of the number N of arrivals by time T. Block k of INPUT is D_k,\n"
        "the rates that bring k arrivals: for a MAP, a table of D0 above D1. Gives the\n"
        "mean, variance and quantiles, and P[N = k], P[N <= k] and P[N > k] as a table\n"
        "or, with -o, as /pmf, /cdf and /tail.\n",
    .examples = "  btexp counts map.txt --time 100\n"
                "  btexp counts map.txt --time 100 --start 0.2,0.8 --tails -o counts.h5\n",
    .writes_result = true,
    .json_alone = true,
    .run = run_counts,
};
