#include "io/text/table/headings.h"

static const char *const *const names[BT_COLUMN_KINDS] = {
    [BT_COLUMN_CLOCK] = (const char *const[]){"clock", NULL},
    [BT_COLUMN_VARIANCE] = (const char *const[]){"variance", NULL},
    [BT_COLUMN_SIGMA] = (const char *const[]){"sigma", NULL},
    [BT_COLUMN_START] = (const char *const[]){"start", "initial", "initial probability", NULL},
};

/* The header's cell over cell `at` of the body's rows, or NULL. A short header lacks the cells
 * over the labels, or has lost empty ones at its end. */
static const bt_cell *heading_over(const bt_body *body, int64_t at) {
    const bt_sheet *sheet = body->sheet;
    if (body->wanted.role != BTEXP_INPUT_FLUID || body->first_row == 0)
        return NULL;
    int64_t count = sheet->rows[body->first_row - 1].count;
    if (count > body->width || (count < body->columns && sheet->separator == ' '))
        return NULL;
    if (count >= body->columns)
        at -= body->width - count;
    return at >= 0 && at < count ? bt_row_cells(sheet, body->first_row - 1) + at : NULL;
}

static bt_column_kind kind_of(const bt_body *body, const bt_cell *heading) {
    for (int kind = BT_COLUMN_CLOCK; heading && kind < BT_COLUMN_KINDS; kind++)
        if (bt_cell_is_one_of(body->sheet->text, *heading, names[kind]))
            return (bt_column_kind)kind;
    return BT_COLUMN_UNNAMED;
}

bool bt_has_known_heading(const bt_body *body) {
    for (int64_t at = body->start + body->rows + 1; at < body->width; at++)
        if (kind_of(body, heading_over(body, at)) > BT_COLUMN_CLOCK)
            return true;
    return false;
}

btexp_status bt_read_headings(const bt_body *body, bt_array *array) {
    if (body->wanted.role != BTEXP_INPUT_FLUID || !bt_body_fits(body, body->rows, body->columns))
        return BTEXP_OK;
    const bt_cell *model = bt_row_cells(body->sheet, body->model);
    bool taken[BT_COLUMN_KINDS] = {false};
    int64_t past_rates = -body->rows - 1;
    for (int64_t at = body->start; at < body->width; at++) {
        if (model[at].kind != BT_CELL_NUMBER || ++past_rates < 0)
            continue;
        const bt_cell *heading = heading_over(body, at);
        bt_column_kind kind = kind_of(body, heading);
        if (past_rates == 0 && kind > BT_COLUMN_CLOCK)
            return bt_refuse_cell(body->sheet->text, *heading,
                                  "heads the column after the generator, where the rates must be");
        if (past_rates == 0 || kind == BT_COLUMN_UNNAMED)
            continue;
        if (taken[bt_column_place(kind)])
            return bt_refuse_cell(body->sheet->text, *heading,
                                  "gives what an earlier column has given; keep one of them");
        taken[bt_column_place(kind)] = true;
        array->after_rates[past_rates - 1] = kind;
    }
    return BTEXP_OK;
}
