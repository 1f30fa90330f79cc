/* Finding the separator of a table, and telling it from a decimal comma. */
#ifndef BT_IO_TEXT_TABLE_SEPARATOR_H
#define BT_IO_TEXT_TABLE_SEPARATOR_H

#include "io/text/table/sheet.h"

/* Splits the whole text at the separator that it uses; fails if that is ambiguous. */
btexp_status bt_sheet_detect_and_split(bt_sheet *sheet, bt_wanted wanted);

#endif
