#include "io/text/table/labelled.h"

#include "io/names.h"
#include <string.h>

static const char *line_start(const char *text, const char *at) {
    while (at > text && at[-1] != '\n')
        at--;
    return at;
}

/* A header that is one cell short has none over the index, as R writes it. */
static bool take_cells(bt_body *body, bt_heading *headings) {
    const bt_sheet *sheet = body->sheet;
    int64_t row = body->first_row - 1, missing = body->width - sheet->rows[row].count;
    const bt_cell *header = bt_row_cells(sheet, row), *model = bt_row_cells(sheet, body->model);
    if (missing < 0 || missing > 1)
        return false;
    if (missing == 0 && body->width == 2 && header[0].kind == BT_CELL_EMPTY &&
        header[1].style == BT_STYLE_BARE && header[1].value == 0)
        body->counted_header = row;
    for (int64_t at = body->start; at < body->width; at++) {
        if (model[at].kind != BT_CELL_NUMBER)
            continue;
        if (at >= missing)
            bt_printable(*headings, sizeof *headings, sheet->text + header[at - missing].offset,
                         header[at - missing].length);
        headings++;
    }
    return true;
}

static bool ends_heading(const char *at, bool at_any_space) {
    return strchr(",;|\"\t\n", *at) || (*at == ' ' && (at_any_space || at[1] == ' '));
}

/* True if the line falls into a known name for each column. */
static bool take_known_names(const char *line, bool at_any_space, int64_t columns,
                             bt_heading *headings) {
    int64_t count = 0;
    for (line += strspn(line, "#%!/\" \t"); *line && *line != '\n';
         line += strspn(line, ",;|\" \t")) {
        const char *start = line;
        while (!ends_heading(line, at_any_space))
            line++;
        if (count == columns)
            return false;
        bt_printable(headings[count], sizeof *headings, start, line - start);
        if (bt_meaning_of(headings[count++]) == BT_NAME_UNKNOWN)
            return false;
    }
    return count == columns;
}

/* A header in a comment, as NumPy writes it, or one whose names have spaces in them. */
static bool take_line_above(const bt_body *body, bt_heading *headings) {
    const char *text = body->sheet->text;
    const char *first = line_start(text, text + bt_row_cells(body->sheet, body->first_row)->offset);
    if (first == text || body->columns < 2)
        return false;
    const char *line = line_start(text, first - 1);
    return take_known_names(line, false, body->columns, headings) ||
           take_known_names(line, true, body->columns, headings);
}

static bt_meaning meaning_of_label(const bt_body *body, int64_t row) {
    const bt_cell *label = bt_row_cells(body->sheet, row) + body->lead - 1;
    bt_heading name;
    bt_printable(name, sizeof name, body->sheet->text + label->offset, label->length);
    return bt_meaning_of(name);
}

static bool lists_sizes_in_rows(const bt_body *body) {
    if (body->rows != 2 || body->lead == 0 || !bt_row_conforms(body, body->first_row + 1))
        return false;
    bt_meaning upper = meaning_of_label(body, body->first_row),
               lower = meaning_of_label(body, body->first_row + 1);
    return (bt_names_sizes(upper) && bt_names_weights(lower)) ||
           (bt_names_weights(upper) && bt_names_sizes(lower));
}

btexp_status bt_label_columns(bt_body *body, bt_array *array) {
    if (lists_sizes_in_rows(body))
        return BT_BAD_INPUT(
            "line %d: the sizes and their weights are in rows; write them as two columns",
            bt_row_line(body->sheet, body->first_row));
    bt_heading headings[BT_MOST_HEADINGS] = {""};
    if (!take_line_above(body, headings)) {
        memset(headings, 0, sizeof headings);
        if (body->first_row == 0 || !take_cells(body, headings))
            return BTEXP_OK;
    }
    return bt_array_set_headings(array, headings);
}
