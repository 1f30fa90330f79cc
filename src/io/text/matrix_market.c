#include "io/text/matrix_market.h"

#include "io/text/cell.h"
#include "io/text/position.h"
#include <btexp/series.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { BANNER_WORDS = 5 };

typedef struct {
    const char *text, *line; /* the line that was last read */
    bt_cell fields[BANNER_WORDS];
    int64_t field_count;
    bool has_coordinates, is_pattern;
    int mirror; /* the factor of an entry's image across the diagonal, or 0 */
    int side;   /* the sign of row - column in the entries so far */
} parser;

#define REFUSE(in, format, ...)                                                                    \
    BT_BAD_INPUT("line %d: " format, bt_line_number((in)->text, (in)->line), __VA_ARGS__)
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The banner or NULL. A file that passed for a table with comments would be misread, so a banner
 * counts under other comments too, and with any number of percent signs. */
static const char *find_banner(const char *text) {
    for (text += strspn(text, " \t\n"); *text == '%' || *text == '#';
         text += strspn(text, " \t\n")) {
        const char *word = text + strspn(text, "% \t");
        if (strncasecmp(word, "MatrixMarket", strlen("MatrixMarket")) == 0)
            return word;
        text = bt_next_line(text);
    }
    return NULL;
}

bool bt_is_matrix_market(const char *text) {
    return find_banner(text) != NULL;
}

static void split_line(parser *in) {
    in->field_count = 0;
    for (const char *at = in->line; !strchr("%\n", *(at += strspn(at, " \t")));) {
        const char *end = at + strcspn(at, " \t\n");
        if (in->field_count < BANNER_WORDS)
            in->fields[in->field_count] = bt_read_cell(in->text, at, end);
        in->field_count++;
        at = end;
    }
}

/* Passes over comments and empty lines. False at the end. */
static bool next_line(parser *in) {
    for (const char *next; *(next = bt_next_line(in->line));) {
        in->line = next;
        split_line(in);
        if (in->field_count > 0)
            return true;
    }
    return false;
}

static bool says(const parser *in, int field, const char *const *words) {
    return bt_cell_is_one_of(in->text, in->fields[field], words);
}

static btexp_status read_banner(parser *in) {
    split_line(in);
    if (in->field_count != BANNER_WORDS || !says(in, 1, WORDS("matrix")))
        return REFUSE(in, "a banner is like '%s'", "%%MatrixMarket matrix coordinate real general");
    in->has_coordinates = says(in, 2, WORDS("coordinate"));
    if (!in->has_coordinates && !says(in, 2, WORDS("array")))
        return bt_refuse_cell(in->text, in->fields[2], "is neither coordinate nor array");
    if (says(in, 3, WORDS("complex")))
        return REFUSE(in, "the matrix %s", bt_is_complex);
    in->is_pattern = in->has_coordinates && says(in, 3, WORDS("pattern"));
    if (!in->is_pattern && !says(in, 3, WORDS("real", "double", "integer", "unsigned-integer")))
        return bt_refuse_cell(in->text, in->fields[3],
                              "is not real, integer or (with coordinate) pattern");
    in->mirror =
        says(in, 4, WORDS("symmetric", "hermitian")) - says(in, 4, WORDS("skew-symmetric"));
    if (!in->mirror && !says(in, 4, WORDS("general")))
        return bt_refuse_cell(in->text, in->fields[4],
                              "is not general, symmetric or skew-symmetric");
    return BTEXP_OK;
}

static btexp_status expect_fields(const parser *in, int count, const char *meaning) {
    if (in->field_count != count)
        return REFUSE(in, "it should hold %s, but has %" PRId64 " field%s", meaning,
                      in->field_count, in->field_count == 1 ? "" : "s");
    for (int field = 0; field < count; field++) {
        if (!bt_cell_is_plain(in->fields[field]))
            return bt_refuse_non_number(in->text, in->fields[field]);
        if (!isfinite(in->fields[field].value))
            return bt_refuse_cell(in->text, in->fields[field], "is not finite");
    }
    return BTEXP_OK;
}

static btexp_status take_whole(const parser *in, int field, const char *what, int64_t least,
                               int64_t most, int64_t *whole) {
    double value = in->fields[field].value;
    if (value < (double)least || value > (double)most || value != floor(value))
        return REFUSE(in,
                      "the %s is %.15g, but must be a whole number from %" PRId64 " to %" PRId64,
                      what, value, least, most);
    *whole = (int64_t)value;
    return BTEXP_OK;
}

static btexp_status read_sizes(parser *in, bt_array *array, int64_t *count) {
    if (!next_line(in))
        return REFUSE(in, "the file ends before %s", "the sizes of the matrix");
    BT_TRY(in->has_coordinates ? expect_fields(in, 3, "the numbers of rows, columns and entries")
                               : expect_fields(in, 2, "the numbers of rows and columns"));
    int64_t sizes[2];
    BT_TRY(take_whole(in, 0, "number of rows", 1, BTEXP_MAX_BLOCKS, &sizes[0]));
    BT_TRY(take_whole(in, 1, "number of columns", 1, BTEXP_MAX_BLOCKS, &sizes[1]));
    if (in->mirror && sizes[0] != sizes[1])
        return REFUSE(in, "a matrix of %" PRId64 " x %" PRId64 " cannot be symmetric", sizes[0],
                      sizes[1]);
    bt_array_set_sizes(array, BT_ORDER_MATLAB, 2, sizes);
    BT_TRY(bt_array_check(array));
    if (in->has_coordinates)
        return take_whole(in, 2, "number of entries", 0, BTEXP_MAX_BLOCKS, count);
    *count = in->mirror ? sizes[0] * (sizes[0] + in->mirror) / 2 : sizes[0] * sizes[1];
    if (*count > (int64_t)strlen(in->line))
        return REFUSE(in, "the sizes claim %" PRId64 " numbers, which is more than the file has",
                      *count);
    return bt_new_zeros(bt_array_size(array), &array->values);
}

static btexp_status read_coordinates(parser *in, const bt_array *array, bt_entry *entry) {
    BT_TRY(in->is_pattern ? expect_fields(in, 2, "a row and a column")
                          : expect_fields(in, 3, "a row, a column and a value"));
    BT_TRY(take_whole(in, 0, "row", 1, array->rows, &entry->row));
    BT_TRY(take_whole(in, 1, "column", 1, array->columns, &entry->column));
    entry->row--, entry->column--;
    entry->value = in->is_pattern ? 1 : in->fields[2].value;
    int side = (entry->row > entry->column) - (entry->row < entry->column);
    if (in->mirror < 0 && side == 0 && entry->value != 0)
        return REFUSE(in, "a skew-symmetric matrix has %g on its diagonal", entry->value);
    if (in->mirror && side * in->side < 0)
        return REFUSE(in,
                      "the entries lie on both sides of the diagonal; keep one side, or write '%s' "
                      "in the banner",
                      "general");
    in->side = side ? side : in->side;
    return BTEXP_OK;
}

/* By columns; with a mirror, from the diagonal down, or from below it if that is zero. */
static btexp_status read_next_in_order(const parser *in, const bt_array *array, bt_entry *entry) {
    BT_TRY(expect_fields(in, 1, "one number"));
    if (++entry->row == array->rows) {
        entry->column++;
        entry->row = in->mirror ? entry->column + (in->mirror < 0) : 0;
    }
    entry->value = in->fields[0].value;
    return BTEXP_OK;
}

btexp_status bt_list_matrix_market(const char *text, bt_catalog *catalog) {
    parser in = {.text = text, .line = find_banner(text)};
    if (!in.line)
        return BT_BAD_INPUT("it has no Matrix Market banner");
    bt_array *array;
    int64_t count = 0;
    BT_TRY(read_banner(&in));
    BT_TRY(bt_catalog_add(catalog, "", &array));
    BT_TRY(read_sizes(&in, array, &count));
    array->is_sparse = array->has_entries = in.has_coordinates;
    bt_destination target = {array, array->values, &array->entries};
    bt_entry entry = {.row = in.mirror < 0 ? 0 : -1};
    for (int64_t e = 0; e < count; e++) {
        if (!next_line(&in))
            return REFUSE(&in, "the file ends after %" PRId64 " of its %" PRId64 " entries", e,
                          count);
        BT_TRY(in.has_coordinates ? read_coordinates(&in, array, &entry)
                                  : read_next_in_order(&in, array, &entry));
        BT_TRY(bt_put(target, entry));
        if (in.mirror && entry.row != entry.column)
            BT_TRY(bt_put(target, (bt_entry){0, entry.column, entry.row, in.mirror * entry.value}));
    }
    return next_line(&in)
               ? REFUSE(&in, "there are more entries than the %" PRId64 " that the sizes state",
                        count)
               : BTEXP_OK;
}
