/* The names around a table's numbers: a heading for each column, and a label for each row. */
#ifndef BT_IO_TEXT_TABLE_HEADER_H
#define BT_IO_TEXT_TABLE_HEADER_H

#include "io/names.h"
#include "io/text/table/body.h"

/* Each leaves NULL in the array if the table has none. An index that the body has dropped gives
 * labels too. The subject tells a header from a title where the layout does not. */
btexp_status bt_read_headings(const bt_body *body, bt_subject subject, bt_array *array);
btexp_status bt_read_labels(const bt_body *body, bt_array *array);

/* For a table with a row for each phase. If its header is surely one, marks that, and drops the
 * index columns that it shows. */
btexp_status bt_follow_known_header(bt_body *body, bt_subject subject);

#endif
