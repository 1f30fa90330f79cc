#include "support.h"

#include "core/memory/limit.h"
#include <stdlib.h>

double bt_memory_available(MPI_Comm comm) {
    (void)comm;
    return 0;
}

double *unpack_choice(bt_catalog *catalog, bt_wanted wanted, bt_packing *packing) {
    bt_array *array;
    double *blocks;
    if (bt_choose_array(catalog, "", wanted, &array) != BTEXP_OK ||
        bt_array_blocks(wanted, array, packing) != BTEXP_OK ||
        bt_array_load(catalog, array) != BTEXP_OK ||
        bt_new_zeros(bt_array_size(array), &blocks) != BTEXP_OK)
        return NULL;
    int64_t run_size = packing->blocks * bt_part_size(packing);
    if (run_size * packing->runs != bt_array_size(array))
        abort();
    for (int64_t run = 0; run < packing->runs; run++)
        bt_unpack(packing, run, 0, run_size, array->values + run * run_size, blocks);
    return blocks;
}
