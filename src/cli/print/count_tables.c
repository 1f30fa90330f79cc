#include "print/count_tables.h"

#include "print/summary.h"
#include "print/text.h"
#include <math.h>

enum { COLUMNS = 3, ROWS_AT_ONCE = 2048 };

static double amount_of(const cli_run *run, int64_t count) {
    return (double)count * (run->arguments->unit > 0 ? run->arguments->unit : 1);
}

/* The rows reach rank 0 a few at a time, because no rank may have room for all. */
btexp_status cli_print_count_table(const cli_run *run) {
    const btexp_series *columns[COLUMNS] = {btexp_counts_pmf(run->counts),
                                            btexp_counts_cdf(run->counts),
                                            btexp_counts_tail(run->counts)};
    int64_t rows = btexp_series_blocks(columns[0]);
    if (run->rank == 0 && run->arguments->unit > 0)
        printf("# %-8s %-24s %-24s %s\n", "x", "P[S=x]", "P[S<=x]", "P[S>x]");
    else if (run->rank == 0)
        printf("# %-8s %-24s %-24s %s\n", "k", "P[N=k]", "P[N<=k]", "P[N>k]");
    for (int64_t first = 0; first < rows; first += ROWS_AT_ONCE) {
        int64_t count = rows - first < ROWS_AT_ONCE ? rows - first : ROWS_AT_ONCE;
        double values[COLUMNS][ROWS_AT_ONCE];
        for (int column = 0; column < COLUMNS; column++)
            CLI_TRY(btexp_series_fetch(columns[column], first, count, values[column]));
        for (int64_t row = 0; run->rank == 0 && row < count; row++)
            printf("  %-8.15g %-24.17g %-24.17g %.17g\n", amount_of(run, first + row),
                   values[0][row], values[1][row], values[2][row]);
        CLI_TRY(cli_flush_output(run));
    }
    return BTEXP_OK;
}

static bool loses_batches(const btexp_report *report) {
    return cli_reports(report, "lost_mass");
}

static void print_moments(const btexp_report *report) {
    double variance = btexp_report_real(report, "variance");
    cli_print_label(stderr, "mean");
    fprintf(stderr, "%.10g%s\n", btexp_report_real(report, "mean"),
            loses_batches(report) ? " or more" : "");
    cli_print_label(stderr, "variance");
    fprintf(stderr, "%.10g (standard deviation %.6g)%s\n", variance, sqrt(fmax(variance, 0)),
            loses_batches(report) ? ", with lost batches at their least size" : "");
}

/* One that the report lacks lies past the window, or past the counts that are exact. */
static void print_usual_quantiles(const cli_run *run) {
    static const struct {
        const char *name, *label;
    } quantiles[] = {{"quantile_50", "50%"},
                     {"quantile_90", "90%"},
                     {"quantile_99", "99%"},
                     {"quantile_99_9", "99.9%"}};
    const btexp_report *report = run->report;
    int64_t known = btexp_report_integer(report, "blocks");
    if (loses_batches(report) && btexp_report_integer(report, "exact_blocks") < known)
        known = btexp_report_integer(report, "exact_blocks");
    cli_print_label(stderr, "quantiles");
    for (int i = 0; i < CLI_COUNT(quantiles); i++) {
        bool is_known = cli_reports(report, quantiles[i].name);
        fprintf(stderr, "%s%s: %.15g%s", i ? ", " : "", quantiles[i].label,
                is_known ? btexp_report_real(report, quantiles[i].name) : amount_of(run, known),
                is_known ? "" : " or more");
    }
    fputc('\n', stderr);
}

static void print_asked_quantiles(const btexp_report *report, const btexp_answer *answer) {
    const double *levels = btexp_answer_values(answer, "quantile_level"),
                 *values = btexp_answer_values(answer, "quantile"),
                 *means = btexp_answer_values(answer, "tail_mean");
    for (int64_t i = 0; i < *btexp_answer_dimensions(answer, "quantile"); i++) {
        cli_print_label(stderr, i ? "" : "quantiles");
        fprintf(stderr, "%.15g%%: %.15g, ", 100 * levels[i], values[i]);
        if (isnan(means[i]))
            fputs("with too little beyond it for a mean\n", stderr);
        else
            fprintf(stderr, "mean beyond it %.7g%s\n", means[i],
                    loses_batches(report) ? " or more" : "");
    }
}

void cli_print_count_statistics(const cli_run *run, const void *answer) {
    const btexp_report *report = run->report;
    print_moments(report);
    if (btexp_answer_values(answer, "quantile"))
        print_asked_quantiles(report, answer);
    else
        print_usual_quantiles(run);
    cli_print_label(stderr, "left out");
    fprintf(stderr, "P[%c >= %.15g] = %.2g\n", run->arguments->unit > 0 ? 'S' : 'N',
            amount_of(run, btexp_report_integer(report, "blocks")),
            btexp_report_real(report, "mass_beyond"));
    if (!loses_batches(report))
        return;
    cli_print_label(stderr, "lost");
    fprintf(stderr, "batches past %.15g, with probability up to %.2g: means are lower bounds\n",
            amount_of(run, btexp_report_integer(report, "exact_blocks") - 1),
            btexp_report_real(report, "lost_mass"));
}
