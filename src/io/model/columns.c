/* The fields of a model from the columns of a table with a row for each phase. */
#include "io/model/fields.h"

#include "io/model/phases.h"
#include "io/shape.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The order of the columns after the generator, where no name tells. */
static const bt_meaning positions[] = {BT_NAME_RATE, BT_NAME_CLOCK, BT_NAME_VARIANCE,
                                       BT_NAME_START};
enum { POSITIONS = sizeof positions / sizeof *positions };

typedef struct {
    bt_catalog *catalog;
    const bt_array *table;
    bt_fields *fields;
    bt_heading *headings; /* NULL if there are none to go by */
    int64_t *generator;   /* the column of each phase */
    bt_meaning *meanings; /* of each column */
} layout;

/* By its signs, and by row sums that are no more than the rounding of a few typed digits. */
static bool looks_like_generator(const layout *in) {
    const double rounding = 0.02;
    for (int64_t row = 0; row < in->table->rows; row++) {
        double sum = 0;
        for (int64_t phase = 0; phase < in->table->rows; phase++) {
            double value = bt_matrix_entry(in->table, row, in->generator[phase]);
            if (phase == row ? value > 0 : !(value >= 0))
                return false;
            sum += value;
        }
        if (sum > -rounding * bt_matrix_entry(in->table, row, in->generator[row]))
            return false;
    }
    return true;
}

static void take_run(layout *in, int64_t first) {
    for (int64_t phase = 0; phase < in->table->rows; phase++)
        in->generator[phase] = first + phase;
}

/* Returns how many columns have no known name. */
static int64_t take_unknown(layout *in) {
    int64_t count = 0;
    for (int64_t column = 0; column < in->table->columns; column++)
        if (in->meanings[column] == BT_NAME_UNKNOWN && count++ < in->table->rows)
            in->generator[count - 1] = column;
    return count;
}

/* A phase may itself be called c or start, so here the numbers have a say. */
static void guess_generator(layout *in) {
    int64_t phases = in->table->rows, unknown = take_unknown(in);
    take_run(in, 0);
    if (unknown == in->table->columns || looks_like_generator(in))
        return;
    if (take_unknown(in) >= phases && looks_like_generator(in))
        return;
    for (int64_t first = 1; first + phases <= in->table->columns; first++) {
        take_run(in, first);
        if (looks_like_generator(in))
            return;
    }
    if (take_unknown(in) < phases)
        take_run(in, 0);
}

static btexp_status find_generator(layout *in) {
    const bt_array *table = in->table;
    int64_t found = 0;
    for (int64_t column = 0; in->headings && column < table->columns; column++) {
        bt_meaning meaning = bt_meaning_in(in->fields->subject, in->headings[column]);
        in->meanings[column] = meaning == BT_NAME_GENERATOR ? BT_NAME_UNKNOWN : meaning;
    }
    if (in->headings && table->labels)
        BT_TRY(bt_find_phases(table->labels, table->rows, in->headings, table->columns,
                              in->generator, &found));
    /* Rows that count from 1 match the wrong columns of a header that counts from 0. */
    if (!table->labels || found < table->rows ||
        (strchr("0123456789[", table->labels[0][0]) && !looks_like_generator(in)))
        guess_generator(in);
    for (int64_t phase = 0; phase < table->rows; phase++)
        in->meanings[in->generator[phase]] = BT_NAME_GENERATOR;
    return BTEXP_OK;
}

static btexp_status refuse_column(const layout *in, int64_t column) {
    bt_set_message("column '%s' is not understood, and could change the answer. Rename or remove "
                   "it, or take the columns in their order with %s",
                   in->headings[column], bt_option("by-position"));
    return bt_refuse_with_names(in->fields->subject);
}

static btexp_status take_column(layout *in, int64_t column, bt_meaning meaning) {
    const bt_array *table = in->table;
    bt_heading *headings = table->headings;
    char name[BT_NAME_SIZE];
    if (headings && headings[column][0])
        snprintf(name, sizeof name, "column '%s'", headings[column]);
    else
        snprintf(name, sizeof name, "column %" PRId64, column + 1);
    bt_array **field = &in->fields->of[meaning];
    if (*field)
        return BT_BAD_INPUT("%s and %s both give the %s; keep one of them", (*field)->name, name,
                            bt_noun_for(in->fields->subject, meaning));
    BT_TRY(bt_catalog_add(in->catalog, name, field));
    bt_array_set_sizes(*field, BT_ORDER_C, 1, &table->rows);
    BT_TRY(bt_new_zeros(table->rows, &(*field)->values));
    for (int64_t row = 0; row < table->rows; row++)
        if (isnan((*field)->values[row] = bt_matrix_entry(table, row, column)))
            return BT_BAD_INPUT("%s is blank for phase %" PRId64 "; write 0 for a zero", name,
                                row + 1);
    (*field)->is_used = true;
    return BTEXP_OK;
}

static bt_meaning first_vacancy(const bt_fields *fields) {
    for (int at = 0; at < POSITIONS; at++)
        if (!fields->of[positions[at]] && bt_noun_for(fields->subject, positions[at]) &&
            !(positions[at] == BT_NAME_VARIANCE && fields->of[BT_NAME_SIGMA]))
            return positions[at];
    return BT_NAME_UNKNOWN;
}

/* Beside known names, an unknown one can only be the rates, which must be somewhere. Nor may a
 * word in it speak against its position, as in "variance of the flow". */
static btexp_status take_by_position(layout *in, int64_t column, bool beside_known, char *note) {
    bt_subject subject = in->fields->subject;
    bt_meaning meaning = first_vacancy(in->fields);
    const char *heading = in->headings ? in->headings[column] : "";
    if (bt_meaning_in(BT_IN_ANY_TABLE, heading) != BT_NAME_UNKNOWN && strlen(heading) > 1) {
        bt_catalog_note(in->catalog, "left out: column '%s'", heading);
        return BTEXP_OK;
    }
    bt_meaning hint = bt_meaning_of_words(subject, heading, 3);
    if (*heading && (meaning == BT_NAME_UNKNOWN || (hint != BT_NAME_UNKNOWN && hint != meaning) ||
                     (beside_known && meaning != BT_NAME_RATE)))
        return refuse_column(in, column);
    if (meaning == BT_NAME_UNKNOWN)
        return BT_BAD_INPUT("it has %" PRId64 " rows and %" PRId64 " columns; a fluid model has m "
                            "rows, and at most m + 4 columns",
                            in->table->rows, in->table->columns);
    BT_TRY(take_column(in, column, meaning));
    bt_append(note, BT_NOTE_SIZE, ", %.50s as the %s", in->fields->of[meaning]->name,
              bt_noun_for(subject, meaning));
    return BTEXP_OK;
}

static btexp_status take_vectors(layout *in) {
    const bt_array *table = in->table;
    bool any_known = false;
    for (int64_t column = 0; column < table->columns; column++) {
        bt_meaning meaning = in->meanings[column];
        if (meaning != BT_NAME_UNKNOWN && meaning != BT_NAME_GENERATOR) {
            BT_TRY(take_column(in, column, meaning));
            any_known = true;
        }
    }
    char note[BT_NOTE_SIZE] = "";
    for (int64_t column = 0; column < table->columns; column++)
        if (in->meanings[column] == BT_NAME_UNKNOWN)
            BT_TRY(take_by_position(in, column, any_known, note));
    if (*note && (table->headings || table->columns > table->rows + 1))
        bt_catalog_note(in->catalog, "taken by position: %" PRId64 " column%s as the generator%s",
                        table->rows, table->rows == 1 ? "" : "s", note);
    bool is_law = in->fields->subject == BT_IN_LAW;
    if (in->fields->of[is_law ? BT_NAME_START : BT_NAME_RATE])
        return BTEXP_OK;
    bt_set_message("no column beside the generator's %" PRId64 " holds the %s", table->rows,
                   is_law ? "start" : "rates");
    return bt_refuse_with_names(in->fields->subject);
}

static btexp_status take_generator(layout *in) {
    const bt_array *table = in->table;
    int64_t m = table->rows;
    bt_array *matrix;
    BT_TRY(bt_catalog_add(in->catalog, "", &matrix));
    in->fields->of[BT_NAME_GENERATOR] = matrix;
    bt_array_set_sizes(matrix, BT_ORDER_C, 2, (int64_t[]){m, m});
    BT_TRY(bt_new_zeros(m * m, &matrix->values));
    for (int64_t at = 0; at < m * m; at++)
        matrix->values[at] = bt_matrix_entry(table, at / m, in->generator[at % m]);
    matrix->has_blanks = table->has_blanks;
    if (in->headings)
        BT_TRY(bt_new_names(m, &matrix->headings));
    for (int64_t phase = 0; in->headings && phase < m; phase++)
        memcpy(matrix->headings[phase], in->headings[in->generator[phase]], sizeof(bt_heading));
    bt_array named = *matrix;
    named.labels = table->labels;
    BT_TRY(bt_align_blocks(&named, bt_leading_names(&named, m), m));
    BT_TRY(bt_keep_phase_names(in->catalog, &named, m));
    return bt_fill_diagonal(in->catalog, matrix, m);
}

static btexp_status take_table(layout *in) {
    if (!in->generator || !in->meanings)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    BT_TRY(find_generator(in));
    BT_TRY(take_vectors(in));
    return take_generator(in);
}

btexp_status bt_fields_from_table(bt_catalog *catalog, bt_array *table, bt_fields *fields) {
    bt_packing packing;
    if (!table->headings || table->columns <= table->rows)
        BT_TRY(bt_array_blocks((bt_wanted){.role = BTEXP_INPUT_FLUID}, table, &packing));
    BT_TRY(bt_load_finite(catalog, table));
    fields->phases = table->rows;
    table->is_used = true;
    layout in = {.catalog = catalog,
                 .table = table,
                 .fields = fields,
                 .headings = fields->by_position ? NULL : table->headings,
                 .generator = calloc(table->rows, sizeof *in.generator),
                 .meanings = calloc(table->columns, sizeof *in.meanings)};
    btexp_status status = take_table(&in);
    free(in.generator), free(in.meanings);
    return status;
}
