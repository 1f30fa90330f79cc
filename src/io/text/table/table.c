/* The arrays of a sheet: one for each title, or one for the whole. */
#include "io/text/table/table.h"

#include "io/text/table/array.h"
#include "io/text/table/grid.h"
#include "io/text/table/labels.h"
#include "io/text/table/sections.h"
#include "io/text/table/separator.h"
#include "io/text/table/tidy.h"
#include <stdlib.h>
#include <string.h>

bt_subject bt_subject_of(bt_wanted wanted) {
    if (wanted.is_law)
        return BT_IN_LAW;
    return wanted.role == BTEXP_INPUT_FLUID ? BT_IN_FLUID
                                            : (wanted.may_list_sizes ? BT_IN_PROCESS : 0);
}

/* A view of some rows, whose cells may move as they grow. */
static btexp_status mark_blanks(bt_sheet *sheet, bt_sheet *view, bt_wanted wanted) {
    bool sums_to_zero = wanted.role == BTEXP_INPUT_FLUID || wanted.may_list_sizes;
    btexp_status status = sums_to_zero ? bt_mark_blank_diagonal(view) : BTEXP_OK;
    sheet->cells = view->cells;
    sheet->cell_count = view->cell_count, sheet->cell_capacity = view->cell_capacity;
    return status;
}

static btexp_status read_section(bt_sheet *sheet, const bt_section *section, bt_wanted wanted,
                                 bt_catalog *catalog, bt_array *array) {
    bt_remove_title(sheet, section);
    bt_sheet view = *sheet;
    view.rows += section->first_row, view.row_count = section->end_row - section->first_row;
    BT_TRY(mark_blanks(sheet, &view, wanted));
    return bt_read_titled_array(&view, wanted, catalog, array);
}

/* One header may stand above all blocks, or above a generator and the rows of vectors. */
static btexp_status inherit_headings(const bt_array *above, bt_array *array) {
    if (array->headings || !above->headings || above->columns != array->columns ||
        (array->rows != array->columns && array->rows > 1))
        return BTEXP_OK;
    BT_TRY(bt_new_names(array->columns, &array->headings));
    memcpy(array->headings, above->headings, array->columns * sizeof *array->headings);
    return BTEXP_OK;
}

static btexp_status list_sections(bt_sheet *sheet, const bt_sections *sections, bt_wanted wanted,
                                  bt_catalog *catalog) {
    for (const bt_section *at = sections->items; at < sections->items + sections->count; at++) {
        if (!bt_block_named(at->name).family && bt_catalog_find(catalog, at->name))
            return BT_BAD_INPUT("line %d: the numbers of %s come a second time",
                                bt_row_line(sheet, at->first_row), at->name);
        bt_array *array;
        BT_TRY(bt_catalog_add(catalog, at->name, &array));
        btexp_status status = read_section(sheet, at, wanted, catalog, array);
        if (status != BTEXP_OK)
            return BT_FAIL(status, "%s: %s", at->name, btexp_last_message());
        if (at > sections->items && (at->title_cell >= 0 || at->is_untitled))
            BT_TRY(inherit_headings(array - 1, array));
    }
    return BTEXP_OK;
}

static btexp_status list_whole(bt_sheet *sheet, bt_wanted wanted, bt_catalog *catalog) {
    bt_array *array;
    BT_TRY(bt_catalog_add(catalog, "", &array));
    if (bt_subject_of(wanted))
        bt_gather_labels(sheet, catalog);
    BT_TRY(mark_blanks(sheet, sheet, wanted));
    return bt_read_only_array(sheet, wanted, catalog, array);
}

static bool names_a_start(const bt_sheet *sheet) {
    for (int64_t at = 0; at < sheet->cell_count; at++) {
        if (bt_cell_meaning(sheet, &sheet->cells[at], BT_IN_LAW) == BT_NAME_START)
            return true;
    }
    return false;
}

/* Titles of blocks in their order may be loosely placed, as "D1 and the rest" is. They say no more
 * than position does, so where they fail the sheet may still be one table. */
static btexp_status list_titled(bt_sheet *sheet, bt_wanted wanted, bt_sections *sections,
                                bt_catalog *catalog) {
    bool is_series = !wanted.is_law && wanted.role != BTEXP_INPUT_FLUID;
    if (!(is_series && (wanted.by_position || wanted.role == BTEXP_INPUT_VECTOR)))
        BT_TRY(bt_find_sections(sheet, bt_subject_of(wanted), sections));
    if (wanted.is_law && sections->count == 0 && !names_a_start(sheet))
        return BT_BAD_INPUT("no line has a title; a phase-type law is a row of probabilities "
                            "under the title alpha, and a matrix under the title S, or one table "
                            "with a column alpha");
    bool mere_labels = sections->in_order && sections->items[1].title_cell >= 0 &&
                       bt_take_census(sheet, sections->items[1].first_row).numbers > 0;
    if (sections->count == 0 || mere_labels)
        return list_whole(sheet, wanted, catalog);
    int64_t before = catalog->count;
    btexp_status status = list_sections(sheet, sections, wanted, catalog);
    if (status == BTEXP_OK || !sections->in_order)
        return status;
    while (catalog->count > before)
        bt_array_release(&catalog->arrays[--catalog->count]);
    bt_catalog_note(catalog, "not every block has a title, so all are taken in their order");
    return list_whole(sheet, wanted, catalog);
}

static btexp_status list_sheet(btexp_status status, bt_sheet *sheet, bt_wanted wanted,
                               bt_catalog *catalog) {
    bt_sections sections = {0};
    if (status == BTEXP_OK) {
        bt_drop_remarks(sheet, catalog);
        bt_mark_labels(sheet, bt_subject_of(wanted));
        status = list_titled(sheet, wanted, &sections, catalog);
    }
    free(sections.items);
    bt_sheet_release(sheet);
    return status;
}

btexp_status bt_list_table(const char *text, bt_wanted wanted, bt_catalog *catalog) {
    bt_sheet sheet = {.text = text};
    return list_sheet(bt_sheet_detect_and_split(&sheet, wanted), &sheet, wanted, catalog);
}

btexp_status bt_list_grid(const bt_grid_cell *cells, int64_t count, bt_wanted wanted,
                          bt_catalog *catalog) {
    bt_sheet sheet = {0};
    char *text = NULL;
    btexp_status status =
        list_sheet(bt_sheet_from_grid(cells, count, &sheet, &text), &sheet, wanted, catalog);
    free(text);
    return status;
}
