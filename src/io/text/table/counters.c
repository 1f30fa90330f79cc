#include "io/text/table/counters.h"

#include "io/names.h"
#include <math.h>
#include <stdio.h>

enum { TOO_MANY_FOR_CHANCE = 6 };

/* Where the bare integers from cell `start` on count up from 0 or 1: from which. Else -1. */
static int row_counts_from(const bt_sheet *sheet, int64_t row, int64_t start) {
    const bt_cell *cells = bt_row_cells(sheet, row);
    double next = start < sheet->rows[row].count ? cells[start].value : -1;
    int origin = next == 0 ? 0 : (next == 1 ? 1 : -1);
    for (int64_t column = start; column < sheet->rows[row].count; column++)
        if (cells[column].kind != BT_CELL_EMPTY &&
            (cells[column].style != BT_STYLE_BARE || cells[column].value != next++))
            return -1;
    return origin;
}

/* How the first column of the body, and the rest of it, are written. */
typedef struct {
    bool whole;        /* the column has bare integers only */
    bool counts;       /* and they count up from 0 or 1 */
    bool rest_decimal; /* no other cell is a bare integer */
    bool rest_counts;  /* every other cell is a bare integer, and not negative */
    bool all_decimal, all_counts, forced_point; /* of all cells; the last as in 2.0 */
    double first;
} spelling;

static spelling spelling_of(const bt_body *body, int64_t first_row) {
    spelling found = {true, true, true, true, true, true, false, NAN};
    int64_t seen = 0;
    for (int64_t row = first_row; row < body->sheet->row_count; row++) {
        if (!bt_row_conforms(body, row))
            continue;
        const bt_cell *cells = bt_row_cells(body->sheet, row), *head = cells + body->start;
        found.first = seen ? found.first : head->value;
        found.whole = found.whole && head->style == BT_STYLE_BARE && head->value >= 0;
        found.counts = found.whole && found.counts && found.first <= 1 &&
                       head->value == found.first + (double)seen;
        seen++;
        for (const bt_cell *cell = head; cell < cells + body->width; cell++) {
            bool bare = cell->style == BT_STYLE_BARE;
            bool count = cell->kind == BT_CELL_EMPTY || (bare && cell->value >= 0);
            found.all_decimal = found.all_decimal && !bare;
            found.all_counts = found.all_counts && count;
            found.rest_decimal = found.rest_decimal && (!bare || cell == head);
            found.rest_counts = found.rest_counts && (count || cell == head);
            found.forced_point = found.forced_point || (!bare && cell->value == floor(cell->value));
        }
    }
    return found;
}

static void drop_first_row(bt_body *body) {
    body->counted_header = body->first_row++;
    body->rows--;
}

/* Over an index, a header is empty, or has a word such as "index", or one word before numbers. */
static bool heads_an_index(const bt_body *body, int64_t row) {
    const bt_cell *corner = bt_row_cells(body->sheet, row) + body->start;
    bool named = bt_cell_meaning(body->sheet, corner, BT_IN_ANY_TABLE) == BT_NAME_INDEX;
    bool before_numbers = row_counts_from(body->sheet, row, body->start + 1) >= 0;
    if (body->columns < 2 || (corner->kind != BT_CELL_EMPTY && !named && !before_numbers))
        return false;
    spelling column = spelling_of(body, body->first_row);
    return corner->kind == BT_CELL_EMPTY || (named && corner->length > 1) ? column.whole
                                                                          : column.counts;
}

/* Words, or numbers that count, from cell `start` on. */
static bool names_columns(const bt_sheet *sheet, int64_t row, int64_t start) {
    const bt_cell *cells = bt_row_cells(sheet, row);
    bool words = true;
    for (int64_t column = start; column < sheet->rows[row].count; column++)
        words = words && cells[column].kind == BT_CELL_WORD;
    return words || row_counts_from(sheet, row, start) >= 0;
}

/* R's write.table and pandas' print leave out the header's cell over the index. */
static bool may_be_short_header(const bt_body *body, int64_t row) {
    return body->lead == 0 && body->sheet->rows[row].count == body->width - 1 &&
           names_columns(body->sheet, row, 0) && spelling_of(body, body->first_row).counts;
}

/* A title may be one cell short by chance, and two rows may count by chance. */
static bool is_short_header(const bt_body *body, int64_t row) {
    bool numbered = bt_row_cells(body->sheet, row)->kind == BT_CELL_NUMBER;
    return may_be_short_header(body, row) &&
           (numbered || body->rows > 2 || !bt_body_fits_plainly(body, body->rows, body->columns));
}

/* True if the row above the body is its header. Drops the index columns that this shows. */
static bool follow_header(bt_body *body) {
    enum { MOST_INDEX_COLUMNS = 4 };
    int64_t row = body->first_row - 1;
    bt_body trial = *body;
    if (body->lead > 0 && body->columns > 1 && body->sheet->rows[row].count == body->columns &&
        row_counts_from(body->sheet, row, 0) >= 0) {
        body->counted_header = row; /* with no cell over the labels */
        return true;
    }
    if (is_short_header(body, row)) {
        bt_drop_first_column(&trial);
    } else {
        if (body->sheet->rows[row].count != body->width)
            return false;
        for (int index = 0; index < MOST_INDEX_COLUMNS && heads_an_index(&trial, row); index++)
            bt_drop_first_column(&trial);
        if (!names_columns(body->sheet, row, trial.start))
            return false;
    }
    *body = trial;
    if (body->start > body->lead)
        body->counted_header = row;
    return true;
}

/* A first row 0, 1, 2, ... or 1, 2, 3, ... that could be a header. */
static bool may_be_header(const bt_body *body, bool *typical) {
    int origin = row_counts_from(body->sheet, body->first_row, body->start);
    if (origin < 0 || body->rows < 2)
        return false;
    spelling below = spelling_of(body, body->first_row + 1);
    *typical = body->columns >= TOO_MANY_FOR_CHANCE ||
               (origin == 0 && body->columns > 2 && below.all_decimal);
    if (body->columns == 1)
        return origin == 0 && (below.first < 0 || (below.all_decimal && below.forced_point));
    bool small_matrix = body->rows == 2 && (body->columns == 2 || origin == 1);
    return !below.all_counts && !small_matrix && (origin == 0 || body->columns > 2);
}

static btexp_status drop_bare_header(bt_body *body) {
    bool typical;
    const bt_cell *first = bt_row_cells(body->sheet, body->first_row);
    if (body->lead > 0 && first[body->lead - 1].kind == BT_CELL_EMPTY && body->rows > 1 &&
        bt_row_cells(body->sheet, body->model)[body->lead - 1].kind == BT_CELL_WORD &&
        row_counts_from(body->sheet, body->first_row, body->start) >= 0) {
        drop_first_row(body); /* the one row without a label */
        return BTEXP_OK;
    }
    if (!may_be_header(body, &typical) || !bt_body_fits(body, body->rows - 1, body->columns))
        return BTEXP_OK;
    if (!typical && bt_body_fits(body, body->rows, body->columns))
        return BT_BAD_INPUT("line %d is ambiguous: its counting may be a header or data. Put # "
                            "before a header; write data with a decimal point (0.0)",
                            bt_row_line(body->sheet, body->first_row));
    drop_first_row(body);
    return BTEXP_OK;
}

static btexp_status refuse_index(const bt_body *body) {
    return BT_BAD_INPUT("the first column, from line %d, is ambiguous: its counting may be an "
                        "index or data. Remove an index, or head it 'index'; write data with "
                        "a decimal point (1.0)",
                        bt_row_line(body->sheet, body->first_row));
}

static btexp_status drop_bare_index(bt_body *body) {
    spelling found = spelling_of(body, body->first_row);
    if (!found.counts || body->columns < 2 || body->rows < 2 || found.rest_counts ||
        !bt_body_fits(body, body->rows, body->columns - 1))
        return BTEXP_OK;
    bool plain_without = bt_body_fits_plainly(body, body->rows, body->columns - 1);
    bool fits_as_it_is = plain_without ? bt_body_fits_plainly(body, body->rows, body->columns)
                                       : bt_body_fits(body, body->rows, body->columns);
    /* Two rows count by chance too easily. */
    if (body->rows == 2 && (fits_as_it_is || (found.first != 0 && !found.rest_decimal)))
        return BTEXP_OK;
    if (fits_as_it_is && !found.rest_decimal && body->rows < TOO_MANY_FOR_CHANCE)
        return refuse_index(body);
    bt_drop_first_column(body);
    return BTEXP_OK;
}

/* An index that stays the same through each block numbers the blocks. One that starts again, as
 * after pandas' concat, does not. */
static btexp_status check_index(const bt_body *body, int64_t cell) {
    const bt_cell *first = bt_row_cells(body->sheet, body->first_row) + cell, *top = first,
                  *stray = NULL;
    int64_t seen = 0, m = body->columns;
    for (int64_t row = body->first_row; row < body->sheet->row_count; row++) {
        if (!bt_row_conforms(body, row))
            continue;
        const bt_cell *own = bt_row_cells(body->sheet, row) + cell;
        int64_t block = seen / m;
        top = seen++ % m ? top : own;
        if (own->value != top->value || (block > 0 && own->value == first->value))
            return BTEXP_OK;
        if (!stray && own->value != first->value + (double)block)
            stray = own;
    }
    if (!stray)
        return BTEXP_OK;
    char complaint[256];
    snprintf(
        complaint, sizeof complaint,
        "is ambiguous: the index skips here, so it may number the blocks, or be a mere label. "
        "Give every block in order, with zeros for those left out, or ignore the index with %s",
        bt_option("by-position"));
    return bt_refuse_cell(body->sheet->text, *stray, complaint);
}

btexp_status bt_check_block_index(const bt_body *body) {
    const bt_cell *model = bt_row_cells(body->sheet, body->model);
    for (int64_t cell = body->lead; cell < body->start; cell++)
        if (model[cell].kind == BT_CELL_NUMBER)
            BT_TRY(check_index(body, cell));
    return BTEXP_OK;
}

btexp_status bt_drop_counters(bt_body *body) {
    bool headed = body->first_row > 0 && follow_header(body);
    /* What passed for a header may have been a title. */
    if (!headed ||
        (body->counted_header < 0 && !bt_body_fits_plainly(body, body->rows, body->columns)))
        BT_TRY(drop_bare_header(body));
    if (body->counted_header >= 0)
        return BTEXP_OK;
    if (body->rows == 1 && body->first_row > 0 && may_be_short_header(body, body->first_row - 1))
        return refuse_index(body);
    return drop_bare_index(body);
}
