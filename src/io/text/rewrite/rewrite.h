/* Turning a text into a plainer one with the same numbers, on the same lines where that can be.
 * A rewriter leaves `plain` NULL if the text is not of its kind. Free it in any case. */
#ifndef BT_IO_TEXT_REWRITE_REWRITE_H
#define BT_IO_TEXT_REWRITE_REWRITE_H

#include "io/catalog.h"

/* LaTeX's matrices become pasted code, and its rows a table. */
btexp_status bt_rewrite_latex(const char *text, char **plain);

/* The parts of a table that R or pandas wrapped to the screen's width are put side by side. */
btexp_status bt_rewrite_wrapped(const char *text, char **plain);

/* In place: a space between thousands becomes an apostrophe. Fails if it may part two numbers. */
btexp_status bt_rewrite_thousands(char *text, bt_catalog *catalog);

#endif
