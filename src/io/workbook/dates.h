/* A workbook stores a date as a count of days, and only the cell's style tells it from a number.
 * Excel makes one of a typed 1/3, and in some countries of 1.5. */
#ifndef BT_IO_WORKBOOK_DATES_H
#define BT_IO_WORKBOOK_DATES_H

#include "io/workbook/xml.h"

enum { BT_MOST_STYLES = 1 << 16, BT_DATE_SIZE = 64 };

typedef struct {
    bool is_date[BT_MOST_STYLES]; /* by the style's number */
} bt_date_styles;

btexp_status bt_read_date_styles(bt_package package, const char *part, bt_date_styles *styles);

/* As 2024-03-01, or as 12:30:00 within the first day. */
void bt_write_date(double days, bool from_1904, char text[BT_DATE_SIZE]);

#endif
