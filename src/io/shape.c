#include "io/shape.h"

#include <inttypes.h>

static bt_packing stacked(int64_t rows, int64_t columns, int64_t height, bool by_columns) {
    int64_t blocks = rows / height;
    return (bt_packing){blocks, height, columns, by_columns && blocks > 1 ? columns : 1,
                        by_columns};
}

static bt_packing side_by_side(int64_t rows, int64_t columns, bool by_columns) {
    return (bt_packing){columns / rows, rows, rows, by_columns ? 1 : rows, by_columns};
}

static bool square_blocks(int64_t height, int64_t rows, int64_t columns, bool by_columns,
                          bt_packing *packing) {
    if (rows % columns == 0)
        *packing = stacked(rows, columns, columns, by_columns);
    else if (columns % rows == 0)
        *packing = side_by_side(rows, columns, by_columns);
    else
        return false;
    return height == 0 || packing->rows == height;
}

/* One row of numbers stands for one column of them. */
static bool block_column(int64_t height, int64_t rows, int64_t columns, bool by_columns,
                         bt_packing *packing) {
    if (rows == 1) {
        rows = columns;
        columns = 1;
    }
    *packing = stacked(rows, columns, height, by_columns);
    return rows % height == 0;
}

bool bt_table_blocks(bt_wanted wanted, int64_t rows, int64_t columns, bool by_columns,
                     bt_packing *packing) {
    int64_t height = wanted.block_rows;
    if (rows < 1 || columns < 1)
        return false;
    if (wanted.role == BTEXP_INPUT_FLUID) {
        *packing = stacked(rows, columns, rows, by_columns);
        return columns > rows && columns <= rows + 4; /* rate, clock, variance and start */
    }
    if (wanted.role == BTEXP_INPUT_VECTOR && height > 0)
        return block_column(height, rows, columns, by_columns, packing);
    if (square_blocks(height, rows, columns, by_columns, packing))
        return true;
    return wanted.role == BTEXP_INPUT_RESULT && height > 0 &&
           block_column(height, rows, columns, by_columns, packing);
}

void bt_describe_sizes(const bt_array *array, char text[BT_SIZES_TEXT]) {
    int64_t n = array->blocks, rows = array->rows, columns = array->columns;
    if (array->dimension_count < 3)
        snprintf(text, BT_SIZES_TEXT, "%" PRId64 " x %" PRId64, rows, columns);
    else if (array->order == BT_ORDER_MATLAB)
        snprintf(text, BT_SIZES_TEXT, "%" PRId64 " x %" PRId64 " x %" PRId64, rows, columns, n);
    else
        snprintf(text, BT_SIZES_TEXT, "(%" PRId64 ", %" PRId64 ", %" PRId64 ")", n, rows, columns);
}

void bt_describe_blocks(bt_catalog *catalog, const bt_array *array, bt_packing packing) {
    if (catalog->reading[0])
        return;
    const char *layout = array->rows > packing.rows
                             ? ", stacked"
                             : (array->columns > packing.columns ? ", side by side" : "");
    bt_append(catalog->reading, sizeof catalog->reading,
              "%" PRId64 " block%s of %" PRId64 " x %" PRId64 "%s%s%.100s", packing.blocks,
              packing.blocks == 1 ? "" : "s", packing.rows, packing.columns, layout,
              array->name[0] ? ", from " : "", array->name);
}

static btexp_status refuse_table(bt_wanted wanted, const char *name, const bt_array *array) {
    bt_set_message("%s has %" PRId64 " row%s and %" PRId64 " column%s", name, array->rows,
                   array->rows == 1 ? "" : "s", array->columns, array->columns == 1 ? "" : "s");
    if (wanted.role == BTEXP_INPUT_FLUID)
        return BT_BAD_INPUT("%s; a fluid model has m rows and m + 1 columns (the generator, then "
                            "the rates), or up to m + 4 with clock weights, variances and a start",
                            btexp_last_message());
    if (wanted.block_rows > 0)
        return BT_BAD_INPUT("%s, a shape that does not split into %sblocks of %d rows",
                            btexp_last_message(),
                            wanted.role == BTEXP_INPUT_SERIES ? "square " : "", wanted.block_rows);
    return BT_BAD_INPUT("%s; the shape of a series of m x m blocks is n*m rows by m columns, or m "
                        "rows by n*m columns",
                        btexp_last_message());
}

static btexp_status check_blocks(bt_wanted wanted, const char *name, const bt_array *array) {
    char sizes[BT_SIZES_TEXT];
    bt_describe_sizes(array, sizes);
    if (wanted.role == BTEXP_INPUT_SERIES && array->rows != array->columns)
        return BT_BAD_INPUT("%s has the shape %s, so its blocks are not square; a series is %s",
                            name, sizes,
                            array->order == BT_ORDER_MATLAB
                                ? "m x m x n in a MATLAB or Octave file, with U(:,:,h) a block"
                                : "(n, m, m), with U[h] a block");
    if (wanted.role == BTEXP_INPUT_FLUID)
        return BT_BAD_INPUT("%s has the shape %s; a fluid model is one table", name, sizes);
    if (wanted.block_rows > 0 && array->rows != wanted.block_rows)
        return BT_BAD_INPUT("%s has the shape %s, so its blocks have %" PRId64
                            " rows where %d are needed",
                            name, sizes, array->rows, wanted.block_rows);
    return BTEXP_OK;
}

btexp_status bt_array_shape(bt_wanted wanted, const bt_array *array, bt_packing *packing) {
    BT_TRY(bt_array_check(array));
    const char *name = array->name[0] ? array->name : "it";
    bool by_columns = array->order != BT_ORDER_C;
    if (array->dimension_count < 3 || (wanted.role == BTEXP_INPUT_FLUID && array->blocks == 1)) {
        if (!bt_table_blocks(wanted, array->rows, array->columns, by_columns, packing))
            return refuse_table(wanted, name, array);
    } else {
        BT_TRY(check_blocks(wanted, name, array));
        int64_t runs = array->order == BT_ORDER_FORTRAN ? array->rows * array->columns : 1;
        *packing = (bt_packing){array->blocks, array->rows, array->columns, runs, by_columns};
    }
    return BTEXP_OK;
}

btexp_status bt_array_blocks(bt_wanted wanted, const bt_array *array, bt_packing *packing) {
    BT_TRY(bt_array_shape(wanted, array, packing));
    const char *name = array->name[0] ? array->name : "it";
    if (packing->rows > BTEXP_MAX_BLOCK_SIZE || packing->columns > BTEXP_MAX_BLOCK_SIZE)
        return BT_BAD_INPUT("%s has blocks of %" PRId64 " x %" PRId64 "; the limit is %d x %d",
                            name, packing->rows, packing->columns, BTEXP_MAX_BLOCK_SIZE,
                            BTEXP_MAX_BLOCK_SIZE);
    if (packing->blocks > BTEXP_MAX_BLOCKS)
        return BT_BAD_INPUT("%s has %" PRId64 " blocks; the limit is 2^44", name, packing->blocks);
    return BTEXP_OK;
}
