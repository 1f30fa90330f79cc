#include "print/passage_table.h"

#include "print/text.h"
#include <math.h>
#include <stdlib.h>

typedef struct {
    int64_t horizons, levels;
    int phases;
    const double *horizon, *level, *probability, *error, *mixed, *mixed_error;
} passages;

static void print_header(const passages *table, FILE *stream) {
    if (table->horizons > 1)
        fputs("# P[the level reaches 0 by the horizon]", stream);
    else if (isfinite(*table->horizon))
        fprintf(stream, "# P[the level reaches 0 by time %s]", cli_exact(*table->horizon).text);
    else
        fputs("# P[the level ever reaches 0]", stream);
    fputs(", by starting level and phase\n#", stream);
    if (table->horizons > 1)
        fprintf(stream, " %-8s", "horizon");
    fprintf(stream, " %-8s", "level");
    for (int phase = 0; phase < table->phases; phase++)
        fprintf(stream, " %-18s", cli_phase_name(phase).text);
    if (table->mixed)
        fprintf(stream, " %-18s", "mixed");
    fputs(" error\n", stream);
}

/* Returns the error of what was printed, which has only 12 digits. */
static double print_probability(double value, double error, FILE *stream) {
    char digits[32];
    snprintf(digits, sizeof digits, "%.12g", value);
    fprintf(stream, " %-18s", digits);
    return error + fabs(strtod(digits, NULL) - value);
}

static void print_row(const passages *table, int64_t row, FILE *stream) {
    fputc(' ', stream);
    if (table->horizons > 1)
        fprintf(stream, " %-8s", cli_exact(table->horizon[row / table->levels]).text);
    fprintf(stream, " %-8s", cli_exact(table->level[row % table->levels]).text);
    double error = 0;
    for (int64_t at = row * table->phases; at < (row + 1) * table->phases; at++)
        error = fmax(error, print_probability(table->probability[at], table->error[at], stream));
    if (table->mixed)
        error = fmax(error, print_probability(table->mixed[row], table->mixed_error[row], stream));
    fprintf(stream, " %s\n", cli_rounded_up(error).text);
}

void cli_print_passage_table(const btexp_answer *answer, FILE *stream) {
    const int64_t *shape = btexp_answer_dimensions(answer, "probability");
    const passages table = {.horizons = shape[0],
                            .levels = shape[1],
                            .phases = (int)shape[2],
                            .horizon = btexp_answer_values(answer, "horizon"),
                            .level = btexp_answer_values(answer, "level"),
                            .probability = btexp_answer_values(answer, "probability"),
                            .error = btexp_answer_values(answer, "probability_error"),
                            .mixed = btexp_answer_values(answer, "mixed"),
                            .mixed_error = btexp_answer_values(answer, "mixed_error")};
    print_header(&table, stream);
    for (int64_t row = 0; row < table.horizons * table.levels; row++)
        print_row(&table, row, stream);
}
