#include "print/phase_table.h"

#include "answer.h"
#include <math.h>
#include <stdlib.h>

enum { COORDINATE_WIDTH = 8, VALUE_WIDTH = 18 };

static bool has_mixed(const btexp_answer *answer, const cli_phase_table *table) {
    return table->mixed && btexp_answer_values(answer, table->mixed);
}

static int64_t length_of(const btexp_answer *answer, const char *name) {
    return name ? *btexp_answer_dimensions(answer, name) : 1;
}

/* The room of each phase's column: all are as wide as the longest name needs. */
static int value_width(const cli_phases *phases) {
    int width = VALUE_WIDTH;
    for (int phase = 0; phases->names && phase < phases->count; phase++) {
        int needed = cli_plain_width(phases->names[phase]) + 1;
        width = needed > width ? needed : width;
    }
    return width;
}

/* A level's tables have room for "threshold" and "at_ceiling", and so line up. */
static int place_width(const btexp_answer *answer) {
    return COORDINATE_WIDTH + (btexp_answer_values(answer, "threshold") ? 2 : 0);
}

void cli_print_table_heading(const cli_run *run, const cli_phase_table *table, FILE *stream) {
    const btexp_answer *answer = run->answer;
    int width = value_width(&run->phases);
    fputc('#', stream);
    if (length_of(answer, table->times) > 1)
        fprintf(stream, " %-*s", COORDINATE_WIDTH, table->times);
    fprintf(stream, " %-*s", place_width(answer), table->places);
    for (int phase = 0; phase < run->phases.count; phase++) {
        const char *name = cli_phase_name(&run->phases, phase);
        fputc(' ', stream);
        cli_put_plain(stream, name);
        fprintf(stream, "%*s", width - cli_plain_width(name), "");
    }
    if (has_mixed(answer, table))
        fprintf(stream, " %-*s", width, cli_mixture_name(&run->phases).text);
    fputs(" error\n", stream);
}

/* Returns the error of what was printed, which has only 12 digits. */
static double print_value(cli_figures array, int64_t at, int width, FILE *stream) {
    char digits[32];
    snprintf(digits, sizeof digits, "%.12g", array.value[at]);
    fprintf(stream, " %-*s", width, digits);
    return array.error[at] + fabs(strtod(digits, NULL) - array.value[at]);
}

static void print_coordinates(const btexp_answer *answer, const cli_phase_table *table, int64_t row,
                              FILE *stream) {
    int64_t places = length_of(answer, table->places);
    fputc(table->as_comment ? '#' : ' ', stream);
    if (length_of(answer, table->times) > 1)
        fprintf(stream, " %-*s", COORDINATE_WIDTH,
                cli_exact(btexp_answer_values(answer, table->times)[row / places]).text);
    fprintf(stream, " %-*s", place_width(answer),
            table->places ? cli_exact(btexp_answer_values(answer, table->places)[row % places]).text
                          : table->values);
}

void cli_print_table_rows(const cli_run *run, const cli_phase_table *table, FILE *stream) {
    const btexp_answer *answer = run->answer;
    cli_figures values = cli_figures_of(answer, table->values);
    int phases = run->phases.count, width = value_width(&run->phases);
    int parts = btexp_answer_dimension_count(answer, table->values) == 4 ? phases : 1;
    int64_t rows = length_of(answer, table->times) * length_of(answer, table->places);
    for (int64_t row = 0; row < rows; row++) {
        print_coordinates(answer, table, row, stream);
        double error = 0;
        for (int64_t at = row * phases; at < (row + 1) * phases; at++)
            error = fmax(error, print_value(values, at * parts + table->last_phase, width, stream));
        if (has_mixed(answer, table))
            error =
                fmax(error, print_value(cli_figures_of(answer, table->mixed), row, width, stream));
        fprintf(stream, " %s\n", cli_rounded_up(error).text);
    }
}
