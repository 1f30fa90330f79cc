#include "io/text/table/titles.h"

#include "io/names.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool ends_in_a_row_of_data(const bt_body *body, int64_t row) {
    int64_t count = body->sheet->rows[row].count;
    if (count <= body->columns)
        return false;
    const bt_cell *cells = bt_row_cells(body->sheet, row);
    bool all_bare = true;
    for (int64_t column = count - body->columns; column < count; column++) {
        if (cells[column].kind != BT_CELL_NUMBER)
            return false;
        all_bare = all_bare && cells[column].style == BT_STYLE_BARE && cells[column].value >= 0;
    }
    return !all_bare || body->columns > 1; /* "Table 1" */
}

static bool is_title(const bt_body *body, int64_t row, bool between_blocks) {
    bt_row_census census = bt_take_census(body->sheet, row);
    int64_t numbers = census.numbers + census.broken;
    if (numbers == 0 || census.words == 0)
        return numbers == 0;
    const bt_cell *first = bt_row_cells(body->sheet, row);
    while (first->kind == BT_CELL_EMPTY)
        first++;
    if (body->sheet->rows[row].count == body->width)
        return first->kind == BT_CELL_WORD && census.words >= numbers &&
               (census.words > numbers || between_blocks ||
                !bt_body_fits(body, body->rows + 1, body->columns));
    if (first->kind == BT_CELL_WORD)
        return !ends_in_a_row_of_data(body, row);
    bool whole = first->kind == BT_CELL_BROKEN || first->style == BT_STYLE_BARE;
    return whole && numbers < body->columns && census.words >= numbers; /* "4 phases" */
}

static btexp_status refuse_row(const bt_body *body, int64_t row) {
    const bt_sheet *sheet = body->sheet;
    const bt_cell *cells = bt_row_cells(sheet, row), *model = bt_row_cells(sheet, body->model);
    int64_t count = sheet->rows[row].count;
    for (int64_t column = 0; column < count; column++)
        if (cells[column].kind == BT_CELL_BROKEN ||
            (cells[column].kind == BT_CELL_WORD && column >= body->lead))
            return bt_refuse_non_number(sheet->text, cells[column]);
    int line = bt_row_line(sheet, row), model_line = bt_row_line(sheet, body->model);
    for (int64_t column = 0; column < count && column < body->width; column++)
        if (cells[column].kind == BT_CELL_EMPTY && model[column].kind == BT_CELL_NUMBER)
            return BT_BAD_INPUT("line %d: column %" PRId64 " is empty; write 0 for a zero", line,
                                column + 1);
    int64_t numbers = bt_take_census(sheet, row).numbers;
    int64_t expected = bt_take_census(sheet, body->model).numbers;
    if (numbers == expected)
        return BT_BAD_INPUT("line %d has its numbers in other columns than line %d", line,
                            model_line);
    return BT_BAD_INPUT("line %d has %" PRId64 " number%s, but line %d has %" PRId64
                        "; all rows must have as many columns",
                        line, numbers, numbers == 1 ? "" : "s", model_line, expected);
}

/* An empty column is passed over as a margin, unless it has a name and would fit the shape. */
static btexp_status check_named_columns(const bt_body *body) {
    const bt_sheet *sheet = body->sheet;
    int64_t row = body->first_row - 1;
    if (row < 0 || sheet->separator == ' ' ||
        !bt_body_fits_plainly(body, body->rows, body->columns + 1))
        return BTEXP_OK;
    const bt_cell *header = bt_row_cells(sheet, row), *model = bt_row_cells(sheet, body->model);
    const bt_cell *last = model + body->width - 1;
    const char *after = sheet->text + last->offset + last->length;
    int64_t width = body->width + (after[*after == '"'] == sheet->separator);
    if (sheet->rows[row].count != width)
        return BTEXP_OK;
    for (int64_t column = 0; column < width; column++) {
        bool empty = column == body->width || model[column].kind == BT_CELL_EMPTY;
        if (empty && header[column].kind == BT_CELL_WORD && column >= body->lead)
            return bt_refuse_cell(sheet->text, header[column],
                                  "heads a column that is empty; write 0 for a zero");
    }
    return BTEXP_OK;
}

/* A header between blocks that has the first one's names in other places. */
static btexp_status check_repeated_header(const bt_body *body, int64_t row) {
    const bt_sheet *sheet = body->sheet;
    int64_t count = sheet->rows[row].count, top = body->first_row - 1, at = count - 1;
    if (top < 0 || row <= top || sheet->rows[top].count != count || count < body->columns ||
        body->wanted.by_position)
        return BTEXP_OK;
    const bt_cell *first = bt_row_cells(sheet, top), *cells = bt_row_cells(sheet, row);
    while (at > 0 && bt_same_text(sheet, &first[at], &cells[at]))
        at--;
    for (int64_t other = count - body->columns; other < at; other++)
        if (cells[at].length > 0 && bt_same_text(sheet, &first[other], &cells[at]))
            return bt_refuse_cell(sheet->text, cells[at],
                                  "heads another column than it does in the first block. Keep one "
                                  "order, or put the titles D0, D1, ... above the blocks");
    return BTEXP_OK;
}

/* "x 1e-3", "(x 10^3)" or "scale = 1000", and no other words. */
static bool is_scale(const char *title) {
    static const char *const words[] = {"x", "\u00d7", "times", "scale factor", "scale", "factor"};
    title += strspn(title, "([");
    for (size_t at = 0; at < sizeof words / sizeof *words; at++) {
        if (strncasecmp(title, words[at], strlen(words[at])) != 0)
            continue;
        const char *number = title + strlen(words[at]);
        char *end;
        double power = log10(strtod(number + strspn(number, " \t:=,;"), &end));
        return isfinite(power) && power != 0 && power == round(power) &&
               (*end == '^' || !end[strspn(end, ")]\" \t,;")]);
    }
    return false;
}

/* One word before numbers is how data are labelled, so such a title must not look like data. */
static btexp_status check_word_with_numbers(const bt_body *body, int64_t row) {
    const bt_sheet *sheet = body->sheet;
    bt_row_census census = bt_take_census(sheet, row);
    if (!census.numeric || census.words != 1)
        return BTEXP_OK;
    const bt_cell *word = bt_row_cells(sheet, row), *number = word + census.lead;
    while (word->kind != BT_CELL_WORD)
        word++;
    bt_meaning meaning = bt_cell_meaning(sheet, word, BT_IN_FLUID);
    bool is_vector = meaning != BT_NAME_UNKNOWN && meaning != BT_NAME_GENERATOR;
    bool is_model = body->wanted.role == BTEXP_INPUT_FLUID && !body->is_section;
    if (is_model && body->rows > 1 && census.numbers == body->rows &&
        (is_vector || number->style != BT_STYLE_BARE))
        return bt_refuse_cell(sheet->text, *word,
                              "has a value for each phase, but is a row beside a table of columns. "
                              "Make it a column too, or put # before a title");
    bool is_labelled =
        body->lead > 0 && bt_row_cells(sheet, body->model)[body->lead - 1].kind == BT_CELL_WORD;
    bool adjoins = row > body->first_row || bt_take_census(sheet, body->first_row - 1).numeric;
    /* A model that had lost a row would fail the checks of its generator. */
    return !is_model && is_labelled && adjoins && census.numbers < body->columns &&
                   (number->style != BT_STYLE_BARE || number->value < 0)
               ? refuse_row(body, row)
               : BTEXP_OK;
}

/* Adds to the list a title that has numbers, unless it is a header or numbers a block. */
static btexp_status list_title(const bt_body *body, int64_t row, char *list) {
    const bt_sheet *sheet = body->sheet;
    const bt_cell *first = bt_row_cells(sheet, row), *last = first + sheet->rows[row].count - 1;
    while (first < last && first->kind == BT_CELL_EMPTY)
        first++;
    char text[64];
    const char *start = sheet->text + first->offset;
    size_t length = strcspn(start, "\n");
    bt_printable(text, sizeof text, start, length);
    if (is_scale(text))
        return BT_BAD_INPUT("line %d: '%s' is ambiguous: it may be a factor for the numbers, or a "
                            "title. Multiply the numbers out, or put # before a title",
                            bt_row_line(sheet, row), text);
    bool has_numbers = bt_take_census(sheet, row).numbers > 0 ||
                       (sheet->rows[row].count < body->columns && strpbrk(text, "0123456789"));
    if (has_numbers && !bt_block_named(text).family)
        bt_append(list, BT_NOTE_SIZE, "%s'%s'", *list ? ", " : "", text);
    return BTEXP_OK;
}

/* The nearest line with text above a row, a comment too; empty if that is a row of the body. */
static void copy_line_above(const bt_body *body, int64_t row, bt_heading line) {
    const char *text = body->sheet->text, *end = text + bt_row_cells(body->sheet, row)->offset;
    while (end > text && end[-1] != '\n')
        end--;
    while (end > text && strchr(" \t\n", end[-1]))
        end--;
    const char *start = end;
    while (start > text && start[-1] != '\n')
        start--;
    bool is_data = row > 0 && bt_row_conforms(body, row - 1) &&
                   text + bt_row_cells(body->sheet, row - 1)->offset >= start;
    bt_printable(line, sizeof(bt_heading), start, is_data ? 0 : end - start);
}

/* Titles in words that are not known, as "Taille 3", may still number the stacked blocks. */
static btexp_status check_numbered_titles(const bt_body *body) {
    static const char digits[] = "0123456789";
    bt_heading first = "", title, stray = "";
    int64_t seen = 0, stray_row = 0;
    for (int64_t row = body->first_row; row < body->sheet->row_count; row++) {
        if (!bt_row_conforms(body, row) || seen++ % body->columns)
            continue;
        copy_line_above(body, row, title);
        if (seen == 1)
            memcpy(first, title, sizeof first);
        size_t stem = strcspn(first, digits);
        if (!first[stem] || strcspn(title, digits) != stem || strncmp(title, first, stem) != 0)
            return BTEXP_OK;
        char *rest;
        int64_t origin = strtoll(first + stem, NULL, 10), number = strtoll(title + stem, &rest, 10);
        if (!title[stem] || origin > 1 || strpbrk(rest, digits) || (seen > 1 && number == origin))
            return BTEXP_OK;
        if (!stray[0] && number != origin + (seen - 1) / body->columns)
            memcpy(stray, title, sizeof stray), stray_row = row;
    }
    if (!stray[0])
        return BTEXP_OK;
    return BT_BAD_INPUT(
        "'%s', above line %d, is ambiguous: it may give the block's number, which is not its "
        "position, or be a mere title. Title the blocks D0, D1, ..., or ignore the titles with %s",
        stray, bt_row_line(body->sheet, stray_row), bt_option("by-position"));
}

btexp_status bt_check_other_rows(const bt_body *body) {
    char titles[BT_NOTE_SIZE] = "";
    bt_packing packing;
    bool fits = !body->is_list && !body->is_section &&
                bt_table_blocks(body->wanted, body->rows, body->columns, false, &packing);
    /* If the shape is wrong, a row of words is the likelier cause than a title. */
    int64_t height = fits && packing.rows > 1 ? packing.rows : 0, above = 0;
    if (body->is_section || (body->has_known_header && !fits))
        height = body->rows > 1 || body->columns > 1 ? body->rows : 0;
    for (int64_t row = 0; row < body->sheet->row_count; row++) {
        if (row == body->counted_header)
            continue;
        if (bt_row_conforms(body, row)) {
            above++;
            continue;
        }
        bool blank = body->sheet->rows[row].count == 1 &&
                     bt_row_cells(body->sheet, row)->kind == BT_CELL_EMPTY;
        if (blank && body->width > 1)
            continue;
        bool placed = !blank && (above == 0 || (height > 0 && above % height == 0));
        if (!placed || !is_title(body, row, above > 0 && above < body->rows))
            return refuse_row(body, row);
        BT_TRY(check_repeated_header(body, row));
        BT_TRY(check_word_with_numbers(body, row));
        BT_TRY(list_title(body, row, titles));
    }
    if (fits && body->wanted.role == BTEXP_INPUT_SERIES && !body->wanted.by_position)
        BT_TRY(check_numbered_titles(body));
    if (*titles)
        bt_catalog_note(body->catalog, "passed over as titles, with their numbers: %s", titles);
    return check_named_columns(body);
}
