/* From fields and blocks to the one array that the library takes. Each function marks the arrays
 * that it uses, and says in the catalog what it has read. */
#ifndef BT_IO_MODEL_MODELS_H
#define BT_IO_MODEL_MODELS_H

#include "io/model/fields.h"

/* One loaded block of m rows, as BTEXP_INPUT_FLUID has it. */
btexp_status bt_make_fluid(bt_catalog *catalog, const bt_fields *fields, bt_array **model);

/* D0 above D1, from a generator and arrival rates. */
btexp_status bt_make_mmpp(bt_catalog *catalog, const bt_fields *fields, bt_array **blocks);

/* A bt_member_test for the first block of a family, such as D0. */
bool bt_is_first_block(const char *name, const bt_array *array, int family);

/* Stacks the group's blocks of one family; those that are left out are zeros. */
btexp_status bt_join_blocks(const bt_group *group, int family, bt_array **blocks);

/* Puts the blocks and the phases of a table where its headings and labels say. */
btexp_status bt_arrange_table(bt_catalog *catalog, bt_array *array);

#endif
