/* What a header says about the columns that follow a fluid model's rates. */
#ifndef BT_IO_TEXT_TABLE_HEADINGS_H
#define BT_IO_TEXT_TABLE_HEADINGS_H

#include "io/text/table/body.h"

/* True if the header's last cells name such a column. */
bool bt_has_known_heading(const bt_body *body);

/* Sets the array's `after_rates`. */
btexp_status bt_read_headings(const bt_body *body, bt_array *array);

#endif
