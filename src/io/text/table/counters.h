/* pandas and R number the rows and the columns, and those numbers must not be taken for data. */
#ifndef BT_IO_TEXT_TABLE_COUNTERS_H
#define BT_IO_TEXT_TABLE_COUNTERS_H

#include "io/text/table/body.h"

/* Leaves out a header 0, 1, 2, ... and an index column, or fails if it cannot be told. */
btexp_status bt_drop_counters(bt_body *body);

/* Fails if a dropped index numbers stacked blocks otherwise than their position does. */
btexp_status bt_check_block_index(const bt_body *body);

#endif
