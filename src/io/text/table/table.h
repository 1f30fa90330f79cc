/* A table of numbers, with whatever titles, headers and labels surround them. */
#ifndef BT_IO_TEXT_TABLE_TABLE_H
#define BT_IO_TEXT_TABLE_TABLE_H

#include "io/shape.h"

btexp_status bt_list_table(const char *text, bt_wanted wanted, bt_catalog *catalog);

#endif
