/* The sheets that a workbook lists, and the parts in which they and their tables are. */
#ifndef BT_IO_WORKBOOK_CONTENTS_H
#define BT_IO_WORKBOOK_CONTENTS_H

#include "io/workbook/xml.h"

typedef char bt_part_name[BT_NAME_SIZE];

typedef struct {
    bt_heading name, id;
    bt_part_name part; /* empty for a chart */
    bool is_hidden;
} bt_listed_sheet;

typedef struct {
    bt_listed_sheet *sheets; /* from malloc */
    int64_t count, capacity;
    bt_part_name book, strings, styles; /* the last two may be empty */
    bool counts_from_1904;
    bool is_uncalculated; /* its writer asks that formulas be calculated when it is opened */
} bt_contents;

/* Free the sheets in any case. */
btexp_status bt_read_contents(bt_package package, bt_contents *contents);

#endif
