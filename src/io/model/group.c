#include "io/model/group.h"

#include "io/shape.h"
#include <string.h>

static size_t group_length(const char *name) {
    size_t length = 0;
    for (size_t at = 0; name[at]; at++)
        length = name[at] == '.' || name[at] == '/' ? at : length;
    return length;
}

/* R puts dots into plain names, as in arrival.rates, so a dot does not end a group's members. */
const char *bt_member_name(const bt_group *group, const bt_array *array) {
    size_t length = strlen(group->name);
    if (length == 0)
        return strchr(array->name, '/') ? NULL : array->name;
    bool within = strncmp(array->name, group->name, length) == 0 && array->name[length] &&
                  strchr("./", array->name[length]);
    return within && !strchr(array->name + length + 1, '/') ? array->name + length + 1 : NULL;
}

bool bt_named_group(bt_catalog *catalog, const char *name, bt_group *group) {
    size_t length = strlen(name);
    *group = (bt_group){.catalog = catalog};
    bt_printable(group->name, sizeof group->name, name,
                 length - (length && name[length - 1] == '/'));
    for (int64_t index = 0; index < catalog->count; index++)
        if (bt_member_name(group, &catalog->arrays[index]))
            return true;
    return false;
}

bt_array *bt_find_member(const bt_group *group, bt_member_test *passes, int subject) {
    for (int64_t index = group->catalog->count - 1; index >= 0; index--) {
        bt_array *array = &group->catalog->arrays[index];
        const char *name = bt_member_name(group, array);
        if (name && passes(name, array, subject))
            return array;
    }
    return NULL;
}

btexp_status bt_enter_only_group(bt_group *group, bt_member_test *passes, int subject) {
    if (group->name[0] || bt_find_member(group, passes, subject))
        return BTEXP_OK;
    for (int64_t index = 0; index < group->catalog->count; index++) {
        const bt_array *array = &group->catalog->arrays[index];
        size_t length = group_length(array->name);
        if (length == 0 || !passes(array->name + length + 1, array, subject))
            continue;
        char name[BT_NAME_SIZE];
        bt_printable(name, sizeof name, array->name, length);
        if (group->name[0] && strcmp(group->name, name) != 0)
            return BT_BAD_INPUT("both %s and %s hold what is wanted; pick one, as in FILE:%s",
                                group->name, name, name);
        memcpy(group->name, name, sizeof name);
    }
    return BTEXP_OK;
}

void bt_note_unused(const bt_group *group) {
    enum { MOST_LISTED = 8 };
    char list[BT_NOTE_SIZE] = "";
    int count = 0;
    for (int64_t index = 0; index < group->catalog->count; index++) {
        const bt_array *array = &group->catalog->arrays[index];
        bool is_our_report = strncmp(array->name, "report.", strlen("report.")) == 0;
        if (array->is_used || is_our_report || !array->name[0] || ++count > MOST_LISTED + 1)
            continue;
        bt_append(list, sizeof list, "%s%.40s", count > 1 ? ", " : "",
                  count > MOST_LISTED ? "..." : array->name);
    }
    if (count > 0)
        bt_catalog_note(group->catalog, "left out: %s", list);
}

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
