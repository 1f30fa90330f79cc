/* Choosing the array that a command wants, or putting it together from several. */
#ifndef BT_IO_CHOOSE_H
#define BT_IO_CHOOSE_H

#include "io/shape.h"

/* `name` may be empty. A fluid model comes back loaded, with its column of clock weights. */
btexp_status bt_choose_array(bt_catalog *catalog, const char *name, bt_wanted wanted,
                             bt_array **array);

/* Adds the list of arrays to the message that is set. */
btexp_status bt_refuse_with_list(const bt_catalog *catalog);

/* From Q, c or R, and clock. */
btexp_status bt_fluid_from_variables(bt_catalog *catalog, bt_array **model);
btexp_status bt_fluid_from_table(bt_catalog *catalog, bt_array *table, bt_array **model);

#endif
