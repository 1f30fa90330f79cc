/* The parts of a workbook. After a byte for the role come names and contents, each ended by a zero;
 * in a zip archive, checksums would stop every mutation. */
#include "io/workbook/workbook.h"
#include "support.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *first, *end;
} parts;

static btexp_status feed(void *context, const char *part, bt_xml *xml) {
    const parts *all = context;
    for (const char *name = all->first, *content; name < all->end; name = strchr(content, 0) + 1) {
        content = strchr(name, 0) + 1;
        if (strcmp(name, part) == 0)
            return bt_xml_feed(xml, content, (int)strlen(content));
    }
    return BTEXP_ERROR_INPUT;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *copy = calloc(size + 2, 1);
    if (!copy)
        abort();
    memcpy(copy, data, size);
    bt_wanted wanted = {.role = (btexp_input_role)(copy[0] & 3)};
    bt_catalog catalog = {0};
    bt_packing packing;
    bt_heading taken;
    if (bt_list_workbook((bt_package){&(parts){copy + 1, copy + size}, feed},
                         copy[0] & 4 ? "sheet" : "", wanted, &catalog, taken) == BTEXP_OK)
        free(unpack_choice(&catalog, wanted, &packing));
    bt_catalog_release(&catalog);
    free(copy);
    return 0;
}
