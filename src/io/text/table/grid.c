#include "io/text/table/grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 32, LONGEST_TEXT = 1200, TEXT_LIMIT = 1 << 30 };

static size_t room_for(const bt_grid_cell *cell) {
    return cell->text ? strnlen(cell->text, LONGEST_TEXT) + 1 : LONGEST_NUMBER;
}

/* With the empty cells that stand before others in their row. */
static btexp_status allocate(const bt_grid_cell *cells, int64_t count, char **text) {
    double bytes = count ? cells[count - 1].row + 2.0 : 1, places = 0;
    for (const bt_grid_cell *cell = cells; cell < cells + count; cell++) {
        bytes += (double)room_for(cell) + 1;
        if (cell + 1 == cells + count || cell[1].row != cell->row)
            places += cell->column + 1.0;
        if (cell > cells && (cell->row == cell[-1].row ? cell->column <= cell[-1].column
                                                       : cell->row < cell[-1].row))
            return BT_BAD_INPUT("the cells of row %u are out of order", cell->row + 1);
    }
    if (bytes + places * sizeof(bt_cell) > TEXT_LIMIT)
        return BT_BAD_INPUT("its cells are past the limit of 1 GiB; use an HDF5 or .npy file");
    BT_TRY(bt_check_room(bytes + places * sizeof(bt_cell)));
    *text = calloc((size_t)bytes, 1);
    return *text ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
}

static bt_cell write_cell(const char *text, char *at, const bt_grid_cell *given) {
    if (given->text) {
        bt_printable(at, room_for(given), given->text, strlen(given->text));
        return bt_read_cell(text, at, at + strlen(at));
    }
    int length = snprintf(at, LONGEST_NUMBER, "%.15g", given->value);
    bool whole = given->value == floor(given->value);
    return (bt_cell){given->value, (uint32_t)(at - text), (uint16_t)length, BT_CELL_NUMBER,
                     whole ? BT_STYLE_BARE : 0};
}

static btexp_status append(bt_sheet *sheet, bt_cell cell) {
    BT_TRY(bt_grow(&sheet->cells, sizeof cell, sheet->cell_count, &sheet->cell_capacity));
    sheet->cells[sheet->cell_count++] = cell;
    sheet->rows[sheet->row_count - 1].count++;
    return BTEXP_OK;
}

static btexp_status place(bt_sheet *sheet, bool starts_row, uint32_t column, bt_cell cell) {
    if (starts_row) {
        BT_TRY(bt_grow(&sheet->rows, sizeof(bt_row), sheet->row_count, &sheet->row_capacity));
        sheet->rows[sheet->row_count++] = (bt_row){(uint32_t)sheet->cell_count, 0};
    }
    while (sheet->rows[sheet->row_count - 1].count < column)
        BT_TRY(append(sheet, (bt_cell){.offset = cell.offset}));
    return append(sheet, cell);
}

btexp_status bt_sheet_from_grid(const bt_grid_cell *cells, int64_t count, bt_sheet *sheet,
                                char **text) {
    BT_TRY(allocate(cells, count, text));
    *sheet = (bt_sheet){.text = *text, .separator = '\t'};
    char *at = *text;
    int64_t line = 0, started = -1, comment = -1;
    for (const bt_grid_cell *given = cells; given < cells + count; given++) {
        for (; line < given->row; line++)
            *at++ = '\n';
        bt_cell cell = write_cell(*text, at, given);
        if (started < line && cell.kind == BT_CELL_WORD && strchr("#%", *at) && at[1] == ' ')
            comment = line;
        at += strlen(at);
        *at++ = ' ';
        if (cell.kind == BT_CELL_EMPTY || comment == line)
            continue;
        BT_TRY(place(sheet, started < line, given->column, cell));
        started = line;
    }
    return BTEXP_OK;
}
