/* Several arrays in one sheet, each under or beside a title such as D3, Q or alpha. */
#ifndef BT_IO_TEXT_TABLE_SECTIONS_H
#define BT_IO_TEXT_TABLE_SECTIONS_H

#include "io/names.h"
#include "io/text/table/sheet.h"

typedef struct {
    char name[32];
    int64_t first_row, end_row;
    int64_t title_cell;    /* among the sheet's cells, if the title shares the first row; or -1 */
    uint16_t title_length; /* a number may follow it in that cell */
    bool is_untitled;      /* a generator that goes on under the rows of vectors */
} bt_section;

typedef struct {
    bt_section *items; /* from malloc */
    int64_t count, capacity;
    bool in_order; /* they are blocks 0, 1, 2, ..., which their position would tell too */
} bt_sections;

/* Finds none unless the titles are those of blocks, or of a generator and something else. */
btexp_status bt_find_sections(const bt_sheet *sheet, bt_subject subject, bt_sections *sections);

/* Takes the title out of the sheet's cells. */
void bt_remove_title(bt_sheet *sheet, const bt_section *section);

#endif
