/* The check of a .mat file's sizes that comes before matio, and the reader of version 4. */
#include "io/binary/mat_layout.h"
#include "io/readers.h"
#include "support.h"
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    int descriptor = memfd_create("input", 0);
    if (descriptor < 0 || write(descriptor, data, size) != (ssize_t)size)
        abort();
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    bt_check_mat_layout(path);
    bt_catalog catalog = {0};
    bt_packing packing;
    if (bt_list_mat4(path, &catalog) == BTEXP_OK)
        free(unpack_choice(&catalog, (bt_wanted){0}, &packing));
    bt_catalog_release(&catalog);
    close(descriptor);
    return 0;
}
