/* Arrays as MATLAB, Octave and R print them: with names, pages, scale factors and wrapped columns.
 */
#ifndef BT_IO_TEXT_PRINTED_PRINTED_H
#define BT_IO_TEXT_PRINTED_PRINTED_H

#include "io/shape.h"

/* Lists nothing if the text has none of that, or is as well read as one table with titles. */
btexp_status bt_list_printed(const char *text, bt_wanted wanted, bt_catalog *catalog);

#endif
