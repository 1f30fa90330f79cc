/* Finding lines in decoded text. */
#ifndef BT_IO_TEXT_POSITION_H
#define BT_IO_TEXT_POSITION_H

/* From 1. Takes time in proportion to the text before `place`: for messages. */
int bt_line_number(const char *text, const char *place);

/* The start of the next line, or the end of the text. */
const char *bt_next_line(const char *place);

#endif
