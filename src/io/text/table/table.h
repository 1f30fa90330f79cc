/* A table of numbers, with whatever titles, headers and labels surround them. */
#ifndef BT_IO_TEXT_TABLE_TABLE_H
#define BT_IO_TEXT_TABLE_TABLE_H

#include "io/names.h"
#include "io/shape.h"

/* The names that apply; 0 for a plain series. */
bt_subject bt_subject_of(bt_wanted wanted);

btexp_status bt_list_table(const char *text, bt_wanted wanted, bt_catalog *catalog);

/* A cell of a spreadsheet, counted from 0. A text is UTF-8; without one the cell is a number. */
typedef struct {
    uint32_t row, column;
    const char *text;
    double value;
} bt_grid_cell;

/* The same for cells in the order of reading, of which empty ones may be left out. Messages call
 * row r "line r + 1". The caller must be in the plain locale. */
btexp_status bt_list_grid(const bt_grid_cell *cells, int64_t count, bt_wanted wanted,
                          bt_catalog *catalog);

#endif
