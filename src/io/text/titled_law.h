/* A phase-type law as two tables, under the titles alpha and S. */
#ifndef BT_IO_TEXT_TITLED_LAW_H
#define BT_IO_TEXT_TITLED_LAW_H

#include "io/catalog.h"

btexp_status bt_list_titled_law(const char *text, bt_catalog *catalog);

#endif
