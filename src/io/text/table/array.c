#include "io/text/table/array.h"

#include "io/choose.h"
#include "io/process/size_table.h"
#include "io/text/position.h"
#include "io/text/table/counters.h"
#include "io/text/table/header.h"
#include "io/text/table/table.h"
#include "io/text/table/tidy.h"
#include "io/text/table/titles.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* "Table 1" above "U0 -1" and "U1 1" would pass for a row, and any number of rows is valid. */
static btexp_status check_labels_of_one_column(const bt_body *body) {
    const bt_sheet *sheet = body->sheet;
    const bt_cell *model = bt_row_cells(sheet, body->model);
    if (body->columns > 1 || body->lead == 0)
        return BTEXP_OK;
    for (int64_t row = body->first_row; row < sheet->row_count; row++) {
        const bt_cell *label = bt_row_cells(sheet, row);
        bool unlike = label->kind != model->kind ||
                      (label->length && sheet->text[label->offset] != sheet->text[model->offset]);
        if (bt_row_conforms(body, row) && (unlike || (body->rows == 1 && label->length)))
            return BT_BAD_INPUT("line %d is ambiguous: it may be a title, or a label and a number. "
                                "Put # before a title, or remove the labels",
                                bt_row_line(sheet, row));
    }
    return BTEXP_OK;
}

/* The next number of the body after `at`, which starts as NULL and ends as NULL. */
static const bt_cell *next_number(const bt_body *body, int64_t *row, const bt_cell *at) {
    if (!at)
        *row = body->first_row - 1;
    while (at && ++at < bt_row_cells(body->sheet, *row) + body->width)
        if (at->kind == BT_CELL_NUMBER)
            return at;
    while (++*row < body->sheet->row_count)
        if (bt_row_conforms(body, *row))
            return bt_row_cells(body->sheet, *row) + body->start;
    return NULL;
}

/* `thousands` is the style of the doubtful numbers whose mark parts thousands, or 0. */
static btexp_status settle_decimal_mark(const bt_body *body, int *thousands) {
    const bt_cell *certain[2] = {NULL, NULL}, *doubtful[2] = {NULL, NULL}; /* point, comma */
    bool grouped = false;
    int64_t row;
    for (const bt_cell *cell = NULL; (cell = next_number(body, &row, cell));) {
        const bt_cell **first = cell->style & BT_STYLE_DOUBTFUL ? doubtful : certain;
        first += (cell->style & BT_STYLE_COMMA) != 0;
        if (cell->style & (BT_STYLE_POINT | BT_STYLE_COMMA) && !*first)
            *first = cell;
        grouped = grouped || cell->style & BT_STYLE_GROUPED;
    }
    const char *text = body->sheet->text;
    if (certain[0] && certain[1])
        return bt_refuse_cell(text, *certain[1],
                              "has a decimal comma, while other numbers have a decimal point");
    const bt_cell *contrary = doubtful[certain[1] ? 0 : 1];
    /* Spreadsheets part cells with semicolons just where the comma is the decimal mark. */
    if (!certain[0] && !doubtful[0] && body->sheet->separator == ';')
        contrary = NULL;
    *thousands = contrary ? contrary->style : 0;
    if (contrary && !grouped)
        return bt_refuse_cell(text, *contrary,
                              "is ambiguous: its mark may part decimals or thousands. Write "
                              "decimals with a point, and no marks between thousands");
    return BTEXP_OK;
}

static btexp_status refuse_non_finite(const bt_body *body, const bt_array *array,
                                      const bt_cell *cell, int64_t index) {
    int line = bt_line_number(body->sheet->text, body->sheet->text + cell->offset);
    const char *what = isnan(cell->value) ? "NaN" : (cell->value > 0 ? "Inf" : "-Inf");
    int64_t row = index / body->columns, column = index % body->columns;
    bt_packing packing;
    if (body->wanted.role == BTEXP_INPUT_FLUID || body->is_section ||
        bt_array_blocks(body->wanted, array, &packing) != BTEXP_OK)
        return BT_BAD_INPUT("line %d: entry (%" PRId64 ", %" PRId64 ") is %s (counting from 0)",
                            line, row, column, what);
    int64_t part = bt_part_size(&packing), run_size = packing.blocks * part;
    int64_t entry = index / run_size * part + index % part;
    return BT_BAD_INPUT(
        "line %d: block %" PRId64 ", entry (%" PRId64 ", %" PRId64 ") is %s (counting from 0)",
        line, index % run_size / part, entry / packing.columns, entry % packing.columns, what);
}

static btexp_status copy_numbers(const bt_body *body, bt_array *array) {
    int thousands = 0;
    BT_TRY(settle_decimal_mark(body, &thousands));
    BT_TRY(bt_new_zeros(body->rows * body->columns, &array->values));
    int64_t row, index = 0;
    for (const bt_cell *cell = NULL; (cell = next_number(body, &row, cell)); index++) {
        array->has_blanks |= cell->style == BT_STYLE_BLANK;
        if (!isfinite(cell->value) && cell->style != BT_STYLE_BLANK)
            return refuse_non_finite(body, array, cell, index);
        bool in_thousands = thousands && cell->style == thousands;
        array->values[index] = in_thousands ? round(cell->value * 1000) : cell->value;
    }
    return BTEXP_OK;
}

/* "# blocks: 32 of 2 x 3", which heads our own tables of blocks that are not square. */
static bool read_stated_shape(const char *text, int64_t sizes[3]) {
    static const char *const before[] = {"# blocks: ", " of ", " x "};
    for (int axis = 0; axis < 3; axis++) {
        char *end;
        if (strncmp(text, before[axis], strlen(before[axis])) != 0)
            return false;
        sizes[axis] = strtoll(text + strlen(before[axis]), &end, 10);
        text = end;
    }
    return sizes[0] > 0 && sizes[1] > 0 && sizes[2] > 0;
}

static btexp_status copy_body(const bt_body *body, bt_subject subject, bt_array *array) {
    bt_array_set_sizes(array, BT_ORDER_C, 2, (int64_t[]){body->rows, body->columns});
    BT_TRY(bt_read_headings(body, subject, array));
    /* The labels of a long series with one phase would only take room. */
    if ((body->columns > 1 && (!body->is_list || body->rows == 2)) || body->is_section)
        BT_TRY(bt_read_labels(body, array));
    return copy_numbers(body, array);
}

static btexp_status check_rows(const bt_body *body) {
    BT_TRY(bt_check_other_rows(body));
    return body->is_section ? BTEXP_OK : check_labels_of_one_column(body);
}

static void forget(bt_array *array) {
    bt_array_release(array);
    array->has_blanks = false;
}

/* Two rows, labelled as the two columns would be headed. */
static void turn_rows_of_sizes(bt_array *array) {
    if (array->rows != 2 || !array->labels)
        return;
    bt_meaning upper = bt_meaning_of(array->labels[0]), lower = bt_meaning_of(array->labels[1]);
    if (!(bt_names_sizes(upper) && bt_names_weights(lower)) &&
        !(bt_names_weights(upper) && bt_names_sizes(lower)))
        return;
    free(array->headings);
    array->headings = array->labels, array->labels = NULL;
    bt_array_set_sizes(array, BT_ORDER_MATLAB, 2, (int64_t[]){array->columns, 2});
}

/* Sizes would pass for an index, so a list of them is looked for before counters are dropped. This
 * and the next leave the array without values if the table is something else. */
static btexp_status try_size_list(bt_body list, bt_array *array) {
    enum { MOST_COLUMNS = 32 };
    list.is_list = true;
    if ((list.columns <= MOST_COLUMNS || list.rows == 2) &&
        copy_body(&list, BT_IN_SIZES, array) == BTEXP_OK) {
        turn_rows_of_sizes(array);
        /* pandas heads a series that has no name with a 0. */
        if (array->headings && list.width == 2 && array->columns == 2 && !array->headings[0][0] &&
            strcmp(array->headings[1], "0") == 0)
            list.counted_header = list.first_row - 1;
        if ((array->headings || array->columns == 2) && bt_lists_sizes(array))
            return check_rows(&list);
    }
    forget(array);
    return BTEXP_OK;
}

static btexp_status try_mmpp(bt_body body, bt_array *array) {
    if (body.columns <= body.rows)
        return BTEXP_OK;
    BT_TRY(bt_follow_known_header(&body, BT_IN_PROCESS));
    if (copy_body(&body, BT_IN_PROCESS, array) == BTEXP_OK && bt_is_mmpp_table(array))
        return check_rows(&body);
    forget(array);
    return BTEXP_OK;
}

static btexp_status read_stated_blocks(const bt_body *body, const int64_t stated[3],
                                       bt_array *array) {
    BT_TRY(check_rows(body));
    if (body->columns != stated[2] || (double)body->rows != (double)stated[0] * (double)stated[1])
        return BT_BAD_INPUT("line 1 states %" PRId64 " blocks of %" PRId64 " x %" PRId64
                            ", but the table has %" PRId64 " rows and %" PRId64 " columns",
                            stated[0], stated[1], stated[2], body->rows, body->columns);
    bt_array_set_sizes(array, BT_ORDER_C, 3, stated);
    return copy_numbers(body, array);
}

btexp_status bt_read_only_array(const bt_sheet *sheet, bt_wanted wanted, bt_catalog *catalog,
                                bt_array *array) {
    bt_body body = {.sheet = sheet, .wanted = wanted, .catalog = catalog, .counted_header = -1};
    int64_t stated[3];
    BT_TRY(bt_find_body(&body));
    if (read_stated_shape(sheet->text, stated))
        return read_stated_blocks(&body, stated, array);
    if (wanted.may_list_sizes)
        BT_TRY(try_mmpp(body, array));
    if (wanted.may_list_sizes && !array->values)
        BT_TRY(try_size_list(body, array));
    if (array->values)
        return BTEXP_OK;
    bt_subject subject = wanted.may_list_sizes ? 0 : bt_subject_of(wanted);
    if (wanted.is_law)
        body.wanted.role = BTEXP_INPUT_FLUID; /* its table has that shape */
    if (subject)
        BT_TRY(bt_follow_known_header(&body, subject));
    if (!body.has_known_header)
        BT_TRY(bt_drop_counters(&body));
    BT_TRY(check_rows(&body));
    if (body.wanted.role == BTEXP_INPUT_SERIES && !wanted.by_position)
        BT_TRY(bt_check_block_index(&body));
    return copy_body(&body, subject, array);
}

btexp_status bt_read_titled_array(const bt_sheet *sheet, bt_wanted wanted, bt_catalog *catalog,
                                  bt_array *array) {
    bt_body body = {.sheet = sheet,
                    .wanted = wanted,
                    .catalog = catalog,
                    .counted_header = -1,
                    .is_section = true};
    BT_TRY(bt_find_body(&body));
    if (body.columns > 1 && (body.first_row > 0 || !bt_body_fits(&body, body.rows, body.columns)))
        BT_TRY(bt_drop_counters(&body));
    BT_TRY(check_rows(&body));
    BT_TRY(copy_body(&body, 0, array));
    if (bt_block_named(array->name).family && body.rows != body.columns)
        return BT_BAD_INPUT("from line %d on it is %" PRId64 " x %" PRId64
                            ", but a block is square",
                            bt_row_line(sheet, body.first_row), body.rows, body.columns);
    return BTEXP_OK;
}
