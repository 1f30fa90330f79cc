/* The cells of one sheet that are not empty. Dates and errors become texts, as in a CSV file. */
#ifndef BT_IO_WORKBOOK_CELLS_H
#define BT_IO_WORKBOOK_CELLS_H

#include "io/text/table/table.h"
#include "io/workbook/contents.h"
#include "io/workbook/dates.h"
#include "io/workbook/texts.h"

/* What all sheets share. */
typedef struct {
    bt_package package;
    bt_contents contents;
    bt_strings strings;
    bt_date_styles styles;
} bt_workbook;

typedef struct {
    bt_grid_cell *items;
    int64_t count, capacity;
    bt_strings texts;
    bool has_numbers, has_hidden_parts;
} bt_cells;

/* Adds to the cells, in the plain locale. Release the cells in any case. */
btexp_status bt_read_cells(const bt_workbook *book, const char *part, bt_cells *cells);
void bt_cells_release(bt_cells *cells);

#endif
