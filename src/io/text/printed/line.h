/* What one line of a console's output is. */
#ifndef BT_IO_TEXT_PRINTED_LINE_H
#define BT_IO_TEXT_PRINTED_LINE_H

#include "io/catalog.h"

typedef enum {
    BT_LINE_OTHER, /* numbers, a header or a title */
    BT_LINE_BLANK,
    BT_LINE_IDLE,    /* a comment, or "Diagonal Matrix" */
    BT_LINE_COMMAND, /* ">> exp(Q)" */
    BT_LINE_NAME,    /* "Q =", "> Q" */
    /* Those from here on stand in no table. */
    BT_LINE_MEMBER,   /* "$Q", ", , D0" */
    BT_LINE_PAGE,     /* "U(:,:,2) =", "D{2} =", "[1,2] =", ", , 2", "[[2]]" */
    BT_LINE_SCALE,    /* "1.0e+03 *", "Common scale factor is 1000" */
    BT_LINE_COLUMNS,  /* "Columns 7 through 12" */
    BT_LINE_ELEMENTS, /* "[7] 0.5 0.25" */
    BT_LINE_SPARSE    /* "(2,1) 0.5" */
} bt_line_kind;

typedef struct {
    bt_line_kind kind;
    const char *start, *end; /* without the blanks around it */
    const char *name;
    size_t name_length;
    int64_t first, last; /* the page, the columns or the first element */
    const char *rest;    /* what follows the part that was understood; a scale's number */
} bt_printed_line;

/* False for most plain tables, at little cost. */
bool bt_may_be_printed(const char *text);

bt_printed_line bt_read_printed_line(const char *line);

#endif
