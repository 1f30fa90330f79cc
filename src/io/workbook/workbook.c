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

/* Excel takes names in any case for the same. Sheets of remarks get their turn in a second round.
 */
static btexp_status choose_sheet(const bt_workbook *book, const char *name, bt_cells *cells,
                                 const bt_listed_sheet **chosen) {
    const bt_contents *contents = &book->contents;
    for (int64_t turn = 0; turn < 2 * contents->count; turn++) {
        const bt_listed_sheet *sheet = &contents->sheets[turn % contents->count];
        bool has_remarks = bt_meaning_in(BT_IN_ANY_TABLE, sheet->name) == BT_NAME_REMARK;
        if (has_remarks != (turn >= contents->count) || !sheet->part[0] ||
            (*name ? strcasecmp(name, sheet->name) != 0 : sheet->is_hidden))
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
                               bt_cells *cells, bt_catalog *catalog,
                               const bt_listed_sheet **sheet) {
    btexp_status status = choose_sheet(book, name, cells, sheet);
    if (status == BTEXP_OK)
        status = bt_list_grid(cells->items, cells->count, wanted, catalog);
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

static bool names_matrix(const bt_listed_sheet *sheet, bt_subject subject) {
    return (subject != BT_IN_FLUID && subject != BT_IN_LAW && bt_block_named(sheet->name).family) ||
           bt_meaning_in(subject, sheet->name) == BT_NAME_GENERATOR;
}

static bool names_array(const bt_listed_sheet *sheet, bt_subject subject) {
    bt_meaning meaning = bt_meaning_in(subject, sheet->name);
    return sheet->part[0] && !sheet->is_hidden &&
           (names_matrix(sheet, subject) ||
            (meaning != BT_NAME_UNKNOWN && meaning != BT_NAME_REMARK));
}

/* Sheets such as D0 and D1, or Q and c, are the parts of one model. */
static bool names_its_arrays(const bt_contents *contents, bt_subject subject) {
    int arrays = 0, matrices = 0;
    for (int64_t index = 0; index < contents->count; index++) {
        const bt_listed_sheet *sheet = &contents->sheets[index];
        arrays += names_array(sheet, subject);
        matrices += names_array(sheet, subject) && names_matrix(sheet, subject);
    }
    return arrays > 1 && matrices > 0;
}

/* Above the labels and values of a vector without a name, pandas writes a 0 in B1. */
static void drop_pandas_heading(bt_grid_cell *cells, int64_t count) {
    if (count > 1 && cells[0].row == 0 && cells[0].column == 1 && !cells[0].text &&
        cells[0].value == 0 && cells[1].column == 0 && cells[1].text)
        cells[0].text = "";
}

/* Puts a sheet below the cells, under its name as a title, and says on which line it starts. */
static btexp_status stack_sheet(const bt_workbook *book, const bt_listed_sheet *sheet,
                                bt_cells *cells, char starts[LIST_SIZE]) {
    uint32_t title = cells->count ? cells->items[cells->count - 1].row + 1 : 0;
    BT_TRY(bt_grow(&cells->items, sizeof(bt_grid_cell), cells->count, &cells->capacity));
    cells->items[cells->count++] = (bt_grid_cell){.row = title, .text = sheet->name};
    int64_t first = cells->count;
    cells->has_numbers = false;
    btexp_status status = bt_read_cells(book, sheet->part, cells);
    if (status != BTEXP_OK || !cells->has_numbers)
        return status != BTEXP_OK
                   ? BT_FAIL(status, "sheet '%s': %s", sheet->name, btexp_last_message())
                   : BT_BAD_INPUT("the sheet '%s' has no numbers", sheet->name);
    drop_pandas_heading(cells->items + first, cells->count - first);
    for (int64_t index = first; index < cells->count; index++)
        cells->items[index].row += title + 1;
    bt_append(starts, LIST_SIZE, "%s%s from line %u", *starts ? ", " : "", sheet->name, title + 2);
    return BTEXP_OK;
}

static btexp_status list_stack(const bt_workbook *book, bt_wanted wanted, bt_cells *cells,
                               bt_catalog *catalog) {
    char starts[LIST_SIZE] = "", others[LIST_SIZE] = "";
    for (int64_t index = 0; index < book->contents.count; index++) {
        const bt_listed_sheet *sheet = &book->contents.sheets[index];
        if (names_array(sheet, bt_subject_of(wanted)))
            BT_TRY(stack_sheet(book, sheet, cells, starts));
        else if (sheet->part[0])
            bt_append(others, sizeof others, "%s'%s'", *others ? ", " : "", sheet->name);
    }
    if (*others)
        bt_catalog_note(catalog, "these sheets were left out: %s", others);
    btexp_status status = bt_list_grid(cells->items, cells->count, wanted, catalog);
    return status == BTEXP_OK ? status
                              : BT_FAIL(status, "%s (the sheets count as one table: %s)",
                                        btexp_last_message(), starts);
}

btexp_status bt_list_workbook(bt_package package, const char *name, bt_wanted wanted,
                              bt_catalog *catalog, bt_heading taken) {
    bt_workbook book = {.package = package};
    const bt_listed_sheet *sheet = NULL;
    bt_cells cells = {0};
    btexp_status status = read_shared_parts(&book);
    if (status == BTEXP_OK)
        status = !*name && names_its_arrays(&book.contents, bt_subject_of(wanted))
                     ? list_stack(&book, wanted, &cells, catalog)
                     : list_sheet(&book, name, wanted, &cells, catalog, &sheet);
    if (cells.has_hidden_parts)
        bt_catalog_note(catalog, "hidden rows or columns were read too");
    bt_cells_release(&cells);
    if (sheet)
        memcpy(taken, sheet->name, sizeof(bt_heading));
    bt_strings_release(&book.strings);
    free(book.contents.sheets);
    return status;
}
