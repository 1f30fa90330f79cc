/* The headings of all of a table's columns, an index among them. */
#ifndef BT_IO_TEXT_TABLE_LABELLED_H
#define BT_IO_TEXT_TABLE_LABELLED_H

#include "io/text/table/body.h"

/* For a body of up to BT_MOST_HEADINGS columns whose counters have not been dropped. Sets the
 * array's headings if there is a header, and marks one of pandas, which has a number in it. */
btexp_status bt_label_columns(bt_body *body, bt_array *array);

#endif
