/* The numbers of a table, as apart from its titles, headers, labels and index. */
#ifndef BT_IO_TEXT_BODY_H
#define BT_IO_TEXT_BODY_H

#include "io/text/grid.h"

typedef struct {
    const bt_grid *grid;
    bt_wanted wanted;
    int64_t model;            /* a row with the most numbers, which the others must be like */
    int64_t width, lead;      /* its cells, and those of them before the first number */
    int64_t first_row, start; /* the body begins at this row and cell */
    int64_t rows, columns;
    int64_t counted_header; /* a header that counts or that shows an index, or -1 */
} bt_body;

/* Its numbers stand in the same cells as the model's, behind labels at most. */
bool bt_row_conforms(const bt_body *body, int64_t row);

/* Leaves out a header 0, 1, 2, ... and an index column, or fails if it cannot be told. */
btexp_status bt_drop_counters(bt_body *body);

/* Fails at the first row that is neither in the body nor safe to pass over. */
btexp_status bt_check_other_rows(const bt_body *body);

static inline bool bt_body_fits(const bt_body *body, int64_t rows, int64_t columns) {
    bt_packing packing;
    return bt_table_blocks(body->wanted, rows, columns, false, &packing);
}

#endif
