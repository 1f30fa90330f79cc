/* A list of batch sizes with their rates or probabilities, and how it is told from blocks. */
#ifndef BT_IO_PROCESS_SIZE_TABLE_H
#define BT_IO_PROCESS_SIZE_TABLE_H

#include "io/model/group.h"

typedef struct {
    int64_t count;
    double *weights, *sizes; /* from malloc; without sizes, weight k is that of k units */
} bt_size_table;

/* Of a loaded matrix: true if it is meant as such a list, even one that will be refused. */
bool bt_lists_sizes(const bt_array *matrix);

/* If the group's arrays are just a vector of sizes and one of weights, joins them as the columns of
 * a matrix. Otherwise `matrix` is NULL. */
btexp_status bt_join_size_vectors(const bt_group *group, bt_array **matrix);

/* From a loaded vector or matrix. `is_law` asks for probabilities. */
btexp_status bt_take_size_table(bt_catalog *catalog, const bt_array *array, bool is_law,
                                bool by_position, bt_size_table *table);

#endif
