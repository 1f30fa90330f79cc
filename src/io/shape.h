/* Telling the blocks of a series from the shape of an array. */
#ifndef BT_IO_SHAPE_H
#define BT_IO_SHAPE_H

#include "io/catalog.h"
#include "io/packing.h"
#include <btexp/io.h>

typedef struct {
    btexp_input_role role;
    int block_rows;      /* 0 if the file is to tell */
    bool is_law;         /* the arrays of a phase-type law, in place of the role's one */
    bool may_list_sizes; /* a table of batch sizes, or an MMPP, will do in place of blocks */
    bool by_position;    /* headings, labels and titles are to say nothing */
} bt_wanted;

/* False if a table of this size is not what is wanted. */
bool bt_table_blocks(bt_wanted wanted, int64_t rows, int64_t columns, bool by_columns,
                     bt_packing *packing);

/* The first leaves out the limits of a dense series. */
btexp_status bt_array_shape(bt_wanted wanted, const bt_array *array, bt_packing *packing);
btexp_status bt_array_blocks(bt_wanted wanted, const bt_array *array, bt_packing *packing);

/* Says in the catalog what was read, unless that has been said. */
void bt_describe_blocks(bt_catalog *catalog, const bt_array *array, bt_packing packing);

enum { BT_SIZES_TEXT = 80 };

/* "4 x 2 x 2", in the order of the file's own language. */
void bt_describe_sizes(const bt_array *array, char text[BT_SIZES_TEXT]);

#endif
