#include "io/binary/scipy_sparse.h"

#include <math.h>
#include <string.h>

bool bt_is_scipy_sparse(const bt_catalog *catalog) {
    return bt_catalog_find(catalog, "format") && bt_catalog_find(catalog, "shape") &&
           bt_catalog_find(catalog, "data");
}

static btexp_status refuse(const char *part) {
    return BT_BAD_INPUT("this SciPy sparse matrix is damaged: its '%s' does not fit the rest",
                        part);
}

static int64_t length(const bt_array *part) {
    return part->values ? bt_array_size(part) : 0;
}

static btexp_status load(bt_catalog *catalog, const char *name, bt_array **part) {
    if (!(*part = bt_catalog_find(catalog, name)))
        return BT_BAD_INPUT("this SciPy sparse matrix lacks its array '%s'", name);
    return (*part)->defect == bt_is_empty ? BTEXP_OK : bt_array_load(catalog, *part);
}

/* Element `at` of a part, which must be a whole number from `least` to below `end`. */
static btexp_status index_at(const bt_array *part, int64_t at, int64_t least, int64_t end,
                             int64_t *index) {
    double value = at < length(part) ? part->values[at] : NAN;
    if (!(value >= (double)least && value < (double)end && value == floor(value)))
        return refuse(part->name);
    *index = (int64_t)value;
    return BTEXP_OK;
}

static btexp_status read_coordinates(bt_catalog *catalog, const bt_array *data, bt_array *matrix) {
    bt_array *rows, *columns;
    BT_TRY(load(catalog, "row", &rows));
    BT_TRY(load(catalog, "col", &columns));
    if (length(rows) != length(data) || length(columns) != length(data))
        return refuse("data");
    for (int64_t e = 0; e < length(data); e++) {
        bt_entry entry = {.value = data->values[e]};
        BT_TRY(index_at(rows, e, 0, matrix->rows, &entry.row));
        BT_TRY(index_at(columns, e, 0, matrix->columns, &entry.column));
        BT_TRY(bt_entries_add(&matrix->entries, entry));
    }
    return BTEXP_OK;
}

static btexp_status read_diagonals(bt_catalog *catalog, const bt_array *data, bt_array *matrix) {
    bt_array *offsets;
    BT_TRY(load(catalog, "offsets", &offsets));
    if (length(data) == 0)
        return BTEXP_OK;
    if (data->dimension_count != 2 || data->rows != length(offsets))
        return refuse("data");
    for (int64_t diagonal = 0; diagonal < data->rows; diagonal++) {
        int64_t offset;
        BT_TRY(index_at(offsets, diagonal, INT64_MIN / 2, INT64_MAX / 2, &offset));
        for (int64_t j = 0; j < data->columns && j < matrix->columns; j++)
            if (j - offset >= 0 && j - offset < matrix->rows)
                BT_TRY(bt_entries_add(
                    &matrix->entries,
                    (bt_entry){0, j - offset, j, bt_matrix_entry(data, diagonal, j)}));
    }
    return BTEXP_OK;
}

/* Rows of tiles, which are single entries but for bsr; or, transposed, columns. */
typedef struct {
    const bt_array *data;
    int64_t height, width;
    bool transposed;
} tiling;

static btexp_status add_tile(tiling tiles, int64_t tile, int64_t line, int64_t place,
                             bt_entries *entries) {
    for (int64_t i = 0; i < tiles.height; i++)
        for (int64_t j = 0; j < tiles.width; j++) {
            int64_t at = tiles.data->dimension_count == 3
                             ? bt_array_place(tiles.data, (bt_entry){tile, i, j, 0})
                             : tile;
            int64_t major = line * tiles.height + i, minor = place * tiles.width + j;
            BT_TRY(bt_entries_add(entries, (bt_entry){0, tiles.transposed ? minor : major,
                                                      tiles.transposed ? major : minor,
                                                      tiles.data->values[at]}));
        }
    return BTEXP_OK;
}

static btexp_status read_compressed(bt_catalog *catalog, const bt_array *data, bool transposed,
                                    bt_array *matrix) {
    bt_array *starts, *places;
    BT_TRY(load(catalog, "indptr", &starts));
    BT_TRY(load(catalog, "indices", &places));
    if (length(data) == 0 && length(places) == 0)
        return BTEXP_OK;
    bool tiled = data->dimension_count == 3;
    tiling tiles = {data, tiled ? data->rows : 1, tiled ? data->columns : 1, transposed};
    int64_t lines = (transposed ? matrix->columns : matrix->rows) / tiles.height;
    int64_t across = (transposed ? matrix->rows : matrix->columns) / tiles.width;
    if (length(places) != length(data) / (tiles.height * tiles.width))
        return refuse("data");
    if (length(starts) != lines + 1)
        return refuse("indptr");
    int64_t tile, end, place;
    BT_TRY(index_at(starts, 0, 0, 1, &tile));
    for (int64_t line = 0; line < lines; line++) {
        BT_TRY(index_at(starts, line + 1, tile, length(places) + 1, &end));
        for (; tile < end; tile++) {
            BT_TRY(index_at(places, tile, 0, across, &place));
            BT_TRY(add_tile(tiles, tile, line, place, &matrix->entries));
        }
    }
    return BTEXP_OK;
}

static btexp_status read_matrix(bt_catalog *catalog, const char *format, bt_array *matrix) {
    bt_array *shape, *data;
    int64_t sizes[2];
    BT_TRY(load(catalog, "shape", &shape));
    BT_TRY(load(catalog, "data", &data));
    if (length(shape) != 2)
        return BT_BAD_INPUT("this SciPy sparse array is no matrix; give it two dimensions");
    for (int axis = 0; axis < 2; axis++)
        BT_TRY(index_at(shape, axis, 0, INT64_MAX / 2, &sizes[axis]));
    bt_array_set_sizes(matrix, BT_ORDER_C, 2, sizes);
    BT_TRY(bt_array_check(matrix));
    if (strcmp(format, "coo") == 0)
        return read_coordinates(catalog, data, matrix);
    if (strcmp(format, "dia") == 0)
        return read_diagonals(catalog, data, matrix);
    if (strcmp(format, "csr") == 0 || strcmp(format, "csc") == 0 || strcmp(format, "bsr") == 0)
        return read_compressed(catalog, data, strcmp(format, "csc") == 0, matrix);
    return BT_BAD_INPUT("it is a SciPy sparse matrix in the format '%s'; save its tocsr()", format);
}

btexp_status bt_join_scipy_sparse(bt_catalog *catalog, const char *format) {
    bt_array matrix = {.is_sparse = true, .has_entries = true, .whole_only = true};
    btexp_status status = read_matrix(catalog, format, &matrix);
    while (catalog->count > 0)
        bt_array_release(&catalog->arrays[--catalog->count]);
    catalog->arrays[catalog->count++] = matrix;
    catalog->verify = NULL;
    return status;
}
