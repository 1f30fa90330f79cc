/* The readers of decoded text: UTF-8 that ends in a zero byte, with lines that end in \n. */
#ifndef BT_IO_TEXT_TEXT_H
#define BT_IO_TEXT_TEXT_H

#include "io/shape.h"

/* From UTF-8, UTF-16, UTF-32 or a code page. Typographic spaces, dashes and quotes become their
 * ASCII kin. Free the text in any case. */
btexp_status bt_decode_text(const char *bytes, size_t size, char **text);

bool bt_is_octave_text(const char *text);
btexp_status bt_list_octave_text(const char *text, bt_catalog *catalog);

bool bt_is_literal(const char *text);
btexp_status bt_list_literals(const char *text, bt_catalog *catalog);

btexp_status bt_list_table(const char *text, bt_wanted wanted, bt_catalog *catalog);

/* From 1. Takes time in proportion to the text before `place`: for messages. */
int bt_line_number(const char *text, const char *place);

/* The start of the next line, or the end of the text. */
const char *bt_next_line(const char *place);

#endif
