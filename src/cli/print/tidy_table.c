#include "print/tidy_table.h"

#include "answer.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { ROWS_AT_ONCE = 2048 };

/* R and pandas both read Inf as a number, and an empty cell as a missing one. */
static void put_number(FILE *stream, double value, char after) {
    if (isinf(value))
        fputs(value > 0 ? "Inf" : "-Inf", stream);
    else if (!isnan(value))
        fputs(cli_exact(value).text, stream);
    fputc(after, stream);
}

/* A spreadsheet runs a cell that starts like a formula even in quotes, but not after an apostrophe.
 * Leading apostrophes are looked past, so that no two names come out the same. */
static void put_name(FILE *stream, const char *name) {
    char first = name[strspn(name, "' \t\r\n")];
    bool guarded = first && strchr("=+-@", first);
    bool quoted = guarded || strpbrk(name, "\",; \t\r\n#'");
    fputs(guarded ? "\"'" : (quoted ? "\"" : ""), stream);
    for (; *name; name++) {
        if (*name == '"')
            fputc('"', stream);
        fputc(*name, stream);
    }
    fputs(quoted ? "\"," : ",", stream);
}

/* The strings name arrays of the answer. */
typedef struct {
    const char *times, *places; /* without `places`, that column is empty */
    const char *values, *mixed;
} quantity;

typedef struct {
    double time, place;
    const char *quantity; /* NULL where the table has but one */
    int phase;            /* at time 0, or MIXED */
    int end_phase;        /* or ANY */
} coordinates;

enum { MIXED = -1, ANY = -1 };

static void put_row(const cli_run *run, coordinates row, cli_figures array, int64_t at,
                    FILE *stream) {
    const cli_phases *phases = &run->phases;
    put_number(stream, row.time, ',');
    put_number(stream, row.place, ',');
    put_name(stream, row.phase == MIXED ? cli_mixture_name(phases).text
                                        : cli_phase_name(phases, row.phase));
    if (run->arguments->by_phase)
        put_name(stream, row.end_phase == ANY ? "" : cli_phase_name(phases, row.end_phase));
    if (row.quantity)
        put_name(stream, row.quantity);
    put_number(stream, array.value[at], ',');
    put_number(stream, array.error[at], '\n');
}

static void put_quantity(const cli_run *run, quantity names, bool is_alone, FILE *stream) {
    const btexp_answer *answer = run->answer;
    cli_figures values = cli_figures_of(answer, names.values);
    if (!stream || !values.value)
        return;
    cli_figures mixed = names.mixed ? cli_figures_of(answer, names.mixed) : (cli_figures){0};
    const double *times = btexp_answer_values(answer, names.times);
    const double *places = names.places ? btexp_answer_values(answer, names.places) : NULL;
    const int64_t *shape = btexp_answer_dimensions(answer, names.values);
    bool is_split = btexp_answer_dimension_count(answer, names.values) == 4;
    int64_t width = places ? shape[1] : 1, at = 0;
    int phases = run->phases.count;
    for (int64_t point = 0; point < shape[0] * width && !ferror(stream); point++) {
        coordinates row = {times[point / width], places ? places[point % width] : NAN,
                           is_alone ? NULL : names.values, 0, ANY};
        for (; row.phase < phases; row.phase++)
            for (int part = 0; part < (is_split ? phases : 1); part++) {
                row.end_phase = is_split ? part : ANY;
                put_row(run, row, values, at++, stream);
            }
        row.phase = MIXED;
        if (mixed.value)
            put_row(run, row, mixed, point, stream);
    }
}

btexp_status cli_put_tidy_passages(void *context, FILE *stream) {
    if (stream)
        fputs("horizon,level,phase,probability,error\n", stream);
    put_quantity(context, (quantity){"horizon", "level", "probability", "mixed"}, true, stream);
    return BTEXP_OK;
}

btexp_status cli_put_tidy_levels(void *context, FILE *stream) {
    const cli_run *run = context;
    const cli_arguments *arguments = run->arguments;
    if (stream)
        fprintf(stream, "time,threshold,phase,%squantity,value,error\n",
                arguments->by_phase ? "end_phase," : "");
    put_quantity(run, (quantity){"time", "threshold", "above", "mixed"}, false, stream);
    if (arguments->floor.kind != BTEXP_NO_BARRIER)
        put_quantity(run, (quantity){"time", NULL, "at_floor", "mixed_at_floor"}, false, stream);
    if (arguments->ceiling.kind != BTEXP_NO_BARRIER)
        put_quantity(run, (quantity){"time", NULL, "at_ceiling", "mixed_at_ceiling"}, false,
                     stream);
    put_quantity(run, (quantity){"time", NULL, "mean", "mixed_mean"}, false, stream);
    put_quantity(run, (quantity){"time", "threshold", "above_by_phase", NULL}, false, stream);
    return BTEXP_OK;
}

/* The phase that a count starts in for certain, or MIXED. */
static int starting_phase(const cli_run *run) {
    const double *start = btexp_counts_start(run->counts);
    int found = MIXED, possible = 0;
    for (int phase = 0; phase < run->phases.count; phase++)
        if (start[phase] > 0)
            found = phase, possible++;
    return possible == 1 ? found : MIXED;
}

/* The rows reach rank 0 a few at a time, because no rank may have room for all. */
btexp_status cli_put_tidy_counts(void *context, FILE *stream) {
    enum { PMF, CDF, TAIL, ERROR, COLUMNS };
    const cli_run *run = context;
    const btexp_series *columns[COLUMNS] = {
        btexp_counts_pmf(run->counts), btexp_counts_cdf(run->counts),
        btexp_counts_tail(run->counts), btexp_counts_pmf_error(run->counts)};
    /* The estimate bounds the sum of all errors, and so that of each number in a row. */
    double error = fmax(btexp_report_real(run->report, "error_estimate"),
                        btexp_report_real(run->report, "noise_floor"));
    double unit = run->arguments->unit;
    int phase = starting_phase(run);
    cli_phrase mixture = cli_mixture_name(&run->phases);
    const char *name = phase == MIXED ? mixture.text : cli_phase_name(&run->phases, phase);
    if (stream)
        fprintf(stream, "count,%sphase,probability,cdf,tail,error\n", unit > 0 ? "amount," : "");
    int64_t rows = btexp_series_blocks(columns[PMF]);
    bool failed = false;
    for (int64_t first = 0; first < rows && !failed; first += ROWS_AT_ONCE) {
        int64_t count = rows - first < ROWS_AT_ONCE ? rows - first : ROWS_AT_ONCE;
        double values[COLUMNS][ROWS_AT_ONCE] = {0};
        for (int column = 0; column < COLUMNS && columns[column]; column++)
            CLI_TRY(btexp_series_fetch(columns[column], first, count, values[column]));
        for (int64_t row = 0; stream && row < count; row++) {
            fprintf(stream, "%" PRId64 ",", first + row);
            if (unit > 0)
                put_number(stream, unit * (double)(first + row), ',');
            put_name(stream, name);
            /* Not the fewest digits, whose search would take most of a long table's time. */
            fprintf(stream, "%.17g,%.17g,%.17g,%.17g\n", values[PMF][row], values[CDF][row],
                    values[TAIL][row], columns[ERROR] ? values[ERROR][row] : error);
        }
        failed = cli_largest_over_ranks(run, stream && ferror(stream)) > 0;
    }
    return BTEXP_OK;
}
