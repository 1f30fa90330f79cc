/* Pasted code as a list of statements, "name = value" or a bare value. */
#ifndef BT_IO_TEXT_CODE_STATEMENTS_H
#define BT_IO_TEXT_CODE_STATEMENTS_H

#include "io/catalog.h"

bool bt_is_code(const char *text);
btexp_status bt_list_code(const char *text, bt_catalog *catalog);

#endif
