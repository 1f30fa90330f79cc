/* The numbers of a table, as apart from its titles, headers, labels and index. */
#ifndef BT_IO_TEXT_TABLE_BODY_H
#define BT_IO_TEXT_TABLE_BODY_H

#include "io/text/table/sheet.h"

typedef struct {
    const bt_sheet *sheet;
    bt_wanted wanted;
    bt_catalog *catalog;      /* for notes */
    int64_t model;            /* a row with the most numbers, which the others must be like */
    int64_t width, lead;      /* its cells, and those of them before the first number */
    int64_t first_row, start; /* the body begins at this row and cell */
    int64_t rows, columns;
    int64_t counted_header; /* a header that counts or that shows an index, or -1 */
    bool has_known_header;
    bool is_section; /* under a title: a square matrix, or a vector */
    bool is_list;    /* of sizes: it has no blocks, and any shape fits */
} bt_body;

/* Fills in a body that has its sheet; fails if no row is one of numbers. */
btexp_status bt_find_body(bt_body *body);

/* Its numbers stand in the same cells as the model's, behind labels at most. */
bool bt_row_conforms(const bt_body *body, int64_t row);

void bt_drop_first_column(bt_body *body);

static inline bool bt_body_fits(const bt_body *body, int64_t rows, int64_t columns) {
    bt_packing packing;
    if (body->is_section)
        return rows == columns || rows == 1 || columns == 1;
    return body->is_list || bt_table_blocks(body->wanted, rows, columns, false, &packing);
}

/* For guesses by shape. A column too many in a fluid model is likelier an index than a variance. */
static inline bool bt_body_fits_plainly(const bt_body *body, int64_t rows, int64_t columns) {
    return bt_body_fits(body, rows, columns) &&
           (body->wanted.role != BTEXP_INPUT_FLUID || body->is_section || columns <= rows + 2);
}

#endif
