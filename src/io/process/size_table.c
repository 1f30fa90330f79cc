#include "io/process/size_table.h"

#include "io/names.h"
#include "io/shape.h"
#include "io/text/cell.h"
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const char known_names[] = "head the sizes 'size', 'loss' or 'amount', and the other column "
                                  "'rate' or 'probability'";

static bt_meaning meaning_at(const bt_array *matrix, int64_t column) {
    return matrix->headings ? bt_meaning_of(matrix->headings[column]) : BT_NAME_UNKNOWN;
}

/* The one column whose heading passes the test, or -1. */
static int only_column(const bt_array *matrix, bool (*passes)(bt_meaning)) {
    int found = -1;
    for (int column = 0; matrix->headings && column < matrix->columns; column++)
        if (passes(meaning_at(matrix, column))) {
            if (found >= 0)
                return -1;
            found = column;
        }
    return found;
}

typedef struct {
    bool whole, rises, counts, has_negative;
} trend;

static trend trend_of(const bt_array *matrix, int64_t column) {
    trend found = {true, true, true, false};
    for (int64_t row = 0; row < matrix->rows; row++) {
        double value = bt_matrix_entry(matrix, row, column);
        double step = row ? value - bt_matrix_entry(matrix, row - 1, column) : 1;
        found.whole &= value == floor(value);
        found.rises &= step > 0;
        found.counts &= step == 1 && (row > 0 || value == 0 || value == 1);
        found.has_negative |= value < 0;
    }
    return found;
}

/* As stacked 2 x 2 blocks with a zero in the corner, the first phase can have no rate at all. */
static bool may_be_blocks(const bt_array *matrix) {
    if (matrix->rows % 2 || bt_matrix_entry(matrix, 1, 1) > 0)
        return false;
    for (int64_t row = 0; row < matrix->rows; row += 2)
        if (bt_matrix_entry(matrix, row, 0) != 0 || bt_matrix_entry(matrix, row, 1) != 0)
            return false;
    return bt_matrix_entry(matrix, 1, 1) < 0 || bt_matrix_entry(matrix, 1, 0) == 0;
}

/* Only the rate of size 0, which is minus the total, may be negative. */
static bool has_signs_of_a_list(const bt_array *matrix) {
    for (int64_t row = 0; row < matrix->rows; row++) {
        double size = bt_matrix_entry(matrix, row, 0);
        if (size < 0 || (size > 0 && bt_matrix_entry(matrix, row, 1) < 0))
            return false;
    }
    return true;
}

/* A series of one phase beside its index: minus the total, then the rates of 1, 2, ... */
static bool is_indexed_series(const bt_array *matrix) {
    bt_meaning first = meaning_at(matrix, 0);
    if (!matrix->headings || matrix->columns != 2 || !(bt_matrix_entry(matrix, 0, 1) < 0))
        return false;
    return first == BT_NAME_LABEL ||
           (trend_of(matrix, 0).counts &&
            (first == BT_NAME_INDEX || (first == BT_NAME_LETTER && matrix->values[0] == 1)));
}

/* Phases may be named lambda and mu, beside an index k. */
static bool has_negative_elsewhere(const bt_array *matrix) {
    for (int64_t column = 0; column < matrix->columns; column++) {
        bt_meaning meaning = meaning_at(matrix, column);
        if (!bt_names_sizes(meaning) && !bt_names_weights(meaning) &&
            trend_of(matrix, column).has_negative)
            return true;
    }
    return false;
}

bool bt_lists_sizes(const bt_array *matrix) {
    if (matrix->dimension_count != 2 || matrix->has_blanks || is_indexed_series(matrix))
        return false;
    if (only_column(matrix, bt_names_sizes) >= 0 && only_column(matrix, bt_names_weights) >= 0)
        return !has_negative_elsewhere(matrix);
    if (matrix->columns == 2 && has_signs_of_a_list(matrix))
        return !may_be_blocks(matrix);
    if (matrix->columns == 2 && meaning_at(matrix, 0) == BT_NAME_INDEX)
        return !trend_of(matrix, 0).has_negative && trend_of(matrix, 0).rises &&
               !trend_of(matrix, 0).counts;
    bool is_named = false;
    for (int64_t column = 0; matrix->headings && column < matrix->columns; column++) {
        if (trend_of(matrix, column).has_negative)
            return false;
        bt_meaning meaning = meaning_at(matrix, column);
        is_named |= matrix->columns > 1 ? meaning >= BT_NAME_SIZES : meaning >= BT_NAME_FREQUENCY;
    }
    return is_named;
}

static bool is_vector(const bt_array *array) {
    int64_t size = bt_array_size(array);
    return size == array->blocks || size == array->rows || size == array->columns;
}

btexp_status bt_join_size_vectors(const bt_group *group, bt_array **matrix) {
    bt_catalog *catalog = group->catalog;
    *matrix = NULL;
    int64_t pair[2] = {-1, -1};
    for (int64_t index = 0; index < catalog->count; index++) {
        const bt_array *array = &catalog->arrays[index];
        bool is_scalar = !array->defect && bt_array_size(array) == 1;
        const char *name = bt_member_name(group, array);
        if (!name || (!group->name[0] && strchr(name, '.') && catalog->count > 2) ||
            array->defect == bt_is_not_numeric || (is_scalar && catalog->count > 2))
            continue;
        bt_meaning meaning = bt_meaning_of(name);
        int column = bt_names_weights(meaning);
        if (array->defect || !is_vector(array) || (!column && !bt_names_sizes(meaning)) ||
            pair[column] >= 0)
            return BTEXP_OK;
        pair[column] = index;
    }
    if (pair[0] < 0 || pair[1] < 0)
        return BTEXP_OK;
    const bt_array *sizes = &catalog->arrays[pair[0]], *weights = &catalog->arrays[pair[1]];
    int64_t count = bt_array_size(sizes), other = bt_array_size(weights);
    if (count != other && (count == 1 || other == 1))
        return BTEXP_OK;
    if (count != other)
        return BT_BAD_INPUT("%s has %" PRId64 " numbers, but %s has %" PRId64, sizes->name, count,
                            weights->name, other);
    BT_TRY(bt_catalog_add(catalog, "", matrix));
    bt_array_set_sizes(*matrix, BT_ORDER_MATLAB, 2, (int64_t[]){count, 2});
    BT_TRY(bt_new_zeros(2 * count, &(*matrix)->values));
    BT_TRY(bt_new_names(2, &(*matrix)->headings));
    for (int column = 0; column < 2; column++) {
        bt_array *vector = &catalog->arrays[pair[column]];
        BT_TRY(bt_array_load(catalog, vector));
        memcpy((*matrix)->values + column * count, vector->values, count * sizeof(double));
        const char *name = bt_member_name(group, vector);
        bt_printable((*matrix)->headings[column], sizeof(bt_heading), name, strlen(name));
        vector->is_used = true;
    }
    return BTEXP_OK;
}

static btexp_status refuse_column(const bt_array *matrix, int column) {
    return BT_BAD_INPUT(
        "column %d, '%s', is not understood in a table of sizes: %s, and remove "
        "any others but an 'id'. With %s, two columns are the sizes and their rates",
        column + 1, matrix->headings[column], known_names, bt_option("by-position"));
}

static btexp_status check_other_columns(const bt_array *matrix, int sizes, int weights) {
    for (int column = 0; column < matrix->columns; column++) {
        bt_meaning meaning = meaning_at(matrix, column);
        if (column != sizes && column != weights && meaning != BT_NAME_INDEX &&
            meaning != BT_NAME_LABEL)
            return refuse_column(matrix, column);
    }
    return BTEXP_OK;
}

/* An index that counts from 0 gives no `sizes`: it numbers the entries of a vector. */
static btexp_status take_index(const bt_array *matrix, int *sizes) {
    trend index = trend_of(matrix, 0);
    if (index.counts && matrix->values[0] == 0)
        *sizes = -1;
    else if (index.counts || (!index.rises && trend_of(matrix, 1).has_negative))
        return BT_BAD_INPUT("column 1 is ambiguous: it may hold the sizes, or number the rows of a "
                            "vector that starts at size 0. Head it 'size', or remove it");
    return BTEXP_OK;
}

static btexp_status take_by_position(const bt_array *matrix, int *sizes) {
    bt_meaning first = meaning_at(matrix, 0), second = meaning_at(matrix, 1);
    if (first == BT_NAME_INDEX && second != BT_NAME_SIZES && second != BT_NAME_DERIVED)
        return take_index(matrix, sizes);
    bool states_total = trend_of(matrix, 1).has_negative;
    if (!states_total && (first != BT_NAME_UNKNOWN || second != BT_NAME_UNKNOWN))
        return refuse_column(matrix, bt_names_sizes(first) || bt_names_weights(first));
    if (!trend_of(matrix, 0).whole && trend_of(matrix, 1).whole)
        return BT_BAD_INPUT(
            "its columns are ambiguous: the sizes may be the first, or the whole numbers in the "
            "second. In a text table, %s; elsewhere, store two vectors of these names",
            known_names);
    return BTEXP_OK;
}

static btexp_status find_columns(const bt_array *matrix, int *sizes, int *weights) {
    *sizes = only_column(matrix, bt_names_sizes), *weights = only_column(matrix, bt_names_weights);
    if (*sizes >= 0 && *weights >= 0)
        return check_other_columns(matrix, *sizes, *weights);
    if (matrix->columns > 2) {
        BT_TRY(check_other_columns(matrix, *sizes, *weights));
        return BT_BAD_INPUT("a table of sizes lacks a column: %s", known_names);
    }
    *sizes = 0, *weights = 1;
    return take_by_position(matrix, sizes);
}

static btexp_status check_weights(const char *name, bool is_law) {
    bt_meaning meaning = bt_meaning_of(name);
    if (meaning == BT_NAME_DERIVED)
        return BT_BAD_INPUT(
            "'%s' is not the plain rate or probability of each size; give that instead", name);
    if (meaning == BT_NAME_PROBABILITY && !is_law)
        return BT_BAD_INPUT(
            "'%s' holds the probabilities of the sizes, so give the rate of the batches with %s",
            name, bt_option("rate"));
    if (meaning == BT_NAME_RATE && is_law)
        return BT_BAD_INPUT("'%s' holds rates, and %s takes probabilities; leave it out, or name "
                            "them 'probability'",
                            name, bt_option("rate"));
    return BTEXP_OK;
}

static btexp_status copy_column(const bt_array *matrix, int column, double **values) {
    BT_TRY(bt_new_zeros(matrix->rows, values));
    for (int64_t row = 0; row < matrix->rows; row++)
        (*values)[row] = bt_matrix_entry(matrix, row, column);
    return BTEXP_OK;
}

static void name_column(const bt_array *matrix, int column, char *text, size_t size) {
    if (matrix->headings && matrix->headings[column][0])
        snprintf(text, size, "'%s'", matrix->headings[column]);
    else
        snprintf(text, size, "column %d", column + 1);
}

static btexp_status take_columns(bt_catalog *catalog, const bt_array *matrix, bool is_law,
                                 bool by_position, bt_size_table *table) {
    int sizes = (int)matrix->columns - 2, weights = sizes + 1;
    if (!by_position || (sizes > 0 && meaning_at(matrix, sizes - 1) != BT_NAME_INDEX)) {
        BT_TRY(find_columns(matrix, &sizes, &weights));
        BT_TRY(check_weights(matrix->headings ? matrix->headings[weights] : "", is_law));
    }
    for (int column = 0; matrix->headings && column < matrix->columns; column++)
        if (column != sizes && column != weights && matrix->headings[column][0])
            bt_catalog_note(catalog, "left out: column '%s'", matrix->headings[column]);
    table->count = matrix->rows;
    char from[2][sizeof(bt_heading) + 2] = {"0 up"};
    if (sizes >= 0) {
        name_column(matrix, sizes, from[0], sizeof *from);
        BT_TRY(copy_column(matrix, sizes, &table->sizes));
    }
    name_column(matrix, weights, from[1], sizeof *from);
    bt_append(catalog->reading, sizeof catalog->reading, "sizes from %s, %s from %s", from[0],
              is_law ? "probabilities" : "rates", from[1]);
    if (matrix->headings && (by_position || !bt_names_weights(meaning_at(matrix, weights))))
        bt_catalog_note(catalog, "taken by position: %s", catalog->reading);
    return copy_column(matrix, weights, &table->weights);
}

/* R's named vectors, as in c("1" = 0.5, "5" = 0.5). */
static btexp_status take_named_sizes(bt_catalog *catalog, const bt_array *vector,
                                     bt_size_table *table) {
    table->count = vector->rows;
    BT_TRY(bt_new_zeros(table->count, &table->sizes));
    for (int64_t row = 0; row < vector->rows; row++) {
        const char *name = vector->labels[row];
        bt_cell size = bt_read_cell(name, name, name + strlen(name));
        if (!bt_cell_is_plain(size))
            return BT_BAD_INPUT("the name '%s' is not a size, though the first name is", name);
        table->sizes[row] = size.value;
    }
    bt_append(catalog->reading, sizeof catalog->reading, "sizes from the vector's names");
    return copy_column(vector, 0, &table->weights);
}

btexp_status bt_take_size_table(bt_catalog *catalog, const bt_array *array, bool is_law,
                                bool by_position, bt_size_table *table) {
    if (array->columns > 1 && bt_lists_sizes(array))
        return take_columns(catalog, array, is_law, by_position, table);
    if (!is_vector(array)) {
        char sizes[BT_SIZES_TEXT];
        bt_describe_sizes(array, sizes);
        return BT_BAD_INPUT("it is %s, but %s takes the law of a size: a vector from size 0, or a "
                            "column of sizes beside one of probabilities, none of them negative",
                            sizes, bt_option("rate"));
    }
    BT_TRY(check_weights(array->headings ? array->headings[0] : array->name, is_law));
    if (!by_position && array->dimension_count == 1 && array->labels &&
        isdigit((unsigned char)array->labels[0][0]))
        return take_named_sizes(catalog, array, table);
    if (!is_law)
        return BT_BAD_INPUT("its rates have no sizes; add a column headed 'size'");
    table->count = bt_array_size(array);
    bt_append(catalog->reading, sizeof catalog->reading,
              "the probabilities of 0 to %" PRId64 " units", table->count - 1);
    BT_TRY(bt_new_zeros(table->count, &table->weights));
    memcpy(table->weights, array->values, table->count * sizeof(double));
    return BTEXP_OK;
}
