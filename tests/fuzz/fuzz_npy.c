/* The header and the numbers of an .npy file, from memory. */
#include "io/binary/npy_format.h"
#include "support.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
    const uint8_t *data;
    int64_t size;
    bt_npy_type type;
} memory;

static btexp_status read_bytes(void *context, int64_t offset, int64_t count, void *bytes) {
    const memory *file = context;
    if (offset + count > file->size)
        return BTEXP_ERROR_INPUT;
    memcpy(bytes, file->data + offset, count);
    return BTEXP_OK;
}

/* Once the header is accepted, the numbers must be there. */
static btexp_status read_array(bt_catalog *catalog, const bt_array *array, int64_t first,
                               int64_t count, double *values) {
    (void)array;
    memory *file = catalog->state;
    if (bt_npy_read_numbers(read_bytes, file, &file->type, first, count, values) != BTEXP_OK)
        abort();
    return BTEXP_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    memory file = {.data = data, .size = (int64_t)size};
    bt_catalog catalog = {.state = &file, .read = read_array};
    bt_array *array;
    bt_packing packing;
    if (bt_catalog_add(&catalog, "", &array) == BTEXP_OK &&
        bt_npy_read_header(read_bytes, &file, file.size, &file.type, array) == BTEXP_OK)
        free(unpack_choice(&catalog, (bt_wanted){.role = BTEXP_INPUT_RESULT}, &packing));
    bt_catalog_release(&catalog);
    return 0;
}
