#include "io/text/table/sheet.h"

#include "io/text/position.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLE_ROWS = 100, SAMPLE_CELLS_A_ROW = 1000 };

/* #N/A, #DIV/0!, #NAME? and their translations. */
static bool is_spreadsheet_error(const char *hash) {
    size_t length = strspn(hash + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    char next = hash[1 + length];
    if (length > 1 && (next == '!' || next == '?'))
        return true;
    return !isalpha((unsigned char)next) &&
           ((length == 3 && !strncmp(hash, "#N/", 3)) || (length == 2 && !strncmp(hash, "#NV", 3)));
}

/* After a number, a percent sign with no words behind it is a unit. */
static bool starts_comment(const char *at, bool first_in_line) {
    if (*at == '%')
        return first_in_line || !strchr("0123456789-+.,;\n", at[1 + strspn(at + 1, " \t")]);
    return *at == '#' ? !is_spreadsheet_error(at) : *at == '!' || (at[0] == '/' && at[1] == '/');
}

/* Where the line's comment starts, or where it ends. A spreadsheet may have quoted the comment. */
static const char *content_end(const char *line) {
    const char *at = line + strspn(line, " \t\"");
    if (starts_comment(at, true) || strncmp(at, "```", 3) == 0)
        return line;
    for (at += strcspn(at, "#%!/\n"); *at && *at != '\n'; at += 1 + strcspn(at + 1, "#%!/\n"))
        if (at > line && isblank((unsigned char)at[-1]) && starts_comment(at, false))
            break;
    return at;
}

static bool separates(char separator, char character) {
    return separator == ' ' ? isblank((unsigned char)character) : character == separator;
}

static const char *skip_padding(const char *at, const char *end, char separator) {
    while (at < end && (*at == ' ' || (*at == '\t' && separator != '\t')))
        at++;
    return at;
}

/* NULL unless the cell is one quoted string. */
static const char *closing_quote(const char *start, const char *end, char separator) {
    if (*start != '"' && *start != '\'')
        return NULL;
    const char *at = start + 1;
    while ((at = memchr(at, *start, end - at)) && at + 1 < end && at[1] == *start)
        at += 2;
    if (!at)
        return NULL;
    const char *next = separator == ' ' ? at + 1 : skip_padding(at + 1, end, separator);
    return next == end || separates(separator, *next) ? at : NULL;
}

static btexp_status split_line(bt_sheet *sheet, const char *at, const char *end,
                               int64_t most_cells) {
    char separator = sheet->separator;
    /* A row may end in another mark than its separator, as with MATLAB's semicolon. */
    bool spaced = separator == ' ' && memchr(at, ' ', end - at);
    const char *endings = separator == ';' ? "" : (spaced ? ";, \t" : "; \t");
    while (end > at && strchr(endings, end[-1]))
        end--;
    int64_t first = sheet->cell_count;
    while ((at = skip_padding(at, end, separator)) < end &&
           sheet->cell_count - first < most_cells) {
        const char *quote = closing_quote(at, end, separator), *stop = quote ? quote : at;
        while (stop < end && !separates(separator, *stop))
            stop++;
        BT_TRY(bt_grow(&sheet->cells, sizeof(bt_cell), sheet->cell_count, &sheet->cell_capacity));
        sheet->cells[sheet->cell_count++] =
            quote ? bt_read_cell(sheet->text, at + 1, quote) : bt_read_cell(sheet->text, at, stop);
        at = stop + (stop < end);
    }
    bool lone_quotes = sheet->cell_count == first + 1 && end[-1] == '"';
    while (sheet->cell_count > first && sheet->cells[sheet->cell_count - 1].kind == BT_CELL_EMPTY &&
           !lone_quotes)
        sheet->cell_count--;
    if (sheet->cell_count == first)
        return BTEXP_OK;
    BT_TRY(bt_grow(&sheet->rows, sizeof(bt_row), sheet->row_count, &sheet->row_capacity));
    sheet->rows[sheet->row_count++] =
        (bt_row){(uint32_t)first, (uint32_t)(sheet->cell_count - first)};
    return BTEXP_OK;
}

btexp_status bt_sheet_split(bt_sheet *sheet, char separator, bool sample) {
    sheet->separator = separator;
    sheet->cell_count = sheet->row_count = 0;
    int sampled = 0;
    for (const char *line = sheet->text; *line && sampled < SAMPLE_ROWS;
         line = bt_next_line(line)) {
        const char *end = content_end(line);
        BT_TRY(split_line(sheet, line, end, sample ? SAMPLE_CELLS_A_ROW : INT64_MAX));
        sampled += sample && line + strcspn(line, "0123456789\n") < end;
    }
    return BTEXP_OK;
}

bt_row_census bt_take_census(const bt_sheet *sheet, int64_t row) {
    const bt_cell *cells = bt_row_cells(sheet, row);
    bt_row_census census = {0};
    bool late_word = false;
    for (int64_t column = 0; column < sheet->rows[row].count; column++) {
        census.numbers += cells[column].kind == BT_CELL_NUMBER;
        census.words += cells[column].kind == BT_CELL_WORD;
        census.broken += cells[column].kind == BT_CELL_BROKEN;
        census.lead += census.numbers == 0;
        late_word = late_word || (census.numbers > 0 && cells[column].kind == BT_CELL_WORD);
    }
    census.numeric = census.numbers > 0 && census.broken == 0 && !late_word;
    return census;
}

bt_meaning bt_cell_meaning(const bt_sheet *sheet, const bt_cell *cell, bt_subject subject) {
    bt_heading name;
    bt_printable(name, sizeof name, sheet->text + cell->offset, cell->length);
    return bt_meaning_in(subject, name);
}

int bt_row_line(const bt_sheet *sheet, int64_t row) {
    return bt_line_number(sheet->text, sheet->text + bt_row_cells(sheet, row)->offset);
}

void bt_sheet_release(bt_sheet *sheet) {
    free(sheet->cells);
    free(sheet->rows);
}
