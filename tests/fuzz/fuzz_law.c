/* The text of a phase-type law: as a file, and as a formula. */
#include "io/readers.h"
#include "support.h"
#include <btexp/risk.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    bt_catalog catalog = {0};
    bt_array *alpha, *subgenerator;
    if (bt_list_text((const char *)data, size, (bt_wanted){.is_law = true}, &catalog) == BTEXP_OK)
        bt_choose_law(&catalog, "", &alpha, &subgenerator);
    bt_catalog_release(&catalog);
    char *formula = strndup((const char *)data, size);
    btexp_phase_type *law;
    if (btexp_phase_type_parse(formula, &law) == BTEXP_OK && !(btexp_phase_type_mean(law) >= 0))
        abort();
    btexp_phase_type_destroy(law);
    free(formula);
    return 0;
}
