/* The arrays of a SciPy sparse matrix. The first byte picks the format; each array then has a byte
 * for its count of dimensions, one for each size, and one for each number. */
#include "io/binary/scipy_sparse.h"
#include "support.h"
#include <stdlib.h>

typedef struct {
    const uint8_t *at, *end;
} bytes;

static int next(bytes *in) {
    return in->at < in->end ? *in->at++ : 0;
}

static void add_array(bt_catalog *catalog, const char *name, bytes *in) {
    bt_array *array;
    int64_t sizes[3];
    int count = next(in) % 4;
    for (int axis = 0; axis < count; axis++)
        sizes[axis] = next(in) % 8;
    if (bt_catalog_add(catalog, name, &array) != BTEXP_OK)
        abort();
    bt_array_set_sizes(array, BT_ORDER_C, count, sizes);
    if (!array->defect && bt_new_zeros(bt_array_size(array), &array->values) == BTEXP_OK)
        for (int64_t index = 0; index < bt_array_size(array); index++)
            array->values[index] = (int8_t)next(in);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const formats[] = {"csr", "csc", "bsr", "coo", "dia"};
    static const char *const names[] = {"format", "shape", "data",    "indptr", "indices",
                                        "row",    "col",   "offsets", NULL};
    bytes in = {data, data + size};
    const char *format = formats[next(&in) % 5];
    bt_catalog catalog = {0};
    for (const char *const *name = names; *name; name++)
        add_array(&catalog, *name, &in);
    if (bt_join_scipy_sparse(&catalog, format) == BTEXP_OK &&
        bt_array_load(&catalog, catalog.arrays) != BTEXP_OK)
        abort();
    bt_catalog_release(&catalog);
    return 0;
}
