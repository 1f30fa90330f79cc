/* The arrays at the top of a file, or in one of its structs ("s.Q") or groups ("run/Q"). */
#ifndef BT_IO_MODEL_GROUP_H
#define BT_IO_MODEL_GROUP_H

#include "io/catalog.h"

typedef struct {
    bt_catalog *catalog;
    char name[BT_NAME_SIZE]; /* empty for the top */
} bt_group;

/* The array's own name if it is a member, else NULL. */
const char *bt_member_name(const bt_group *group, const bt_array *array);

/* The group of this name; false if it has no members. */
bool bt_named_group(bt_catalog *catalog, const char *name, bt_group *group);

typedef bool bt_member_test(const char *name, const bt_array *array, int subject);

/* The last member that passes the test, or NULL. */
bt_array *bt_find_member(const bt_group *group, bt_member_test *passes, int subject);

/* Moves from the top, if no member there passes the test, to the one group where a member does. */
btexp_status bt_enter_only_group(bt_group *group, bt_member_test *passes, int subject);

/* One note on all arrays that are not marked as used. */
void bt_note_unused(const bt_group *group);

/* Adds the list of arrays to the message that is set. */
btexp_status bt_refuse_with_list(const bt_catalog *catalog);

#endif
