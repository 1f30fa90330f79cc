/* Names and units that look like numbers, or like damaged ones: 2G, +1, state 1, 1/s. */
#ifndef BT_IO_TEXT_TABLE_LABELS_H
#define BT_IO_TEXT_TABLE_LABELS_H

#include "io/names.h"
#include "io/text/table/sheet.h"

/* Makes words of those that the layout shows to be no data. */
void bt_mark_labels(bt_sheet *sheet, bt_subject subject);

#endif
