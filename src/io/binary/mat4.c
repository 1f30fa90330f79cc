/* MATLAB's format 4. matio is not used for it: it lists a sparse matrix by the size of its table of
 * entries, and expects them sorted, which SciPy's are not. */
#include "io/binary/npy_format.h"
#include "io/readers.h"
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { FULL, TEXT, SPARSE, HEAD_BYTES = 20 };

typedef struct {
    bt_npy_type type;
    int form;
    int64_t rows, columns, name_bytes; /* as stored */
    bool is_complex;
} head;

/* Five integers: a type, rows, columns, whether it is complex, and the name's length. The type's
 * digits are the byte order, 0, the kind of number and the form. */
static bool parse_head(const unsigned char *bytes, head *found) {
    static const bt_npy_type kinds[] = {{.kind = 'f', .size = 8}, {.kind = 'f', .size = 4},
                                        {.kind = 'i', .size = 4}, {.kind = 'i', .size = 2},
                                        {.kind = 'u', .size = 2}, {.kind = 'u', .size = 1}};
    bool big = bytes[2] != 0;
    uint32_t words[5] = {0};
    for (int at = 0; at < HEAD_BYTES; at++)
        words[at / 4] |= (uint32_t)bytes[at] << 8 * (big ? 3 - at % 4 : at % 4);
    uint32_t code = words[0] - (big ? 1000 : 0);
    if (code / 10 >= sizeof kinds / sizeof *kinds || code % 10 > SPARSE || words[3] > 1)
        return false;
    *found = (head){kinds[code / 10], (int)(code % 10), words[1], words[2], words[4], words[3]};
    found->type.swapped = big != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    return true;
}

bool bt_is_mat4(const char *bytes, size_t size) {
    head first;
    return size > HEAD_BYTES && parse_head((const unsigned char *)bytes, &first);
}

static btexp_status refuse(int64_t start) {
    return BT_BAD_INPUT("it is cut short (truncated) or damaged: the variable at byte %" PRId64
                        " does not have the data that its header claims",
                        start);
}

static btexp_status read_head(int *file, int64_t start, head *found) {
    unsigned char bytes[HEAD_BYTES];
    BT_TRY(bt_read_file_bytes(file, start, HEAD_BYTES, bytes));
    if (!parse_head(bytes, found))
        return refuse(start);
    found->type.data_offset = start + HEAD_BYTES + found->name_bytes;
    return BTEXP_OK;
}

static btexp_status read_array(bt_catalog *catalog, const bt_array *array, int64_t first,
                               int64_t count, double *values) {
    head found;
    BT_TRY(read_head(catalog->state, array->place, &found));
    return bt_npy_read_numbers(bt_read_file_bytes, catalog->state, &found.type, first, count,
                               values);
}

static bool is_index(double value, double last) {
    return value >= 1 && value <= last && value == floor(value);
}

/* A sparse matrix is a table of rows, columns and values, whose last row is the matrix's size. */
static btexp_status read_sparse(bt_catalog *catalog, bt_destination target) {
    const bt_array *array = target.array;
    head found;
    double *table;
    BT_TRY(read_head(catalog->state, array->place, &found));
    BT_TRY(bt_new_zeros(3 * found.rows, &table));
    btexp_status status = read_array(catalog, array, 0, 3 * found.rows, table);
    for (int64_t index = 0; index < found.rows - 1 && status == BTEXP_OK; index++) {
        double row = table[index], column = table[found.rows + index];
        if (is_index(row, (double)array->rows) && is_index(column, (double)array->columns))
            status = bt_put(target, (bt_entry){0, (int64_t)row - 1, (int64_t)column - 1,
                                               table[2 * found.rows + index]});
        else
            status = BT_BAD_INPUT("%s is damaged: an entry lies outside it", array->name);
    }
    free(table);
    return status;
}

static btexp_status describe(bt_catalog *catalog, const head *found, bt_array *array) {
    int64_t sizes[2] = {found->rows, found->columns};
    if (found->form == TEXT) {
        array->defect = bt_is_not_numeric;
    } else if (found->is_complex || (found->form == SPARSE && found->columns == 4)) {
        array->defect = bt_is_complex;
    } else if (found->form == SPARSE) {
        if (found->rows == 0 || found->columns != 3)
            return refuse(array->place);
        for (int axis = 0; axis < 2; axis++) {
            double size;
            BT_TRY(read_array(catalog, array, (axis + 1) * found->rows - 1, 1, &size));
            sizes[axis] = is_index(size, 0x1p53) ? (int64_t)size : 0;
        }
        array->is_sparse = array->whole_only = true;
    }
    bt_array_set_sizes(array, BT_ORDER_MATLAB, 2, sizes);
    return BTEXP_OK;
}

/* Moves `start` on to the next variable. */
static btexp_status list_variable(bt_catalog *catalog, int64_t file_size, int64_t *start) {
    head found;
    BT_TRY(read_head(catalog->state, *start, &found));
    double end = (double)found.type.data_offset + (double)found.rows * (double)found.columns *
                                                      found.type.size * (1 + found.is_complex);
    if (end > (double)file_size)
        return refuse(*start);
    char name[BT_NAME_SIZE] = "";
    BT_TRY(bt_read_file_bytes(catalog->state, *start + HEAD_BYTES,
                              found.name_bytes < BT_NAME_SIZE ? found.name_bytes : BT_NAME_SIZE - 1,
                              name));
    bt_array *array;
    BT_TRY(bt_catalog_add(catalog, name, &array));
    array->place = *start;
    *start = (int64_t)end;
    return describe(catalog, &found, array);
}

static void close_file(void *file) {
    if (*(int *)file >= 0)
        close(*(int *)file);
    free(file);
}

btexp_status bt_list_mat4(const char *path, bt_catalog *catalog) {
    BT_TRY(bt_catalog_start(catalog, sizeof(int), read_array, close_file));
    catalog->read_whole = read_sparse;
    int *file = catalog->state;
    if ((*file = open(path, O_RDONLY | O_CLOEXEC)) < 0)
        return BT_BAD_INPUT("cannot open it: %s", strerror(errno));
    int64_t size = lseek(*file, 0, SEEK_END);
    for (int64_t start = 0; start < size;)
        BT_TRY(list_variable(catalog, size, &start));
    return BTEXP_OK;
}
