/* The rates of a process as entries, whose block is their batch size. */
#ifndef BT_IO_PROCESS_MATRICES_H
#define BT_IO_PROCESS_MATRICES_H

#include "io/catalog.h"

typedef struct {
    int64_t phases, blocks;
    bt_entries entries;
} bt_rate_matrices;

/* From one array of blocks: in three dimensions, stacked, or side by side. */
btexp_status bt_take_blocks(bt_catalog *catalog, bt_array *array, bt_rate_matrices *matrices);

/* From a source for each block. Messages name the file. `gathered` gets the notes and the names of
 * the phases, whose order is that of the first file. */
btexp_status bt_read_matrix_files(int count, const char *const *sources, bool by_position,
                                  bt_catalog *gathered, bt_rate_matrices *matrices);

#endif
