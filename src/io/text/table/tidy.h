/* Changes to a sheet that leave its rows as labels followed by numbers. */
#ifndef BT_IO_TEXT_TABLE_TIDY_H
#define BT_IO_TEXT_TABLE_TIDY_H

#include "io/text/table/sheet.h"

/* Of a number that stands for a blank diagonal entry. Its value is NaN. */
enum { BT_STYLE_BLANK = 128 };

/* Drops a last column that is headed "notes", "comment" or the like. */
void bt_drop_remarks(bt_sheet *sheet, bt_catalog *catalog);

/* Moves columns of words to the front, where labels belong. */
void bt_gather_labels(bt_sheet *sheet, bt_catalog *catalog);

/* Marks cells that are empty, - or *, if consecutive rows have one each, all in other columns. */
btexp_status bt_mark_blank_diagonal(bt_sheet *sheet);

#endif
