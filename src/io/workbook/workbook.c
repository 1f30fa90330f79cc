#include "io/workbook/workbook.h"

#include "io/workbook/cells.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LIST_SIZE = 240 };

/* All sheets of cells but `skipped`. */
static const char *list_names(const bt_contents *contents, const bt_listed_sheet *skipped,
                              char list[LIST_SIZE]) {
    size_t length = 0;
    list[0] = '\0';
    for (int64_t index = 0; index < contents->count; index++) {
        const bt_listed_sheet *sheet = &contents->sheets[index];
        if (sheet == skipped || !sheet->part[0])
            continue;
        bool fits = length + strlen(sheet->name) + sizeof ", '' (hidden), ..." <= LIST_SIZE;
        length += snprintf(list + length, LIST_SIZE - length, fits ? "%s'%s'%s" : "%s...",
                           length ? ", " : "", sheet->name, sheet->is_hidden ? " (hidden)" : "");
        if (!fits)
            break;
    }
    return list;
}

static btexp_status read_shared_parts(bt_workbook *book) {
    const bt_contents *contents = &book->contents;
    BT_TRY(bt_read_contents(book->package, &book->contents));
    if (contents->strings[0])
        BT_TRY(bt_read_shared_strings(book->package, contents->strings, &book->strings));
    return contents->styles[0] ? bt_read_date_styles(book->package, contents->styles, &book->styles)
                               : BTEXP_OK;
}

/* Excel takes names in any case for the same. */
static btexp_status choose_sheet(const bt_workbook *book, const char *name, bt_cells *cells,
                                 const bt_listed_sheet **chosen) {
    const bt_contents *contents = &book->contents;
    for (int64_t index = 0; index < contents->count; index++) {
        const bt_listed_sheet *sheet = &contents->sheets[index];
        if (!sheet->part[0] || (*name ? strcasecmp(name, sheet->name) != 0 : sheet->is_hidden))
            continue;
        *chosen = sheet;
        bt_cells_release(cells);
        BT_TRY(bt_read_cells(book, sheet->part, cells));
        if (cells->has_numbers)
            return BTEXP_OK;
        if (*name)
            return BT_BAD_INPUT("this sheet has no numbers");
    }
    char list[LIST_SIZE];
    *chosen = NULL;
    return BT_BAD_INPUT("no %s%s; its sheets are %s",
                        *name ? "sheet is named " : "visible sheet has numbers", name,
                        list_names(contents, NULL, list));
}

static btexp_status list_sheet(const bt_workbook *book, const char *name, bt_wanted wanted,
                               bt_catalog *catalog, const bt_listed_sheet **sheet) {
    bt_cells cells = {0};
    btexp_status status = choose_sheet(book, name, &cells, sheet);
    if (status == BTEXP_OK)
        status = bt_list_grid(cells.items, cells.count, wanted, catalog);
    if (cells.has_hidden_parts)
        bt_catalog_note(catalog, "the sheet's hidden rows or columns were read too");
    bt_cells_release(&cells);
    char others[LIST_SIZE];
    if (*name || !*sheet || !*list_names(&book->contents, *sheet, others))
        return status;
    if (status != BTEXP_OK)
        return BT_FAIL(status, "%s; for another sheet (%s), write FILE:SHEET", btexp_last_message(),
                       others);
    bt_catalog_note(catalog, "only the sheet '%s' was read; for another (%s), write FILE:SHEET",
                    (*sheet)->name, others);
    return BTEXP_OK;
}

btexp_status bt_list_workbook(bt_package package, const char *name, bt_wanted wanted,
                              bt_catalog *catalog, bt_heading taken) {
    bt_workbook book = {.package = package};
    const bt_listed_sheet *sheet = NULL;
    btexp_status status = read_shared_parts(&book);
    if (status == BTEXP_OK)
        status = list_sheet(&book, name, wanted, catalog, &sheet);
    if (sheet)
        memcpy(taken, sheet->name, sizeof(bt_heading));
    bt_strings_release(&book.strings);
    free(book.contents.sheets);
    return status;
}
