#include "io/text/table/labels.h"

#include <ctype.h>
#include <string.h>

/* A row of units, or the name of pandas' index, may stand between the header and the numbers. */
enum { MOST_HEADER_ROWS = 3 };

static bt_cell *cells_of(bt_sheet *sheet, int64_t row) {
    return sheet->cells + sheet->rows[row].first;
}

static void make_word(bt_cell *cell) {
    *cell = (bt_cell){.offset = cell->offset, .length = cell->length, .kind = BT_CELL_WORD};
}

static bool starts_numbered_phase(const bt_sheet *sheet, const bt_cell *cell) {
    return cell->kind == BT_CELL_WORD && cell[1].style == BT_STYLE_BARE &&
           cell[1].offset == cell->offset + cell->length + 1 &&
           isdigit((unsigned char)sheet->text[cell[1].offset]) &&
           bt_cell_is_one_of(sheet->text, *cell, (const char *[]){"state", "phase", NULL});
}

/* "state 1", which its space has cut in two. */
static void join_numbered_phases(bt_sheet *sheet) {
    int64_t last = sheet->row_count - 1;
    for (int64_t row = last - 1; row <= last; row++)
        if (row < 0 || sheet->rows[row].count < 4 ||
            !starts_numbered_phase(sheet, cells_of(sheet, row)))
            return;
    if (cells_of(sheet, last)[1].value != cells_of(sheet, last - 1)[1].value + 1)
        return;
    for (int64_t row = 0; row <= last; row++) {
        bt_cell *cells = cells_of(sheet, row);
        uint32_t count = sheet->rows[row].count, kept = 0;
        for (uint32_t at = 0; at < count; at++, kept++) {
            bool joins = at + 1 < count && starts_numbered_phase(sheet, cells + at);
            cells[kept] = cells[at];
            if (joins)
                cells[kept].length += 1 + cells[++at].length;
        }
        sheet->rows[row].count = kept;
    }
}

/* Numbers, and no words, behind a first cell of any kind. */
static bool is_data(const bt_sheet *sheet, int64_t row) {
    const bt_cell *cells = bt_row_cells(sheet, row);
    bool has_number = false;
    for (int64_t at = 1; at < sheet->rows[row].count; at++) {
        if (cells[at].kind == BT_CELL_WORD)
            return false;
        has_number = has_number || cells[at].kind == BT_CELL_NUMBER;
    }
    return has_number;
}

static bt_cell *find_heading(bt_sheet *sheet, int64_t header, const bt_cell *label) {
    bt_cell *cells = cells_of(sheet, header);
    for (bt_cell *cell = cells; cell < cells + sheet->rows[header].count; cell++)
        if (label->length > 0 && bt_same_text(sheet, cell, label))
            return cell;
    return NULL;
}

/* Every row starts with one of the headings. Those that may be an index are left as numbers. */
static void mark_repeated_headings(bt_sheet *sheet, int64_t header, int64_t first) {
    if (sheet->rows[header].count == sheet->rows[first].count &&
        cells_of(sheet, header)->kind == BT_CELL_NUMBER)
        return; /* a damaged row of a symmetric matrix */
    bool is_odd = false, differ = false;
    for (int64_t row = first; row < sheet->row_count; row++) {
        const bt_cell *label = cells_of(sheet, row);
        if (!is_data(sheet, row) || label->kind == BT_CELL_WORD)
            continue;
        if (sheet->rows[header].count > sheet->rows[row].count + 1 ||
            !find_heading(sheet, header, label))
            return;
        is_odd = is_odd || label->style != BT_STYLE_BARE ||
                 !isdigit((unsigned char)sheet->text[label->offset]);
    }
    for (int64_t row = first; row < sheet->row_count; row++)
        differ = differ || !bt_same_text(sheet, cells_of(sheet, row), cells_of(sheet, first));
    for (int64_t row = first; is_odd && differ && row < sheet->row_count; row++) {
        bt_cell *label = cells_of(sheet, row);
        if (is_data(sheet, row) && label->kind != BT_CELL_WORD)
            make_word(find_heading(sheet, header, label)), make_word(label);
    }
}

/* The same header again, above a later block. */
static void mark_later_headers(bt_sheet *sheet, int64_t header) {
    const bt_cell *model = cells_of(sheet, header);
    uint32_t count = sheet->rows[header].count;
    for (int64_t row = header + 1; row < sheet->row_count; row++) {
        bt_cell *cells = cells_of(sheet, row);
        uint32_t same = 0;
        while (sheet->rows[row].count == count && same < count &&
               bt_same_text(sheet, cells + same, model + same))
            same++;
        for (uint32_t at = 0; same == count && at < count; at++)
            if (model[at].kind == BT_CELL_WORD)
                make_word(cells + at);
    }
}

/* Only for a fluid model, whose generator would fail its checks if it lost a column. */
static void mark_column_without_numbers(bt_sheet *sheet, int64_t first) {
    if (sheet->row_count - first < 2 ||
        (first > 0 && sheet->rows[first - 1].count == sheet->rows[first].count &&
         bt_cell_meaning(sheet, cells_of(sheet, first - 1), BT_IN_FLUID) != BT_NAME_UNKNOWN))
        return;
    for (int64_t row = first; row < sheet->row_count; row++) {
        const bt_cell *label = cells_of(sheet, row);
        const char *text = sheet->text + label->offset;
        if (!is_data(sheet, row) || label->kind == BT_CELL_NUMBER ||
            (label->kind == BT_CELL_BROKEN &&
             (*text == '-' || (*text & 0x80) || strcspn(text, ".%") < label->length)))
            return;
    }
    for (int64_t row = first; row < sheet->row_count; row++)
        if (cells_of(sheet, row)->kind == BT_CELL_BROKEN)
            make_word(cells_of(sheet, row));
}

static bool has_known_name(const bt_sheet *sheet, int64_t row, bt_subject subject) {
    const bt_cell *cells = bt_row_cells(sheet, row);
    for (int64_t at = 1; at < sheet->rows[row].count; at++)
        if (bt_cell_meaning(sheet, cells + at, subject) != BT_NAME_UNKNOWN)
            return true;
    return false;
}

/* Words, 1/s and dashes; but dashes alone behind a label are missing data. */
static bool has_units(const bt_sheet *sheet, int64_t row) {
    const bt_cell *cells = bt_row_cells(sheet, row);
    bool any = false;
    for (int64_t at = 0; at < sheet->rows[row].count; at++) {
        const char *text = sheet->text + cells[at].offset;
        const char *inner = text + (*text == '(');
        bool is_inverse = strncmp(inner, "1/", 2) == 0 && isalpha((unsigned char)inner[2]);
        if (cells[at].kind == BT_CELL_BROKEN && !is_inverse &&
            (*text != '-' || cells[at].length > 1))
            return false;
        any = any || is_inverse || (at > 0 && cells[at].kind == BT_CELL_WORD);
    }
    return any;
}

static void mark_header(bt_sheet *sheet, int64_t row, bt_subject subject) {
    bt_row_census census = bt_take_census(sheet, row);
    if (census.numbers > 0 || census.broken == 0 ||
        !(has_known_name(sheet, row, subject) || (row > 0 && has_units(sheet, row))))
        return;
    for (int64_t at = 0; at < sheet->rows[row].count; at++)
        if (cells_of(sheet, row)[at].kind == BT_CELL_BROKEN)
            make_word(cells_of(sheet, row) + at);
}

void bt_mark_labels(bt_sheet *sheet, bt_subject subject) {
    if (sheet->separator == ' ' && subject)
        join_numbered_phases(sheet);
    int64_t first = 0;
    while (first < sheet->row_count && !is_data(sheet, first))
        first++;
    if (first == sheet->row_count)
        return;
    for (int64_t row = first - 1; row >= 0 && row >= first - MOST_HEADER_ROWS; row--) {
        mark_repeated_headings(sheet, row, first);
        mark_header(sheet, row, subject);
        mark_later_headers(sheet, row);
    }
    if (subject == BT_IN_FLUID)
        mark_column_without_numbers(sheet, first);
}
