/* Matrix Market's exchange format: one matrix, as coordinates or by columns. */
#ifndef BT_IO_TEXT_MATRIX_MARKET_H
#define BT_IO_TEXT_MATRIX_MARKET_H

#include "io/catalog.h"

bool bt_is_matrix_market(const char *text);
btexp_status bt_list_matrix_market(const char *text, bt_catalog *catalog);

#endif
