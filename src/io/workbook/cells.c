#include "io/workbook/cells.h"

#include "io/text/cell.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 1 << 20, MOST_COLUMNS = 1 << 14, LETTERS = 26 }; /* as in Excel */

typedef struct {
    const bt_workbook *book;
    bt_cells *cells;
    int64_t row, column; /* from 1 */
    bool in_cell, is_date, has_formula, has_value;
    char type[16];
    bt_runs value;
    int64_t zero_row, zero_column; /* of the first formula that stores 0 */
    bool has_result;               /* some formula stores anything else */
} reader;

static btexp_status refuse_cell(int64_t row, int64_t column, const char *complaint) {
    char letters[8] = "", *first = letters + sizeof letters - 1;
    for (; column > 0; column = (column - 1) / LETTERS)
        *--first = (char)('A' + (column - 1) % LETTERS);
    return BT_BAD_INPUT("cell %s%d %s", first, (int)row, complaint);
}

static btexp_status refuse_formula(int64_t row, int64_t column) {
    return refuse_cell(row, column,
                       "has a formula without a stored value, as programs leave it that do not "
                       "calculate; open and save the workbook in Excel or LibreOffice, or write "
                       "the number");
}

/* Without a reference such as B7, a cell follows the one before. */
static btexp_status start_cell(reader *state, const char **attributes) {
    const char *at = bt_xml_attribute(attributes, "r");
    if (*at) {
        for (state->column = 0; *at >= 'A' && *at <= 'Z' && state->column <= MOST_COLUMNS; at++)
            state->column = LETTERS * state->column + (*at - 'A' + 1);
        state->row = bt_xml_index(at, MOST_ROWS);
    } else {
        state->column++;
    }
    if (state->row < 1 || state->row > MOST_ROWS || state->column < 1 ||
        state->column > MOST_COLUMNS)
        return BT_BAD_INPUT("it is damaged: a cell lies outside A1:XFD%d", MOST_ROWS);
    int64_t style = bt_xml_index(bt_xml_attribute(attributes, "s"), BT_MOST_STYLES - 1);
    const char *type = bt_xml_attribute(attributes, "t");
    bt_printable(state->type, sizeof state->type, type, strlen(type));
    state->is_date = style >= 0 && state->book->styles.is_date[style];
    state->in_cell = true;
    state->has_formula = state->has_value = false;
    return BTEXP_OK;
}

static btexp_status start(void *data, const char *name, const char **attributes) {
    reader *state = data;
    bt_runs_start(&state->value, name);
    if (strcmp(name, "c") == 0)
        return start_cell(state, attributes);
    if (strcmp(name, "row") == 0 || strcmp(name, "col") == 0)
        state->cells->has_hidden_parts |= bt_xml_flag(attributes, "hidden");
    if (strcmp(name, "row") == 0) {
        const char *number = bt_xml_attribute(attributes, "r");
        state->row = *number ? bt_xml_index(number, MOST_ROWS) : state->row + 1;
        state->column = 0;
        state->in_cell = false;
    }
    return BTEXP_OK;
}

static btexp_status keep_text(bt_cells *cells, const char *text, bt_grid_cell *cell) {
    BT_TRY(bt_strings_add(&cells->texts, text));
    cell->text = cells->texts.items[cells->texts.count - 1];
    return BTEXP_OK;
}

static btexp_status interpret(const reader *state, bt_grid_cell *cell) {
    const bt_workbook *book = state->book;
    const char *text = state->value.text, *type = state->type;
    if (strcmp(type, "s") == 0) {
        int64_t index = bt_xml_index(text, book->strings.count - 1);
        if (index < 0)
            return refuse_cell(state->row, state->column, "is damaged: its text is missing");
        cell->text = book->strings.items[index];
        return BTEXP_OK;
    }
    if (*type && strcmp(type, "n") != 0 && strcmp(type, "b") != 0)
        return keep_text(state->cells, text, cell);
    char *end, date[BT_DATE_SIZE];
    cell->value = strtod(text, &end);
    if (end == text || end[strspn(end, " \t\r\n")])
        return refuse_cell(state->row, state->column, "is damaged: its number cannot be read");
    if (!state->is_date)
        return BTEXP_OK;
    bt_write_date(cell->value, book->contents.counts_from_1904, date);
    return keep_text(state->cells, date, cell);
}

static bool spells_a_number(const char *text) {
    return bt_read_cell(text, text, text + strlen(text)).kind == BT_CELL_NUMBER;
}

static btexp_status end_cell(reader *state) {
    bt_cells *cells = state->cells;
    bool empty = !state->value.text[0];
    state->in_cell = false;
    if (state->has_formula && empty && !(state->has_value && strcmp(state->type, "str") == 0))
        return refuse_formula(state->row, state->column);
    if (empty)
        return BTEXP_OK;
    if (cells->count >= BT_MOST_CELLS)
        return BT_BAD_INPUT("it has more than the limit of %d cells; use an HDF5 or .npy file",
                            BT_MOST_CELLS);
    bt_grid_cell cell = {.row = (uint32_t)state->row - 1, .column = (uint32_t)state->column - 1};
    BT_TRY(interpret(state, &cell));
    if (state->has_formula && (cell.text || cell.value != 0))
        state->has_result = true;
    else if (state->has_formula && !state->zero_row)
        state->zero_row = state->row, state->zero_column = state->column;
    cells->has_numbers = cells->has_numbers || !cell.text || strcmp(state->type, "e") == 0 ||
                         spells_a_number(cell.text);
    BT_TRY(bt_grow(&cells->items, sizeof cell, cells->count, &cells->capacity));
    cells->items[cells->count++] = cell;
    return BTEXP_OK;
}

static btexp_status end(void *data, const char *name, const char *text) {
    reader *state = data;
    if (!state->in_cell)
        return BTEXP_OK;
    if (strcmp(name, "c") == 0)
        return end_cell(state);
    state->has_formula |= strcmp(name, "f") == 0;
    if (strcmp(name, "v") == 0) {
        state->has_value = true;
        memcpy(state->value.text, text, strlen(text) + 1);
    }
    bt_runs_end(&state->value, name, text);
    return BTEXP_OK;
}

btexp_status bt_read_cells(const bt_workbook *book, const char *part, bt_cells *cells) {
    reader state = {.book = book, .cells = cells};
    BT_TRY(bt_xml_parse(book->package, part, (bt_xml_handlers){&state, start, end}));
    /* XlsxWriter, which pandas prefers, stores 0 for every formula. */
    if (book->contents.is_uncalculated && state.zero_row && !state.has_result)
        return refuse_formula(state.zero_row, state.zero_column);
    return BTEXP_OK;
}

void bt_cells_release(bt_cells *cells) {
    free(cells->items);
    bt_strings_release(&cells->texts);
    *cells = (bt_cells){0};
}
