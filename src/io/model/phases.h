/* The names of phases, by which rows, columns and vectors are put into one order. */
#ifndef BT_IO_MODEL_PHASES_H
#define BT_IO_MODEL_PHASES_H

#include "io/catalog.h"

/* places[i] is where phases[i] first stands among the names, or -1. `found` counts the phases that
 * have a place, which none has if two are named alike. */
btexp_status bt_find_phases(bt_heading *phases, int64_t count, bt_heading *names,
                            int64_t name_count, int64_t *places, int64_t *found);

/* The same for as many names as phases, either of which may be NULL. Names that are not those of
 * the phases leave the order as it is, unless some of them contradict it. */
btexp_status bt_order_phases(bt_heading *phases, bt_heading *names, int64_t count, int64_t *places);

/* The names that set the order of a matrix's phases: its labels, unless they only count. */
bt_heading *bt_leading_names(const bt_array *matrix, int64_t count);

/* Puts each square block of a loaded array into the order of `phases`, or a vector's entries. */
btexp_status bt_align_blocks(bt_array *array, bt_heading *phases, int64_t count);
btexp_status bt_align_vector(bt_array *vector, bt_heading *phases);

/* Gives the catalog the names of the matrix's phases, if they are names and not a counter. */
btexp_status bt_keep_phase_names(bt_catalog *catalog, const bt_array *matrix, int64_t count);

/* Where a table of loaded square blocks left the first one's diagonal blank, makes the rows sum to
 * zero. Any other blank is refused. */
btexp_status bt_fill_diagonal(bt_catalog *catalog, bt_array *array, int64_t count);

#endif
