/* The one place where the arrays of a file become what a command wants. */
#ifndef BT_IO_CHOOSE_H
#define BT_IO_CHOOSE_H

#include "io/model/group.h"
#include "io/shape.h"

/* `name` is that of an array or a group, or empty. A fluid model comes back loaded, with its column
 * of clock weights. The catalog gets the notes, the phases' names, and what was read. */
btexp_status bt_choose_array(bt_catalog *catalog, const char *name, bt_wanted wanted,
                             bt_array **array);

/* The two loaded arrays of a phase-type law. */
btexp_status bt_choose_law(bt_catalog *catalog, const char *name, bt_array **alpha,
                           bt_array **subgenerator);

/* Of a loaded matrix: true if it is a generator beside a column of arrival rates. */
bool bt_is_mmpp_table(const bt_array *table);

#endif
