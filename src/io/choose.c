#include "io/choose.h"

#include "io/names.h"
#include <inttypes.h>
#include <string.h>

btexp_status bt_refuse_with_list(const bt_catalog *catalog) {
    enum { MOST_LISTED = 24 };
    if (catalog->count == 0)
        return BT_BAD_INPUT("it holds no array");
    if (catalog->count == 1 && !catalog->arrays[0].name[0])
        return BT_BAD_INPUT("%s; it holds one array, without a name", btexp_last_message());
    for (int64_t index = 0; index < catalog->count && index < MOST_LISTED; index++) {
        const bt_array *array = &catalog->arrays[index];
        char sizes[BT_SIZES_TEXT];
        bt_describe_sizes(array, sizes);
        bt_set_message("%s%s %.60s [%s]", btexp_last_message(), index ? "," : "; it holds",
                       array->name, array->defect ? array->defect : sizes);
    }
    return BT_BAD_INPUT("%s%s", btexp_last_message(), catalog->count > MOST_LISTED ? ", ..." : "");
}

/* Scalars and strings, which a saved workspace is full of, count only if there is nothing else. */
static bt_array *only_array(const bt_catalog *catalog) {
    bt_array *found = NULL;
    for (int64_t index = 0; index < catalog->count; index++) {
        bt_array *array = &catalog->arrays[index];
        if (array->defect == bt_is_not_numeric || (!array->defect && bt_array_size(array) == 1))
            continue;
        if (found)
            return NULL;
        found = array;
    }
    return catalog->count == 1 ? catalog->arrays : found;
}

static btexp_status count_batch_matrices(const bt_catalog *catalog, int64_t size, int64_t *count) {
    int64_t found = 0;
    *count = 0;
    for (int64_t index = 0; index < catalog->count; index++) {
        const bt_array *array = &catalog->arrays[index];
        int64_t k = bt_batch_of(array->name);
        if (k < 0)
            continue;
        BT_TRY(bt_array_check(array));
        if (array->blocks != 1 || array->rows != size || array->columns != size) {
            bt_set_message("D0, D1, ... must be square matrices of one size, and %s is not",
                           array->name);
            return bt_refuse_with_list(catalog);
        }
        found++;
        *count = k >= *count ? k + 1 : *count;
    }
    if (found == *count)
        return BTEXP_OK;
    bt_set_message("each of D0 to D%" PRId64 " must be there once, if only as zeros", *count - 1);
    return bt_refuse_with_list(catalog);
}

static btexp_status join_batch_matrices(bt_catalog *catalog, int64_t size, bt_array **joined) {
    int64_t count;
    BT_TRY(count_batch_matrices(catalog, size, &count));
    BT_TRY(bt_catalog_add(catalog, "D0, D1, ...", joined));
    bt_array_set_sizes(*joined, BT_ORDER_C, 3, (int64_t[]){count, size, size});
    BT_TRY(bt_array_check(*joined));
    (*joined)->is_sparse = (*joined)->has_entries = bt_catalog_find(catalog, "D0")->is_sparse;
    if (!(*joined)->is_sparse)
        BT_TRY(bt_new_zeros(bt_array_size(*joined), &(*joined)->values));
    bt_destination target = {*joined, (*joined)->values, &(*joined)->entries};
    for (int64_t index = 0; index < catalog->count; index++) {
        bt_array *matrix = &catalog->arrays[index];
        if (bt_batch_of(matrix->name) >= 0)
            BT_TRY(bt_array_put(catalog, matrix, bt_batch_of(matrix->name), target));
    }
    return BTEXP_OK;
}

static btexp_status choose_series(bt_catalog *catalog, btexp_input_role role, bt_array **array) {
    const char *names = role == BTEXP_INPUT_SERIES   ? "UA"
                        : role == BTEXP_INPUT_RESULT ? "AXU"
                                                     : "XUA";
    for (const char *letter = names; *letter; letter++)
        if ((*array = bt_catalog_find(catalog, (char[]){*letter, '\0'})))
            return BTEXP_OK;
    const bt_array *first = bt_catalog_find(catalog, "D0");
    if (first && bt_catalog_find(catalog, "D1"))
        return join_batch_matrices(catalog, first->rows, array);
    if ((*array = only_array(catalog)))
        return BTEXP_OK;
    bt_set_message("no array is named %c or %c, so pick one with FILE:NAME", names[0], names[1]);
    return bt_refuse_with_list(catalog);
}

static btexp_status choose_fluid(bt_catalog *catalog, bt_array **model) {
    if (bt_catalog_find(catalog, "Q") &&
        (bt_catalog_find(catalog, "c") || bt_catalog_find(catalog, "R")))
        return bt_fluid_from_variables(catalog, model);
    bt_array *table = only_array(catalog);
    if (table && (strcmp(table->name, "Q") != 0 || table->rows != table->columns))
        return bt_fluid_from_table(catalog, table, model);
    bt_set_message("a fluid model is Q with the rates c or R, or one table picked with FILE:NAME");
    return bt_refuse_with_list(catalog);
}

btexp_status bt_choose_array(bt_catalog *catalog, const char *name, bt_wanted wanted,
                             bt_array **array) {
    bool fluid = wanted.role == BTEXP_INPUT_FLUID;
    if (!name[0])
        return fluid ? choose_fluid(catalog, array) : choose_series(catalog, wanted.role, array);
    *array = bt_catalog_find(catalog, name + strspn(name, "/"));
    if (*array)
        return fluid ? bt_fluid_from_table(catalog, *array, array) : BTEXP_OK;
    bt_set_message("no array is named %s", name);
    return bt_refuse_with_list(catalog);
}
