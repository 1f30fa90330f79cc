/* The numbers of a sheet as one array, with its headings and labels. */
#ifndef BT_IO_TEXT_TABLE_ARRAY_H
#define BT_IO_TEXT_TABLE_ARRAY_H

#include "io/text/table/sheet.h"

/* All that is wanted: a series, a model's table, or a list of sizes. */
btexp_status bt_read_only_array(const bt_sheet *sheet, bt_wanted wanted, bt_catalog *catalog,
                                bt_array *array);

/* A square matrix or a vector, for an array that has its name. */
btexp_status bt_read_titled_array(const bt_sheet *sheet, bt_wanted wanted, bt_catalog *catalog,
                                  bt_array *array);

#endif
