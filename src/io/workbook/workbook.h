/* Choosing a sheet of a workbook, and reading it as a table. */
#ifndef BT_IO_WORKBOOK_WORKBOOK_H
#define BT_IO_WORKBOOK_WORKBOOK_H

#include "io/shape.h"
#include "io/workbook/xml.h"

/* `name` is the sheet to read, or empty for the first with numbers. `taken` gets the sheet's own
 * name, also if the fault lies there. The caller must be in the plain locale. */
btexp_status bt_list_workbook(bt_package package, const char *name, bt_wanted wanted,
                              bt_catalog *catalog, bt_heading taken);

#endif
