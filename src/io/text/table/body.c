#include "io/text/table/body.h"

bool bt_row_conforms(const bt_body *body, int64_t row) {
    if (body->sheet->rows[row].count != body->width)
        return false;
    const bt_cell *cells = bt_row_cells(body->sheet, row);
    const bt_cell *model = bt_row_cells(body->sheet, body->model);
    for (int64_t column = 0; column < body->width; column++) {
        bool label = cells[column].kind == BT_CELL_WORD || cells[column].kind == BT_CELL_EMPTY;
        if (column < body->lead ? !label : cells[column].kind != model[column].kind)
            return false;
    }
    return true;
}

static btexp_status refuse_without_numbers(const bt_sheet *sheet) {
    for (int64_t index = 0; index < sheet->cell_count; index++)
        if (sheet->cells[index].kind == BT_CELL_BROKEN)
            return bt_refuse_non_number(sheet->text, sheet->cells[index]);
    for (int64_t index = 1; index < sheet->cell_count; index++)
        if (sheet->cells[index].kind == BT_CELL_WORD &&
            sheet->cells[index - 1].kind == BT_CELL_NUMBER)
            return bt_refuse_non_number(sheet->text, sheet->cells[index]);
    if (sheet->row_count == 0)
        return BT_BAD_INPUT("it is empty: it holds no numbers");
    return BT_BAD_INPUT("it holds no numbers, only text from line %d on", bt_row_line(sheet, 0));
}

btexp_status bt_find_body(bt_body *body) {
    const bt_sheet *sheet = body->sheet;
    int64_t best = 0;
    for (int64_t row = 0; row < sheet->row_count; row++) {
        bt_row_census census = bt_take_census(sheet, row);
        /* Of rows with as many numbers, the last whose label is at most one cell. */
        int64_t merit = 2 * census.numbers + (census.words <= 1);
        if (census.numeric && merit >= best) {
            best = merit;
            body->model = row;
            body->width = sheet->rows[row].count;
            body->start = body->lead = census.lead;
            body->columns = census.numbers;
        }
    }
    if (best == 0)
        return refuse_without_numbers(sheet);
    for (int64_t row = sheet->row_count - 1; row >= 0; row--)
        if (bt_row_conforms(body, row)) {
            body->first_row = row;
            body->rows++;
        }
    return BTEXP_OK;
}

void bt_drop_first_column(bt_body *body) {
    const bt_cell *model = bt_row_cells(body->sheet, body->model);
    do
        body->start++;
    while (model[body->start].kind == BT_CELL_EMPTY);
    body->columns--;
}
