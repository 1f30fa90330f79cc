/* Rows that are not in the body. Passing over a damaged row of data could leave a table of
 * another valid shape, so a row counts as a title only if it cannot have been one. */
#ifndef BT_IO_TEXT_TABLE_TITLES_H
#define BT_IO_TEXT_TABLE_TITLES_H

#include "io/text/table/body.h"

/* Fails at the first row that is neither in the body nor safe to pass over. A title with
 * numbers in it gets a note. */
btexp_status bt_check_other_rows(const bt_body *body);

#endif
