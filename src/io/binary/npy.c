#include "io/binary/npy_format.h"
#include "io/readers.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    int descriptor;
    bt_npy_type type;
} reader;

static btexp_status read_array(bt_catalog *catalog, const bt_array *array, int64_t first,
                               int64_t count, double *values) {
    (void)array;
    reader *state = catalog->state;
    return bt_npy_read_numbers(bt_read_file_bytes, &state->descriptor, &state->type, first, count,
                               values);
}

static void close_file(void *state) {
    if (((reader *)state)->descriptor >= 0)
        close(((reader *)state)->descriptor);
    free(state);
}

btexp_status bt_list_npy(const char *path, bt_catalog *catalog) {
    BT_TRY(bt_catalog_start(catalog, sizeof(reader), read_array, close_file));
    reader *state = catalog->state;
    if ((state->descriptor = open(path, O_RDONLY | O_CLOEXEC)) < 0)
        return BT_BAD_INPUT("cannot open it: %s", strerror(errno));
    bt_array *array;
    BT_TRY(bt_catalog_add(catalog, "", &array));
    return bt_npy_read_header(bt_read_file_bytes, &state->descriptor,
                              lseek(state->descriptor, 0, SEEK_END), &state->type, array);
}
