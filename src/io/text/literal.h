/* Pasted code as a list of statements, "name = array" or a bare array. */
#ifndef BT_IO_TEXT_LITERAL_H
#define BT_IO_TEXT_LITERAL_H

#include "io/catalog.h"

bool bt_is_literal(const char *text);
btexp_status bt_list_literals(const char *text, bt_catalog *catalog);

#endif
