/* The cells of a table, line by line, without comments and empty lines. */
#ifndef BT_IO_TEXT_TABLE_SHEET_H
#define BT_IO_TEXT_TABLE_SHEET_H

#include "io/names.h"
#include "io/shape.h"
#include "io/text/cell.h"
#include <string.h>

/* Its last cell is not empty, unless the line is just "": a missing value in a single column. */
typedef struct {
    uint32_t first, count;
} bt_row;

typedef struct {
    const char *text;
    char separator; /* ' ' for any run of spaces and tabs */
    bt_cell *cells;
    bt_row *rows;
    int64_t cell_count, cell_capacity, row_count, row_capacity;
} bt_sheet;

typedef struct {
    int64_t numbers, words, broken;
    int64_t lead; /* the cells before the first number */
    bool numeric; /* it has numbers, and nothing else but labels before them */
} bt_row_census;

static inline const bt_cell *bt_row_cells(const bt_sheet *sheet, int64_t row) {
    return sheet->cells + sheet->rows[row].first;
}

static inline bool bt_same_text(const bt_sheet *sheet, const bt_cell *a, const bt_cell *b) {
    return a->length == b->length &&
           !memcmp(sheet->text + a->offset, sheet->text + b->offset, a->length);
}

bt_meaning bt_cell_meaning(const bt_sheet *sheet, const bt_cell *cell, bt_subject subject);
bt_row_census bt_take_census(const bt_sheet *sheet, int64_t row);
int bt_row_line(const bt_sheet *sheet, int64_t row);

/* Replaces the rows. A `sample` stops after some rows of numbers, and cuts long rows. */
btexp_status bt_sheet_split(bt_sheet *sheet, char separator, bool sample);

void bt_sheet_release(bt_sheet *sheet);

#endif
