/* Arrival processes in text, and tables of sizes as rates and as a law. */
#include "io/process/size_table.h"
#include "io/readers.h"
#include "support.h"
#include <stdlib.h>
#include <string.h>

static void take(bt_catalog *catalog, const bt_array *array, bool is_law) {
    bt_size_table table = {0};
    if (bt_take_size_table(catalog, array, is_law, false, &table) == BTEXP_OK && table.count < 1)
        abort();
    free(table.sizes);
    free(table.weights);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    bt_wanted wanted = {.may_list_sizes = true};
    bt_catalog catalog = {0};
    bt_array *array = NULL;
    if (size > 0 && bt_list_text((const char *)data, size, wanted, &catalog) == BTEXP_OK &&
        bt_choose_array(&catalog, "", wanted, &array) == BTEXP_OK &&
        bt_array_load(&catalog, array) == BTEXP_OK) {
        take(&catalog, array, false);
        take(&catalog, array, true);
    }
    bt_catalog_release(&catalog);
    if (strpbrk(btexp_last_message(), "\n\r\x1b"))
        abort();
    return 0;
}
