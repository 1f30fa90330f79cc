/* Decoded text is UTF-8 that ends in a zero byte, with lines that end in \n. */
#ifndef BT_IO_TEXT_DECODE_H
#define BT_IO_TEXT_DECODE_H

#include "io/catalog.h"

/* From UTF-8, UTF-16, UTF-32 or a code page. Typographic spaces, dashes and quotes become their
 * ASCII kin. Free the text in any case. */
btexp_status bt_decode_text(const char *bytes, size_t size, char **text);

/* Room for `length` characters and a zero byte. */
btexp_status bt_new_text(size_t length, char **text);

#endif
