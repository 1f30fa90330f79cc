/* A spreadsheet's cells as a sheet. */
#ifndef BT_IO_TEXT_TABLE_GRID_H
#define BT_IO_TEXT_TABLE_GRID_H

#include "io/text/table/sheet.h"
#include "io/text/table/table.h"

/* `text` is what the sheet's cells point into, with a line a row. Free it in any case. */
btexp_status bt_sheet_from_grid(const bt_grid_cell *cells, int64_t count, bt_sheet *sheet,
                                char **text);

#endif
