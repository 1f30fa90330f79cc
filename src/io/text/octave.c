#include "io/text/octave.h"

#include "io/text/cell.h"
#include "io/text/members.h"
#include "io/text/position.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_DIMENSIONS = 32, TYPE_SIZE = 64 };

typedef struct {
    const char *text, *at, *end;
    bt_catalog *catalog;
    int in_cells; /* how many cell arrays are open: a struct in one has no name to list */
} parser;

static btexp_status refuse(const parser *in, const char *complaint) {
    return BT_BAD_INPUT("line %d: %s", bt_line_number(in->text, in->at), complaint);
}

/* The value of a line "# key: value", or NULL. */
static const char *value_of(const char *line, const char *key) {
    size_t length = strlen(key);
    if ((*line != '#' && *line != '%') || line[1] != ' ' || strncmp(line + 2, key, length) != 0 ||
        line[2 + length] != ':')
        return NULL;
    return line + 3 + length + strspn(line + 3 + length, " ");
}

static bool starts_variable(const char *line) {
    return value_of(line, "name") && value_of(bt_next_line(line), "type");
}

bool bt_is_octave_text(const char *text) {
    while (*text && strchr("#%\n", *text) && !starts_variable(text))
        text = bt_next_line(text);
    if (!starts_variable(text))
        return false;
    /* A table may have such comments too, but no sizes after them. */
    const char *third = bt_next_line(bt_next_line(text));
    const char *type = value_of(bt_next_line(text), "type");
    size_t length = third - type;
    return *third == '#' || *third == '%' || memmem(type, length, "scalar", 6) ||
           memmem(type, length, "bool", 4) || memmem(type, length, "handle", 6);
}

static void skip_space(parser *in) {
    in->at += strspn(in->at, " \t\n");
}

static bool take_size(parser *in, const char *key, int64_t *size) {
    skip_space(in);
    const char *value = value_of(in->at, key);
    if (!value)
        return false;
    *size = strtoll(value, NULL, 10);
    in->at = bt_next_line(in->at);
    return *size >= 0;
}

static btexp_status read_number(parser *in, double *value) {
    skip_space(in);
    if (!*in->at || *in->at == '#')
        return refuse(in, "the variable has fewer numbers than its sizes claim");
    const char *end = in->at + strcspn(in->at, " \t\n");
    bt_cell cell = bt_read_cell(in->text, in->at, end);
    bool missing = end - in->at == 2 && strncmp(in->at, "NA", 2) == 0;
    if (!bt_cell_is_plain(cell) && !missing)
        return bt_refuse_non_number(in->text, cell);
    in->at = end;
    *value = missing ? NAN : cell.value;
    return BTEXP_OK;
}

static btexp_status read_index(parser *in, double lowest, double highest, int64_t *index) {
    double value = NAN;
    BT_TRY(read_number(in, &value));
    if (!(value >= lowest && value <= highest && value == floor(value)))
        return refuse(in, "an index or a size is out of range");
    *index = (int64_t)value;
    return BTEXP_OK;
}

/* With "rows" and "columns" the numbers come row by row, with "ndims" column by column. */
static btexp_status read_sizes(parser *in, bt_order matrix_order, bt_array *array) {
    int64_t count, sizes[MOST_DIMENSIONS];
    if (take_size(in, "rows", &sizes[0]) && take_size(in, "columns", &sizes[1])) {
        bt_array_set_sizes(array, matrix_order, 2, sizes);
        return BTEXP_OK;
    }
    if (!take_size(in, "ndims", &count) || count > MOST_DIMENSIONS)
        return refuse(in, "the sizes of the variable are missing");
    for (int64_t axis = 0; axis < count; axis++)
        BT_TRY(read_index(in, 0, 0x1p53, &sizes[axis]));
    bt_array_set_sizes(array, BT_ORDER_MATLAB, (int)count, sizes);
    return BTEXP_OK;
}

/* `stored` numbers are to follow in the text. */
static btexp_status prepare(const parser *in, bt_array *array, int64_t stored, bool is_sparse) {
    if (stored > in->end - in->at)
        return refuse(in, "the sizes claim more numbers than the file has");
    array->is_sparse = array->has_entries = is_sparse;
    return is_sparse ? BTEXP_OK : bt_new_zeros(bt_array_size(array), &array->values);
}

static btexp_status read_dense(parser *in, bt_array *array) {
    BT_TRY(prepare(in, array, bt_array_size(array), false));
    for (int64_t index = 0; index < bt_array_size(array); index++)
        BT_TRY(read_number(in, &array->values[index]));
    return BTEXP_OK;
}

static btexp_status read_entry(parser *in, int64_t row, int64_t column, bt_array *array) {
    bt_entry entry = {0, row, column, 0};
    BT_TRY(read_number(in, &entry.value));
    return bt_entries_add(&array->entries, entry);
}

static btexp_status read_diagonal(parser *in, bt_array *array) {
    int64_t count = array->rows < array->columns ? array->rows : array->columns;
    BT_TRY(prepare(in, array, count, true));
    for (int64_t index = 0; index < count; index++)
        BT_TRY(read_entry(in, index, index, array));
    return BTEXP_OK;
}

static btexp_status read_sparse(parser *in, bt_array *array) {
    int64_t count, row, column;
    if (!take_size(in, "nnz", &count))
        return refuse(in, "the number of entries is missing");
    BT_TRY(read_sizes(in, BT_ORDER_MATLAB, array));
    if (array->defect)
        return BTEXP_OK;
    BT_TRY(prepare(in, array, count, true));
    for (int64_t index = 0; index < count; index++) {
        BT_TRY(read_index(in, 1, (double)array->rows, &row));
        BT_TRY(read_index(in, 1, (double)array->columns, &column));
        BT_TRY(read_entry(in, row - 1, column - 1, array));
    }
    return BTEXP_OK;
}

static btexp_status read_variable(parser *in, int depth, const char *parent, bt_array *array);

static btexp_status list_variable(parser *in, int depth, const char *parent) {
    bt_array array = {.blocks = 1, .rows = 1, .columns = 1}, *listed;
    int64_t before = in->catalog->count;
    btexp_status status = read_variable(in, depth, parent, &array);
    bool has_members = in->catalog->count > before;
    if (status == BTEXP_OK && !has_members &&
        (status = bt_catalog_add(in->catalog, "", &listed)) == BTEXP_OK)
        *listed = array;
    else
        bt_array_release(&array);
    return status;
}

static btexp_status add_block(bt_array *matrix, int64_t h, int64_t count, bt_array *cell) {
    if (h == 0 && !matrix->defect)
        bt_array_set_sizes(cell, BT_ORDER_C, 3, (int64_t[]){count, matrix->rows, matrix->columns});
    if (matrix->defect || matrix->dimension_count > 2 || matrix->rows != cell->rows ||
        matrix->columns != cell->columns)
        cell->defect = matrix->defect == bt_is_complex ? bt_is_complex : bt_is_odd_cell;
    if (cell->defect)
        return BTEXP_OK;
    if (h == 0)
        cell->is_sparse = cell->has_entries = matrix->is_sparse;
    if (h == 0 && !cell->is_sparse)
        BT_TRY(bt_new_zeros(bt_array_size(cell), &cell->values));
    return bt_array_put(NULL, matrix, h, (bt_destination){cell, cell->values, &cell->entries});
}

/* The elements of a cell array, or the fields of a struct array, which are read only to pass them.
 */
static btexp_status read_members(parser *in, int depth, int64_t count, bt_array *array) {
    if (count > in->end - in->at)
        return refuse(in, "the sizes claim more elements than the file has");
    for (int64_t h = 0; h < count; h++) {
        bt_array member = {.blocks = 1, .rows = 1, .columns = 1};
        btexp_status status = read_variable(in, depth + 1, "", &member);
        if (status == BTEXP_OK && !array->defect)
            status = add_block(&member, h, count, array);
        bt_array_release(&member);
        BT_TRY(status);
    }
    return BTEXP_OK;
}

static btexp_status read_container(parser *in, int depth, const char *type, bt_array *array) {
    bool is_cell = strstr(type, "cell");
    bt_array outline = {0};
    BT_TRY(read_sizes(in, BT_ORDER_C, &outline));
    int64_t count = bt_array_size(&outline);
    bool has_members = strstr(type, "scalar struct") && !in->in_cells;
    if (!is_cell && !take_size(in, "length", &count))
        return refuse(in, "the number of fields is missing");
    if (!is_cell)
        array->defect = bt_is_not_numeric;
    else if (count == 0 ||
             (count != outline.rows && count != outline.columns && count != outline.blocks))
        array->defect = bt_is_odd_cell;
    for (; has_members && count > 0; count--)
        BT_TRY(list_variable(in, depth + 1, array->name));
    in->in_cells++;
    BT_TRY(read_members(in, depth, count, array));
    in->in_cells--;
    return BTEXP_OK;
}

static btexp_status read_contents(parser *in, int depth, const char *type, bt_array *array) {
    if (strstr(type, "struct") || strstr(type, "cell"))
        return read_container(in, depth, type, array);
    bool matrix = strstr(type, "matrix") && !strstr(type, "permutation") && !strstr(type, "null");
    if (strstr(type, "complex") || (!matrix && !strstr(type, "scalar") && !strstr(type, "bool"))) {
        array->defect = strstr(type, "complex") ? bt_is_complex : bt_is_not_numeric;
        if (strstr(type, "range") || strstr(type, "permutation"))
            array->defect = bt_is_implicit;
        return BTEXP_OK;
    }
    if (strstr(type, "sparse"))
        return read_sparse(in, array);
    if (matrix)
        BT_TRY(read_sizes(in, BT_ORDER_C, array));
    if (array->defect)
        return BTEXP_OK;
    return strstr(type, "diagonal") ? read_diagonal(in, array) : read_dense(in, array);
}

static btexp_status read_variable(parser *in, int depth, const char *parent, bt_array *array) {
    BT_TRY(bt_check_nesting(in->text, in->at, depth));
    if (!starts_variable(in->at + strspn(in->at, " \t\n")))
        return refuse(in, "a variable's name and type are missing");
    skip_space(in);
    const char *name = value_of(in->at, "name"), *type = value_of(bt_next_line(in->at), "type");
    char type_name[TYPE_SIZE];
    bt_name_member(array->name, parent, name, strcspn(name, "\n"));
    bt_printable(type_name, sizeof type_name, type, strcspn(type, "\n"));
    in->at = bt_next_line(type);
    BT_TRY(read_contents(in, depth, type_name, array));
    for (skip_space(in); *in->at && !starts_variable(in->at); skip_space(in)) {
        if (!array->defect && *in->at != '#' && *in->at != '%')
            return refuse(in, "the variable has more numbers than its sizes claim");
        in->at = bt_next_line(in->at);
    }
    return BTEXP_OK;
}

btexp_status bt_list_octave_text(const char *text, bt_catalog *catalog) {
    parser in = {text, text, text + strlen(text), catalog, 0};
    while (!starts_variable(in.at))
        in.at = bt_next_line(in.at);
    while (*in.at)
        BT_TRY(list_variable(&in, 0, ""));
    return BTEXP_OK;
}
