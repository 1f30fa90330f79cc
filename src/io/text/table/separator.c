#include "io/text/table/separator.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* A number in a sound row outweighs the two halves that a wrong separator would cut it into. */
enum { SOUND_ROW_POINTS = 3 };
/* Rates that sum to zero may sum to this share of their size once they are printed. */
static const double printed_rounding = 1e-9;

typedef struct {
    int64_t points;     /* for numbers, and most for those in sound rows */
    int64_t split_rows; /* sound rows of several cells */
} score;

static score score_of(const bt_sheet *sheet) {
    score total = {0};
    for (int64_t row = 0; row < sheet->row_count; row++) {
        bt_row_census census = bt_take_census(sheet, row);
        total.points += census.numbers * (census.numeric ? SOUND_ROW_POINTS + !census.words : 1);
        total.split_rows += census.numeric && census.numbers > 1;
    }
    return total;
}

static int64_t tabs_in_line(const bt_sheet *sheet, int64_t row) {
    const char *at = sheet->text + bt_row_cells(sheet, row)->offset;
    while (at > sheet->text && at[-1] != '\n')
        at--;
    int64_t count = 0;
    for (; *at && *at != '\n'; at++)
        count += *at == '\t';
    return count;
}

/* Tabs that only line up the columns come in varying numbers; a spreadsheet's do not. */
static bool tabs_are_regular(const bt_sheet *sheet) {
    int64_t expected = -1;
    for (int64_t row = 0; row < sheet->row_count; row++) {
        bt_row_census census = bt_take_census(sheet, row);
        if (!census.numeric || (census.words && census.numbers < 2))
            continue;
        int64_t tabs = tabs_in_line(sheet, row);
        if (expected >= 0 && tabs != expected)
            return false;
        expected = tabs;
    }
    return true;
}

/* The separator that yields the most numbers wins. But spaces do not win over tabs merely by
 * cutting numbers out of labels such as "phase 1". */
static btexp_status choose_separator(bt_sheet *sheet, char *chosen) {
    score best = {.points = -1};
    for (const char *candidate = "\t; ,|"; *candidate; candidate++) {
        BT_TRY(bt_sheet_split(sheet, *candidate, true));
        score found = *candidate == '\t' && !tabs_are_regular(sheet) ? (score){0} : score_of(sheet);
        bool only_labels = *candidate == ' ' && *chosen == '\t' && best.split_rows > 1 &&
                           best.points >= found.points / 2;
        if (found.points > best.points && !only_labels) {
            best = found;
            *chosen = *candidate;
        }
    }
    return BTEXP_OK;
}

static bool touches_next(const bt_cell *cell) {
    return cell[1].offset == cell->offset + cell->length + 1;
}

/* This cell and the next, with the comma between them. */
static bt_cell joined(const bt_sheet *sheet, const bt_cell *cell) {
    return bt_read_cell(sheet->text, sheet->text + cell->offset,
                        sheet->text + cell[1].offset + cell[1].length);
}

static bool could_be_decimal(const bt_sheet *sheet, const bt_cell *cell) {
    return cell->style == BT_STYLE_BARE && !(cell[1].style & BT_STYLE_POINT) &&
           touches_next(cell) && joined(sheet, cell).kind == BT_CELL_NUMBER;
}

static bool has_leading_zero(const bt_sheet *sheet, const bt_cell *cell) {
    const char *text = sheet->text + cell->offset;
    return cell->kind == BT_CELL_NUMBER && text[0] == '0' && isdigit((unsigned char)text[1]);
}

/* What speaks for one column with decimal commas, in a table that was split at commas. */
typedef struct {
    const bt_cell *example; /* NULL if it cannot be one */
    bool long_or_padded, ragged;
    double first, sum, size;
} column_evidence;

static column_evidence weigh_single_column(const bt_sheet *sheet) {
    enum { TOO_LONG_FOR_A_COUNT = 10 };
    column_evidence found = {.first = NAN};
    for (int64_t row = 0; row < sheet->row_count; row++) {
        const bt_cell *cells = bt_row_cells(sheet, row);
        uint32_t count = sheet->rows[row].count;
        bt_row_census census = bt_take_census(sheet, row);
        bool two_names = count == 2 && census.words == 2 &&
                         sheet->text[cells[1].offset - 1] != ' ' && row + 1 < sheet->row_count &&
                         bt_row_cells(sheet, row + 1)->kind == BT_CELL_NUMBER;
        if (cells->kind == BT_CELL_WORD && !two_names && census.numbers < 2)
            continue;
        if (count == 1 ? cells->style & BT_STYLE_POINT
                       : count > 2 || !could_be_decimal(sheet, cells))
            return (column_evidence){0};
        double value = count == 2 ? joined(sheet, cells).value : cells->value;
        found.first = isnan(found.first) ? value : found.first;
        found.sum += value;
        found.size += fabs(value);
        found.ragged = found.ragged || count == 1;
        if (count == 2) {
            found.example = found.example ? found.example : cells;
            found.long_or_padded = found.long_or_padded || has_leading_zero(sheet, cells + 1) ||
                                   cells[1].length >= TOO_LONG_FOR_A_COUNT;
        }
    }
    return found;
}

/* "1,000" or "0,05" among cells parted by commas, and "1,5, 2,5". */
static const bt_cell *comma_inside_a_number(const bt_sheet *sheet, int64_t row) {
    const bt_cell *cells = bt_row_cells(sheet, row), *pair = NULL;
    bool spaced = false, only_pairs = true;
    for (const bt_cell *cell = cells; cell + 1 < cells + sheet->rows[row].count; cell++) {
        if (cell->style == BT_STYLE_BARE && touches_next(cell) && has_leading_zero(sheet, cell + 1))
            return cell;
        if (!touches_next(cell)) {
            spaced = spaced || sheet->text[cell[1].offset - 1] == ' ';
        } else {
            only_pairs = only_pairs && (!pair || pair + 1 != cell) && could_be_decimal(sheet, cell);
            pair = cell;
        }
    }
    return spaced && only_pairs ? pair : NULL;
}

static btexp_status refuse_comma(const bt_sheet *sheet, const bt_cell *cell) {
    return bt_refuse_cell(sheet->text, joined(sheet, cell),
                          "is ambiguous: it may be one number or two. Write decimals with a point "
                          "(1.5), and put a space after every comma that parts two numbers (1, 5)");
}

static btexp_status settle_commas(bt_sheet *sheet, bt_wanted wanted) {
    column_evidence column = {0};
    if (wanted.role != BTEXP_INPUT_FLUID && !wanted.is_law)
        column = weigh_single_column(sheet);
    /* Rows of one and of two cells make no table, but may make a subgenerator with m = 1. */
    bool subgenerator = column.first < 0 && column.sum <= printed_rounding * column.size;
    if (column.long_or_padded || (column.example && column.ragged && subgenerator))
        return bt_sheet_split(sheet, ';', false);
    if (column.example)
        return refuse_comma(sheet, column.example);
    for (int64_t row = 0; row < sheet->row_count; row++) {
        bt_row_census census = bt_take_census(sheet, row);
        const bt_cell *cell = census.numeric ? comma_inside_a_number(sheet, row) : NULL;
        if (cell)
            return refuse_comma(sheet, cell);
    }
    return BTEXP_OK;
}

btexp_status bt_sheet_detect_and_split(bt_sheet *sheet, bt_wanted wanted) {
    char separator = ' ';
    BT_TRY(choose_separator(sheet, &separator));
    BT_TRY(bt_sheet_split(sheet, separator, false));
    return separator == ',' ? settle_commas(sheet, wanted) : BTEXP_OK;
}
