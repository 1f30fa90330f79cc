/* The fields of a model from named arrays. */
#include "io/model/fields.h"

#include "io/model/phases.h"
#include "io/shape.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

btexp_status bt_load_finite(bt_catalog *catalog, bt_array *matrix) {
    BT_TRY(bt_array_load(catalog, matrix));
    for (int64_t row = 0; row < matrix->rows; row++)
        for (int64_t column = 0; column < matrix->columns; column++) {
            double value = bt_matrix_entry(matrix, row, column);
            if (!isfinite(value) && !matrix->has_blanks)
                return BT_BAD_INPUT(
                    "entry (%" PRId64 ", %" PRId64 ") of %s is %s (counting from 0)", row, column,
                    matrix->name[0] ? matrix->name : "the model", isnan(value) ? "NaN" : "Inf");
        }
    return BTEXP_OK;
}

btexp_status bt_refuse_with_names(bt_subject subject) {
    const char *before = ". Known are ";
    for (int meaning = 0; meaning < BT_NAME_GENERATOR; meaning++) {
        const char *names = bt_names_for(subject, (bt_meaning)meaning), *end = names;
        for (int shown = 0; end && shown < 4; shown++)
            end = strchr(end + 1, ',');
        if (!names)
            continue;
        bt_set_message("%s%s%.*s (%s)", btexp_last_message(), before,
                       (int)(end ? (size_t)(end - names) : strlen(names)), names,
                       bt_noun_for(subject, (bt_meaning)meaning));
        before = "; ";
    }
    return BTEXP_ERROR_INPUT;
}

static bool is_square(const bt_array *array, int64_t phases) {
    return array->blocks == 1 && array->rows == phases && array->columns == phases;
}

static bool is_vector(const bt_array *array, int64_t phases) {
    return array->blocks == 1 && bt_array_size(array) == phases &&
           (array->rows == 1 || array->columns == 1);
}

static btexp_status keep_diagonal(bt_catalog *catalog, bt_array *array) {
    bt_entries entries = {0};
    double *diagonal = NULL;
    btexp_status status = bt_array_put(catalog, array, 0, (bt_destination){.entries = &entries});
    if (status == BTEXP_OK)
        status = bt_new_zeros(array->rows, &diagonal);
    for (int64_t e = 0; status == BTEXP_OK && e < entries.count; e++) {
        bt_entry entry = entries.items[e];
        diagonal[entry.row] += entry.value;
        if (entry.row != entry.column)
            status = BT_BAD_INPUT("%s must be diagonal, but entry (%" PRId64 ", %" PRId64
                                  ") is not zero (counting from 0)",
                                  array->name, entry.row, entry.column);
    }
    free(array->values), free(entries.items);
    array->values = diagonal, array->columns = 1, array->is_sparse = false;
    return status;
}

btexp_status bt_load_per_phase(bt_catalog *catalog, bt_array *array, int64_t phases,
                               bt_heading *names) {
    BT_TRY(bt_array_check(array));
    if (!is_square(array, phases) && !is_vector(array, phases)) {
        char sizes[BT_SIZES_TEXT];
        bt_describe_sizes(array, sizes);
        return BT_BAD_INPUT("%s is %s, but the model has %" PRId64
                            " phases and each needs one value",
                            array->name, sizes, phases);
    }
    if (array->has_blanks)
        return BT_BAD_INPUT("%s has blank cells; write 0 for a zero", array->name);
    if (!is_vector(array, phases))
        BT_TRY(keep_diagonal(catalog, array));
    BT_TRY(bt_load_finite(catalog, array));
    array->is_used = true;
    return bt_align_vector(array, names);
}

/* A saved workspace may use a letter for a scalar or a string. */
bool bt_is_generator(const char *name, const bt_array *array, int subject) {
    if (bt_meaning_in((bt_subject)subject, name) != BT_NAME_GENERATOR)
        return false;
    return array->defect != bt_is_not_numeric;
}

static bool is_first_name(const char *name, const bt_array *array, int subject) {
    return bt_is_generator(name, array, subject) && !name[1] &&
           *name == *bt_names_for((bt_subject)subject, BT_NAME_GENERATOR);
}

static bool is_square_generator(const char *name, const bt_array *array, int subject) {
    return bt_is_generator(name, array, subject) && array->rows > 1 &&
           is_square(array, array->rows);
}

/* A list of strings, as in JSON's "phases": ["off", "on"]. */
static bool lists_phases(const char *name, const bt_array *array, int phases) {
    return array->defect && array->labels && array->rows == phases &&
           bt_meaning_in(BT_IN_ANY_TABLE, name) == BT_NAME_INDEX;
}

static btexp_status take_generator(const bt_group *group, bt_fields *fields) {
    bt_array *matrix = bt_find_member(group, is_first_name, (int)fields->subject);
    matrix = matrix ? matrix : bt_find_member(group, is_square_generator, (int)fields->subject);
    matrix = matrix ? matrix : bt_find_member(group, bt_is_generator, (int)fields->subject);
    BT_TRY(bt_array_check(matrix));
    int64_t phases = fields->phases = matrix->rows;
    if (!is_square(matrix, phases)) {
        char sizes[BT_SIZES_TEXT];
        bt_describe_sizes(matrix, sizes);
        return BT_BAD_INPUT("%s is %s, but must be a square matrix", matrix->name, sizes);
    }
    fields->of[BT_NAME_GENERATOR] = matrix;
    matrix->is_used = true;
    bt_array *list = bt_find_member(group, lists_phases, (int)phases);
    if (list && !matrix->labels && !matrix->headings) {
        matrix->labels = list->labels, list->labels = NULL;
        list->is_used = true;
    }
    BT_TRY(bt_align_blocks(matrix, bt_leading_names(matrix, phases), phases));
    BT_TRY(bt_keep_phase_names(group->catalog, matrix, phases));
    return bt_fill_diagonal(group->catalog, matrix, phases);
}

/* Two names for one thing are fine if they agree. */
static btexp_status take_vector(bt_catalog *catalog, bt_array *array, bt_meaning meaning,
                                bt_fields *fields) {
    BT_TRY(bt_load_per_phase(catalog, array, fields->phases,
                             bt_leading_names(fields->of[BT_NAME_GENERATOR], fields->phases)));
    const bt_array *other = fields->of[meaning];
    for (int64_t phase = 0; other && phase < fields->phases; phase++)
        if (other->values[phase] != array->values[phase])
            return BT_BAD_INPUT("%s and %s give different %s for phase %" PRId64
                                " (counting from 0); keep one of them",
                                other->name, array->name, bt_noun_for(fields->subject, meaning),
                                phase);
    fields->of[meaning] = other ? fields->of[meaning] : array;
    return BTEXP_OK;
}

static btexp_status refuse_unknown(const bt_array *array, bt_subject subject) {
    bt_set_message(
        "%s has a value for each phase, but its name is not understood. Rename or remove "
        "it, or leave it out with %s",
        array->name, bt_option("by-position"));
    return bt_refuse_with_names(subject);
}

/* Small enough to look at, and diagonal. */
static bool is_diagonal(bt_catalog *catalog, bt_array *array, bool may_be_identity) {
    enum { MOST_PHASES = 2048 };
    if (array->rows > MOST_PHASES || bt_array_load(catalog, array) != BTEXP_OK)
        return false;
    bool is_identity = true;
    for (int64_t at = 0; at < array->rows * array->rows; at++) {
        bool on_diagonal = at % (array->rows + 1) == 0;
        if (!on_diagonal && array->values[at] != 0)
            return false;
        is_identity = is_identity && array->values[at] == on_diagonal;
    }
    return may_be_identity || !is_identity;
}

/* The ones e and the stationary distribution, which a workspace often has beside Q, add nothing. */
static bool is_derived(bt_catalog *catalog, const char *name, bt_array *vector,
                       const bt_fields *fields) {
    const double rounding = 1e-10; /* of a computed distribution */
    bt_array *generator = fields->of[BT_NAME_GENERATOR];
    if (generator->is_sparse || bt_array_load(catalog, generator) != BTEXP_OK ||
        bt_array_load(catalog, vector) != BTEXP_OK)
        return false;
    bool ones = strcmp(name, "e") == 0 || strcmp(name, "one") == 0, balanced = true;
    double total = 0;
    for (int64_t to = 0; to < fields->phases; to++) {
        double flow = 0, size = 0;
        for (int64_t from = 0; from < fields->phases; from++) {
            double term = vector->values[from] * bt_matrix_entry(generator, from, to);
            flow += term, size += fabs(term);
        }
        ones = ones && vector->values[to] == 1;
        balanced = balanced && fabs(flow) < rounding * size;
        total += vector->values[to];
    }
    return ones || (balanced && fabs(total - 1) < rounding);
}

/* Arrays that fit come first. One that does not is then refused, unless its name is so short, or
 * so common, that it may well be something else. */
static btexp_status take_member(const bt_group *group, bt_array *array, bool fitting,
                                bt_fields *fields) {
    const char *name = bt_member_name(group, array);
    if (!name || array->is_used || array->defect == bt_is_not_numeric)
        return BTEXP_OK;
    bt_meaning meaning = bt_meaning_in(fields->subject, name);
    bool vector = !array->defect && is_vector(array, fields->phases);
    bool fits = vector || (!array->defect && is_square(array, fields->phases));
    if (fits && !vector && strlen(name) == 1 && *name != 'R' && meaning != BT_NAME_UNKNOWN)
        fits = is_diagonal(group->catalog, array, true); /* a full C or W is something else */
    bool may_matter = fits && fields->phases > 1 && !fields->by_position &&
                      fields->subject != BT_IN_LAW && !strchr(name, '.');
    if (meaning == BT_NAME_UNKNOWN && !fitting && may_matter && strcmp(name, "ans") != 0 &&
        (vector ? !is_derived(group->catalog, name, array, fields)
                : is_diagonal(group->catalog, array, false)))
        return refuse_unknown(array, fields->subject);
    if (meaning == BT_NAME_UNKNOWN || meaning == BT_NAME_GENERATOR || fits != fitting ||
        bt_catalog_find(group->catalog, array->name) != array)
        return BTEXP_OK;
    bool needed = meaning == (fields->subject == BT_IN_LAW ? BT_NAME_START : BT_NAME_RATE);
    bool common = strlen(name) <= 2 || (meaning == BT_NAME_START && bt_array_size(array) == 1);
    bool unrelated =
        bt_array_size(array) > 2 * fields->phases && (array->rows == 1 || array->columns == 1);
    if (!fits && (fields->of[meaning] || ((common || unrelated) && !needed)))
        return BTEXP_OK;
    return take_vector(group->catalog, array, meaning, fields);
}

btexp_status bt_fields_from_arrays(const bt_group *group, bt_fields *fields) {
    BT_TRY(take_generator(group, fields));
    for (int fitting = 1; fitting >= 0; fitting--)
        for (int64_t index = 0; index < group->catalog->count; index++)
            BT_TRY(take_member(group, &group->catalog->arrays[index], fitting, fields));
    return BTEXP_OK;
}
