/* matio trusts the sizes in a file, and fills what is missing with zeros or with the bytes that
 * follow. So the sizes are checked against each other and the file before it sees them. */
#ifndef BT_IO_BINARY_MAT_LAYOUT_H
#define BT_IO_BINARY_MAT_LAYOUT_H

#include "io/catalog.h"

btexp_status bt_check_mat_layout(const char *path);

#endif
