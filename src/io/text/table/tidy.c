#include "io/text/table/tidy.h"

#include "io/names.h"
#include <math.h>
#include <string.h>

static bt_meaning meaning_of_cell(const bt_sheet *sheet, const bt_cell *cell, bt_heading name) {
    bt_printable(name, sizeof(bt_heading), sheet->text + cell->offset, cell->length);
    return bt_meaning_in(BT_IN_ANY_TABLE, name);
}

void bt_drop_remarks(bt_sheet *sheet, bt_catalog *catalog) {
    uint32_t kept = UINT32_MAX;
    for (int64_t row = 0; row < sheet->row_count; row++) {
        const bt_cell *cells = bt_row_cells(sheet, row);
        uint32_t *count = &sheet->rows[row].count;
        bt_heading name;
        if (kept == UINT32_MAX && bt_take_census(sheet, row).numbers > 1 &&
            cells[*count - 1].kind != BT_CELL_WORD)
            return;
        if (kept == UINT32_MAX && *count > 1 && sheet->separator != ' ' &&
            cells[*count - 1].kind == BT_CELL_WORD &&
            meaning_of_cell(sheet, &cells[*count - 1], name) == BT_NAME_REMARK) {
            kept = *count - 1;
            bt_catalog_note(catalog, "left out: the words in column '%s'", name);
        }
        if (*count <= kept || cells[kept].kind == BT_CELL_NUMBER)
            continue;
        for (*count = kept; *count > 1 && cells[*count - 1].kind == BT_CELL_EMPTY;)
            --*count;
    }
}

static bool is_all_words(const bt_sheet *sheet, int64_t header, uint32_t column) {
    for (int64_t row = header; row < sheet->row_count; row++)
        if (bt_row_cells(sheet, row)[column].kind != BT_CELL_WORD)
            return false;
    return true;
}

static void move_cell(bt_sheet *sheet, int64_t header, uint32_t from, uint32_t to) {
    for (int64_t row = header; row < sheet->row_count; row++) {
        bt_cell *cells = sheet->cells + sheet->rows[row].first, moved = cells[from];
        memmove(cells + to + 1, cells + to, (from - to) * sizeof moved);
        cells[to] = moved;
    }
}

/* Only under a header, and beside two rows or more: else the words may be damage. The last labels
 * name the rows, so a column that is headed as such goes behind the others. */
void bt_gather_labels(bt_sheet *sheet, bt_catalog *catalog) {
    enum { MOST_MOVED = 8 };
    int64_t header = sheet->row_count - 1;
    if (header < 2 || bt_take_census(sheet, header).numeric)
        return;
    uint32_t width = sheet->rows[header].count, lead = (uint32_t)bt_take_census(sheet, header).lead;
    while (header > 0 && sheet->rows[header - 1].count == width &&
           bt_take_census(sheet, header).numbers > 0)
        header--;
    if (sheet->row_count - header < 3 || bt_take_census(sheet, header).numbers > 0)
        return;
    for (uint32_t column = lead, moved = 0; column < width && moved < MOST_MOVED; column++) {
        if (!is_all_words(sheet, header, column))
            continue;
        bt_heading name;
        bool labels =
            meaning_of_cell(sheet, bt_row_cells(sheet, header) + column, name) == BT_NAME_INDEX;
        if (!labels && bt_meaning_in(BT_IN_FLUID, name) + bt_meaning_of(name) != BT_NAME_UNKNOWN)
            return;
        if (!labels)
            bt_catalog_note(catalog, "the words in column '%s' are taken as mere labels", name);
        move_cell(sheet, header, column, labels ? lead : 0);
        lead++, moved++;
    }
}

static bool is_dash(const bt_sheet *sheet, const bt_cell *cell) {
    return cell->kind == BT_CELL_BROKEN && cell->length == 1 &&
           strchr("-*", sheet->text[cell->offset]);
}

/* The columns in which rows of data have numbers, and whether dashes stand among them. */
typedef struct {
    int64_t first, end;
    bool dashes, gaps;
} extent;

static bool is_data(const bt_sheet *sheet, int64_t row) {
    const bt_cell *cells = bt_row_cells(sheet, row);
    bool begun = false;
    for (int64_t column = 0; column < sheet->rows[row].count; column++) {
        if (begun && cells[column].kind == BT_CELL_WORD)
            return false;
        begun = begun || cells[column].kind == BT_CELL_NUMBER;
    }
    return begun;
}

/* ",0,1" above rows that start with 0 and 1 is a header. */
static bool heads_numbered_rows(const bt_sheet *sheet, int64_t row) {
    const bt_cell *cells = bt_row_cells(sheet, row);
    int64_t count = sheet->rows[row].count;
    if (cells->kind == BT_CELL_NUMBER || count < 3 || row + count > sheet->row_count)
        return false;
    for (int64_t at = 1; at < count; at++)
        if (cells[at].style != BT_STYLE_BARE ||
            cells[at].value != cells[1].value + (double)at - 1 ||
            bt_row_cells(sheet, row + at)->style != BT_STYLE_BARE ||
            bt_row_cells(sheet, row + at)->value != cells[at].value)
            return false;
    return true;
}

static extent find_extent(const bt_sheet *sheet) {
    extent found = {.first = INT64_MAX};
    for (int64_t row = 0; row < sheet->row_count; row++) {
        if (!is_data(sheet, row))
            continue;
        const bt_cell *cells = bt_row_cells(sheet, row);
        int64_t count = sheet->rows[row].count;
        for (int64_t column = 0; column < count; column++) {
            found.dashes = found.dashes || is_dash(sheet, &cells[column]);
            found.gaps = found.gaps || cells[column].kind == BT_CELL_EMPTY;
            if (cells[column].kind == BT_CELL_NUMBER && column < found.first)
                found.first = column;
        }
        found.end = count > found.end ? count : found.end;
    }
    return found;
}

/* The row's one blank column, or -1. */
static int64_t blank_in(const bt_sheet *sheet, int64_t row, extent all) {
    const bt_cell *cells = bt_row_cells(sheet, row);
    int64_t count = sheet->rows[row].count, blank = -1;
    if (!is_data(sheet, row))
        return -1;
    for (int64_t column = all.dashes ? 0 : all.first; column < (all.dashes ? count : all.end);
         column++)
        if (all.dashes ? is_dash(sheet, &cells[column])
                       : column >= count || cells[column].kind == BT_CELL_EMPTY) {
            if (blank >= 0)
                return -1;
            blank = column;
        }
    return blank;
}

/* An empty last cell was not kept, so its row moves to where it can grow. */
static btexp_status lengthen(bt_sheet *sheet, bt_row *row) {
    for (uint32_t column = 0; column <= row->count; column++) {
        BT_TRY(bt_grow(&sheet->cells, sizeof(bt_cell), sheet->cell_count, &sheet->cell_capacity));
        sheet->cells[sheet->cell_count++] =
            sheet->cells[row->first + column - (column == row->count)];
    }
    row->count++;
    row->first = (uint32_t)(sheet->cell_count - row->count);
    return BTEXP_OK;
}

btexp_status bt_mark_blank_diagonal(bt_sheet *sheet) {
    extent all = find_extent(sheet);
    if (!all.dashes && !all.gaps)
        return BTEXP_OK;
    int64_t first = 0, count = 0, least = INT64_MAX, most = -1, sum = 0;
    while (first < sheet->row_count &&
           (blank_in(sheet, first, all) < 0 || (!all.dashes && heads_numbered_rows(sheet, first))))
        first++;
    for (; first + count < sheet->row_count; count++) {
        int64_t column = blank_in(sheet, first + count, all);
        if (column < 0)
            break;
        least = column < least ? column : least, most = column > most ? column : most;
        sum += column;
    }
    if (count < 2 || most - least + 1 != count || 2 * sum != (least + most) * count)
        return BTEXP_OK;
    for (int64_t row = first; row < first + count; row++) {
        int64_t column = blank_in(sheet, row, all);
        if (column == sheet->rows[row].count)
            BT_TRY(lengthen(sheet, &sheet->rows[row]));
        bt_cell *cell = sheet->cells + sheet->rows[row].first + column;
        *cell = (bt_cell){NAN, cell->offset, cell->length, BT_CELL_NUMBER, BT_STYLE_BLANK};
    }
    return BTEXP_OK;
}
