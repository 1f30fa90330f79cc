/* The texts of cells: a workbook's shared ones, and those that stand in a sheet. */
#ifndef BT_IO_WORKBOOK_TEXTS_H
#define BT_IO_WORKBOOK_TEXTS_H

#include "io/workbook/xml.h"

enum { BT_MOST_CELLS = 1 << 23 };

typedef struct {
    char **items;
    int64_t count, capacity;
} bt_strings;

/* The copy is the last item, and stays in its place. */
btexp_status bt_strings_add(bt_strings *strings, const char *text);
void bt_strings_release(bt_strings *strings);

btexp_status bt_read_shared_strings(bt_package package, const char *part, bt_strings *strings);

/* A text is joined from runs in different fonts, without the guides to its pronunciation. */
typedef struct {
    char text[BT_LONGEST_XML_TEXT];
    bool in_guide;
} bt_runs;

void bt_runs_start(bt_runs *runs, const char *element);
void bt_runs_end(bt_runs *runs, const char *element, const char *text);

#endif
