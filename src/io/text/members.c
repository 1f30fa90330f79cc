#include "io/text/members.h"

#include "io/text/position.h"
#include <stdlib.h>
#include <string.h>

btexp_status bt_check_nesting(const char *text, const char *place, int depth) {
    if (depth <= BT_DEEPEST_TEXT_NESTING)
        return BTEXP_OK;
    return BT_BAD_INPUT("line %d is nested deeper than the limit of %d levels",
                        bt_line_number(text, place), BT_DEEPEST_TEXT_NESTING);
}

void bt_name_member(char name[BT_NAME_SIZE], const char *parent, const char *key, size_t length) {
    size_t used = strnlen(parent, BT_NAME_SIZE - 2);
    memmove(name, parent, used);
    if (used > 0)
        name[used++] = '.';
    bt_printable(name + used, BT_NAME_SIZE - used, key, length);
}

btexp_status bt_make_dense(bt_array *array) {
    array->has_entries = true;
    BT_TRY(bt_array_load(NULL, array));
    free(array->entries.items);
    array->entries = (bt_entries){0}, array->has_entries = false;
    return BTEXP_OK;
}
