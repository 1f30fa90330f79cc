/* Tables, literals and Octave's text. The first byte picks what is wanted. */
#include "io/readers.h"
#include "support.h"
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0)
        return 0;
    bt_wanted wanted = {.role = (btexp_input_role)(data[0] % 4), .block_rows = data[0] / 4 % 4};
    bt_catalog catalog = {0};
    bt_packing packing;
    if (bt_list_text((const char *)data + 1, size - 1, wanted, &catalog) == BTEXP_OK)
        free(unpack_choice(&catalog, wanted, &packing));
    bt_catalog_release(&catalog);
    if (strpbrk(btexp_last_message(), "\n\r\x1b")) /* a message is one line, whatever the file */
        abort();
    return 0;
}
