#include "io/text/table/sections.h"

#include <string.h>
#include <strings.h>

enum { LONGEST_TITLE = 200 };

typedef struct {
    const bt_sheet *sheet;
    bt_subject subject;
    bt_sections *sections;
    int64_t rows, columns; /* of numbers since the last title, and in the last such row */
    bool labelled;         /* that row starts with a word of its own */
} scan;

static bool names_matrix(const scan *in, const char *name) {
    return (in->subject != BT_IN_FLUID && in->subject != BT_IN_LAW &&
            bt_block_named(name).family) ||
           bt_meaning_in(in->subject, name) == BT_NAME_GENERATOR;
}

static bool names_array(const scan *in, const char *name) {
    return names_matrix(in, name) || bt_meaning_in(in->subject, name) != BT_NAME_UNKNOWN;
}

static bool take_name(const scan *in, const char *start, const char *end, bt_section *title) {
    char line[LONGEST_TITLE];
    start += strspn(start, "#%!/\"$ \t");
    if (start >= end || end - start >= LONGEST_TITLE)
        return false;
    bt_printable(line, sizeof line, start, end - start);
    size_t length = strcspn(line, "(:=");
    if (strcspn(line, "0123456789") > length && bt_block_named(line).family)
        length = strlen(line); /* "k = 2" or "D(2)" */
    while (length > 0 && strchr(" \",;|", line[length - 1]))
        length--;
    bt_printable(title->name, sizeof title->name, line, length);
    return length < sizeof title->name && !strpbrk(title->name, ",;|") &&
           names_array(in, title->name);
}

/* A line that is a name, or that has one name of a batch among its words: "Matrix D3". */
static bool is_title_line(const scan *in, const char *start, const char *end, bt_section *title) {
    int found = 0;
    if (in->subject != BT_IN_FLUID && in->subject != BT_IN_LAW && end - start < LONGEST_TITLE)
        for (const char *at = start; at < end; at++) {
            size_t length = strcspn(at, " \t\n,;:|\"()=#%");
            char word[sizeof title->name];
            bt_printable(word, sizeof word, at, length);
            if (bt_batch_of(word) >= 0 && found++ == 0)
                memcpy(title->name, word, sizeof word);
            at += length;
        }
    return found == 1 || (found == 0 && take_name(in, start, end, title));
}

/* What stands before the first title: block 0, spelled as the next block is, or a generator. */
static void name_untitled(const scan *in, const char *next, bt_section *section) {
    int family = bt_block_named(next).family;
    section->name[0] = '\0';
    if (family > BT_FAMILY_D)
        bt_append(section->name, sizeof section->name, "%.*s0", (int)strcspn(next, "0123456789"),
                  next);
    else
        bt_append(section->name, sizeof section->name, "%s",
                  family ? "D0" : (in->subject == BT_IN_LAW ? "" : "Q"));
}

/* "size 2" is that of the blocks, unless the next title is like it. */
static bool states_size(const char *name) {
    return strncasecmp(name, "size", strlen("size")) == 0;
}

static btexp_status add(scan *in, bt_section title, int64_t end_of_last) {
    bt_sections *all = in->sections;
    bt_section *last = all->count ? &all->items[all->count - 1] : NULL;
    if (last)
        last->end_row = end_of_last;
    all->count -= last && in->rows == 0;
    if (all->count > BT_MAX_ARRAYS)
        return BTEXP_OK; /* the catalog will refuse them */
    if (!last && in->rows > 0) {
        bt_section untitled = {.end_row = end_of_last, .title_cell = -1};
        name_untitled(in, title.name, &untitled);
        BT_TRY(bt_grow(&all->items, sizeof title, 0, &all->capacity));
        all->items[all->count++] = untitled;
    } else if (!last && title.title_cell >= 0) {
        title.first_row = 0; /* with the header */
    } else if (last && all->count == 1 && states_size(all->items->name) &&
               !states_size(title.name)) {
        name_untitled(in, title.name, all->items);
    }
    BT_TRY(bt_grow(&all->items, sizeof title, all->count, &all->capacity));
    title.end_row = in->sheet->row_count;
    all->items[all->count++] = title;
    in->rows = 0, in->labelled = false;
    return BTEXP_OK;
}

static const char *end_of_row(const bt_sheet *sheet, int64_t row) {
    const bt_cell *last = bt_row_cells(sheet, row) + sheet->rows[row].count - 1;
    return sheet->text + last->offset + last->length;
}

static btexp_status scan_comments(scan *in, int64_t row) {
    const bt_sheet *sheet = in->sheet;
    const char *end = sheet->text + bt_row_cells(sheet, row)->offset, *stop;
    const char *line = row ? strchrnul(end_of_row(sheet, row - 1), '\n') : sheet->text;
    for (; line < end && (stop = memchr(line, '\n', end - line)); line = stop + 1) {
        bt_section title = {.first_row = row, .title_cell = -1};
        if (stop > line && is_title_line(in, line, stop, &title))
            BT_TRY(add(in, title, row));
    }
    return BTEXP_OK;
}

static const bt_cell *first_filled(const bt_sheet *sheet, int64_t row) {
    const bt_cell *cell = bt_row_cells(sheet, row), *last = cell + sheet->rows[row].count - 1;
    while (cell < last && cell->kind == BT_CELL_EMPTY)
        cell++;
    return cell;
}

/* The name in a row's first cell, which may run on into a number: "alpha = 0.25, 0.75". */
static bool starts_with_name(const scan *in, const bt_cell *cell, bt_section *title) {
    const char *text = in->sheet->text, *start = text + cell->offset, *end = start + cell->length;
    const char *gap = start + strcspn(start, " :=\n"), *rest = gap + strspn(gap, " :=");
    bool runs_on = rest < end && bt_read_cell(text, rest, end).kind == BT_CELL_NUMBER;
    title->title_cell = cell - in->sheet->cells;
    title->title_length = (uint16_t)(runs_on ? rest - start : cell->length);
    if (runs_on && take_name(in, start, gap, title))
        return true;
    title->title_length = cell->length;
    return take_name(in, start, end, title);
}

/* Phases may be called c or d1, and then label the rows of one matrix. */
static bool may_be_label(const scan *in, int64_t row, const char *name, int64_t numbers) {
    const bt_sheet *sheet = in->sheet;
    const bt_sections *all = in->sections;
    if (all->count > 0 &&
        (in->rows == 0 || (in->labelled && in->columns == 1 && !names_matrix(in, name))))
        return !names_matrix(in, name) || in->subject != BT_IN_LAW;
    if (in->labelled && in->rows < in->columns)
        return true;
    if (!names_matrix(in, name) || numbers == 1 || row + 1 == sheet->row_count)
        return false;
    const bt_cell *own = first_filled(sheet, row);
    int64_t column = own - bt_row_cells(sheet, row);
    if (column >= sheet->rows[row + 1].count || sheet->rows[row + 1].count < sheet->rows[row].count)
        return false;
    const bt_cell *below = bt_row_cells(sheet, row + 1) + column;
    return below->kind == BT_CELL_WORD &&
           (below->length != own->length ||
            memcmp(sheet->text + below->offset, sheet->text + own->offset, own->length) != 0);
}

static btexp_status scan_row(scan *in, int64_t row) {
    const bt_sheet *sheet = in->sheet;
    const bt_cell *first = first_filled(sheet, row);
    if (first->kind != BT_CELL_WORD) {
        /* Behind an empty corner stands a header, unless it starts as a generator does. */
        bool is_data = first == bt_row_cells(sheet, row) || in->sections->count > 0 ||
                       in->rows > 0 || first->value < 0;
        in->rows += first->kind != BT_CELL_EMPTY && is_data, in->labelled = false;
        return BTEXP_OK;
    }
    bt_row_census census = bt_take_census(sheet, row);
    bt_section title = {.first_row = row + 1, .title_cell = -1}, beside = {.first_row = row};
    const char *start = sheet->text + first->offset, *end = end_of_row(sheet, row);
    bool named = starts_with_name(in, first, &beside);
    bool runs_on = named && beside.title_length < first->length;
    if (sheet->rows[row].count <= 3 && take_name(in, start, end, &title) &&
        bt_block_named(title.name).family &&
        (census.numbers == 0 || !bt_block_named(beside.name).family))
        return add(in, title, row);
    if (census.numbers == 0 && !runs_on) {
        bool is_corner = named && census.words > 2 && row + 1 < sheet->row_count &&
                         sheet->rows[row + 1].count == sheet->rows[row].count &&
                         first_filled(sheet, row + 1)->kind == BT_CELL_WORD;
        if (is_corner && names_matrix(in, beside.name))
            return add(in, beside, row);
        return is_title_line(in, start, end, &title) ? add(in, title, row) : BTEXP_OK;
    }
    const bt_sections *all = in->sections;
    bool again = named && all->count && strcmp(all->items[all->count - 1].name, beside.name) == 0;
    bool is_title =
        named && !again && !may_be_label(in, row, beside.name, census.numbers + runs_on);
    if (is_title)
        BT_TRY(add(in, beside, row));
    else if (!named && census.words > census.numbers && is_title_line(in, start, end, &title))
        return add(in, title, row);
    if (is_title || (census.words <= census.numbers && (census.numbers > 1 || all->count > 0))) {
        in->rows++, in->columns = census.numbers;
        in->labelled = !is_title && !again;
    }
    return BTEXP_OK;
}

/* "rate 1 -2" with a square matrix right under it. */
static btexp_status split_off_generator(scan *in) {
    const bt_sheet *sheet = in->sheet;
    const bt_section *last = &in->sections->items[in->sections->count - 1];
    int64_t m = in->rows - 1, top = sheet->row_count - m;
    if (m < 2 || first_filled(sheet, top - 1) - sheet->cells != last->title_cell ||
        bt_take_census(sheet, top - 1).numbers != m || bt_take_census(sheet, top).numbers > m)
        return BTEXP_OK;
    bt_section generator = {.first_row = top, .title_cell = -1, .is_untitled = true};
    generator.name[0] = in->subject == BT_IN_LAW ? 'S' : 'Q';
    return add(in, generator, top);
}

btexp_status bt_find_sections(const bt_sheet *sheet, bt_subject subject, bt_sections *sections) {
    scan in = {.sheet = sheet, .subject = subject, .sections = sections};
    for (int64_t row = 0; row < sheet->row_count; row++) {
        BT_TRY(scan_comments(&in, row));
        BT_TRY(scan_row(&in, row));
    }
    sections->count -= sections->count > 0 && in.rows == 0;
    int64_t matrices = 0;
    sections->in_order = sections->count > 1;
    for (int64_t at = 0; at < sections->count; at++) {
        bt_block_name block = bt_block_named(sections->items[at].name);
        matrices += names_matrix(&in, sections->items[at].name);
        sections->in_order = sections->in_order && block.family && block.number == at;
    }
    int64_t titled = sections->count;
    if (titled > 0 && matrices == 0)
        BT_TRY(split_off_generator(&in));
    matrices += sections->count - titled;
    if (subject != BT_IN_LAW && (sections->count < 2 || matrices == 0))
        sections->count = 0;
    return BTEXP_OK;
}

void bt_remove_title(bt_sheet *sheet, const bt_section *section) {
    if (section->title_cell < 0)
        return;
    bt_cell *cell = sheet->cells + section->title_cell;
    const char *start = sheet->text + cell->offset;
    *cell = bt_read_cell(sheet->text, start + section->title_length, start + cell->length);
    int64_t row = section->first_row;
    while (sheet->rows[row].first + sheet->rows[row].count <= section->title_cell)
        row++;
    bt_row *shared = &sheet->rows[row];
    bool keeps_column =
        (row + 1 < section->end_row && shared[1].count >= shared->count) ||
        (row > section->first_row && shared[-1].count == shared->count && sheet->separator != ' ');
    while (!keeps_column && shared->count > 1 &&
           (sheet->cells[shared->first].kind == BT_CELL_EMPTY ||
            (sheet->cells[shared->first].length == 1 &&
             strchr(":=", sheet->text[sheet->cells[shared->first].offset]))))
        shared->first++, shared->count--;
}
