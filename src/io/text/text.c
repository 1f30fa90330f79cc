#include "io/readers.h"
#include <stdlib.h>
#include <string.h>

btexp_status bt_list_text(const char *bytes, size_t size, bt_wanted wanted, bt_catalog *catalog) {
    (void)wanted;
    bt_array *array;
    BT_TRY(bt_catalog_add(catalog, "", &array));
    BT_TRY(bt_new_zeros((int64_t)size, &array->values));
    char *text = strndup(bytes, size), *lines, *cells;
    int64_t count = 0, rows = 0, columns = 0;
    for (char *line = strtok_r(text, "\r\n", &lines); line; line = strtok_r(NULL, "\r\n", &lines)) {
        line[strcspn(line, "#")] = 0;
        int64_t before = count;
        char *end = "";
        for (char *c = strtok_r(line, " \t,", &cells); c && !*end; c = strtok_r(NULL, " \t,", &cells))
            array->values[count++] = strtod(c, &end);
        if (*end || (rows && count > before && count - before != columns)) {
            free(text);
            return BT_BAD_INPUT("row %d is no row of numbers like the first", (int)rows + 1);
        }
        if (count > before)
            columns = count - before, rows++;
    }
    free(text);
    bt_array_set_sizes(array, BT_ORDER_C, 2, (int64_t[]){rows, columns});
    return BTEXP_OK;
}
