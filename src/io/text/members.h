/* The members of structs and objects are arrays with names such as "model.Q". */
#ifndef BT_IO_TEXT_MEMBERS_H
#define BT_IO_TEXT_MEMBERS_H

#include "io/catalog.h"

enum { BT_DEEPEST_TEXT_NESTING = 32 };

/* Fails past the limit, with the line of `place`. */
btexp_status bt_check_nesting(const char *text, const char *place, int depth);

/* The name is cut to fit, and `parent` may be empty. */
void bt_name_member(char name[BT_NAME_SIZE], const char *parent, const char *key, size_t length);

/* Gives values to an array that was gathered by its entries. */
btexp_status bt_make_dense(bt_array *array);

#endif
