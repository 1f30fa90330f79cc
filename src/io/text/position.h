/* Finding lines in decoded text. */
#ifndef BT_IO_TEXT_POSITION_H
#define BT_IO_TEXT_POSITION_H

#include <stdbool.h>

/* From 1. Takes time in proportion to the text before `place`: for messages. */
int bt_line_number(const char *text, const char *place);

/* The start of the next line, or the end of the text. */
const char *bt_next_line(const char *place);

/* Whether any of the characters occurs. On a long text this is much faster than strpbrk. */
bool bt_has_any(const char *text, const char *characters);

#endif
