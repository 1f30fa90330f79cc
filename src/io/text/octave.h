/* Octave's text format: each variable is "# name:" and "# type:" lines, sizes, then numbers. */
#ifndef BT_IO_TEXT_OCTAVE_H
#define BT_IO_TEXT_OCTAVE_H

#include "io/catalog.h"

bool bt_is_octave_text(const char *text);
btexp_status bt_list_octave_text(const char *text, bt_catalog *catalog);

#endif
