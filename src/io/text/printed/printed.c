/* An array has pages, and a page has panels: runs of columns, printed one below the other. */
#include "io/text/printed/printed.h"

#include "io/names.h"
#include "io/text/cell.h"
#include "io/text/members.h"
#include "io/text/position.h"
#include "io/text/printed/line.h"
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double scale;              /* 0 without one */
    int64_t rows, columns;     /* of the panels that are complete */
    int64_t panel_rows, width; /* of the open one; a width of 0 is not known yet */
    bool after_blank, is_vector;
} page;

typedef struct {
    const char *text;
    bt_catalog *catalog;
    bt_printed_line line;
    bt_array array; /* the open one, by its entries; `blocks` counts its complete pages */
    page page;
    bool has_pages, in_r_list;
    int64_t heading_count, heading_room, label_count, label_room;
    struct {
        char name[BT_NAME_SIZE];
        ptrdiff_t indent;
    } parents[BT_DEEPEST_TEXT_NESTING + 2]; /* Octave indents the members of a struct */
    int depth;
} reader;

static btexp_status refuse(const reader *in, const char *complaint) {
    return BT_BAD_INPUT("line %d: %s", bt_line_number(in->text, in->line.start), complaint);
}

static btexp_status refuse_second_matrix(const reader *in) {
    return refuse(in, "it is ambiguous whether the matrix above goes on here, with its scale "
                      "factor, or another begins. Put a name such as 'D1 =' above each matrix, "
                      "and no empty line within one");
}

static bool has_numbers(const page *open) {
    return open->rows > 0 || open->panel_rows > 0;
}

static btexp_status close_panel(reader *in) {
    page *open = &in->page;
    if (open->width == 0)
        return BTEXP_OK;
    if (open->panel_rows == 0 || (open->rows > 0 && open->panel_rows != open->rows))
        return BT_BAD_INPUT("line %d: the columns from %" PRId64
                            " on, which end here, have %" PRId64
                            " rows, but those before them have %" PRId64,
                            bt_line_number(in->text, in->line.start), open->columns + 1,
                            open->panel_rows, open->rows);
    open->rows = open->panel_rows, open->columns += open->width;
    open->panel_rows = open->width = 0;
    return BTEXP_OK;
}

static btexp_status close_page(reader *in) {
    BT_TRY(close_panel(in));
    bt_array *array = &in->array;
    if (in->page.rows == 0)
        return in->has_pages || in->page.scale ? refuse(in, "numbers are missing above") : BTEXP_OK;
    if (array->blocks++ > 0 && (array->rows != in->page.rows || array->columns != in->page.columns))
        return refuse(in, "the block that ends here differs in size from the first");
    array->rows = in->page.rows, array->columns = in->page.columns;
    return BTEXP_OK;
}

static btexp_status list_array(reader *in) {
    bt_array *array = &in->array, *listed;
    if ((array->headings && in->heading_count != array->columns) ||
        (array->labels && in->label_count != array->rows))
        return refuse(in, "in the matrix that ends here, not every row or column has one name");
    if (in->page.is_vector && (array->rows > 1 || array->labels))
        return refuse(in, "the vector that ends here has lines without a place such as [1]");
    bool named_vector = in->in_r_list && array->rows == 1 && !array->labels;
    if (in->has_pages)
        bt_array_set_sizes(array, BT_ORDER_MATLAB, 3,
                           (int64_t[]){array->rows, array->columns, array->blocks});
    else
        bt_array_set_sizes(array, BT_ORDER_C, 2, (int64_t[]){array->rows, array->columns});
    BT_TRY(bt_make_dense(array));
    if (!in->has_pages && (in->page.is_vector || named_vector)) {
        bt_array_set_sizes(array, BT_ORDER_C, 1, (int64_t[]){array->columns});
        array->labels = array->headings, array->headings = NULL;
    }
    BT_TRY(bt_catalog_add(in->catalog, "", &listed));
    *listed = *array;
    *array = (bt_array){0};
    return BTEXP_OK;
}

static btexp_status close_array(reader *in) {
    BT_TRY(close_page(in));
    if (in->array.blocks > 0)
        BT_TRY(list_array(in));
    bt_array_release(&in->array);
    in->array = (bt_array){0}, in->page = (page){0};
    in->has_pages = in->in_r_list = false;
    in->heading_count = in->heading_room = in->label_count = in->label_room = 0;
    return BTEXP_OK;
}

static btexp_status open_array(reader *in, const char *name, size_t length) {
    bool was_empty = !has_numbers(&in->page) && *in->array.name;
    BT_TRY(close_array(in));
    const char *start = in->line.start;
    while (start > in->text && start[-1] != '\n')
        start--;
    ptrdiff_t indent = in->line.start - start;
    in->depth += was_empty;
    while (in->depth > 0 && in->parents[in->depth - 1].indent >= indent)
        in->depth--;
    BT_TRY(bt_check_nesting(in->text, start, in->depth));
    bt_name_member(in->array.name, in->depth ? in->parents[in->depth - 1].name : "", name, length);
    for (char *at = in->array.name; (at = strchr(at, '$'));)
        *at = '.';
    stpcpy(in->parents[in->depth].name, in->array.name);
    in->parents[in->depth].indent = indent;
    in->in_r_list = in->line.kind == BT_LINE_MEMBER;
    return BTEXP_OK;
}

/* Octave calls the pages of every array "ans". */
static btexp_status open_page(reader *in) {
    const bt_printed_line *line = &in->line;
    int64_t number = line->first > line->last ? line->first : line->last;
    bool named =
        line->name_length && (line->name_length != 3 || strncmp(line->name, "ans", 3) != 0);
    if (number == 1 && (named || has_numbers(&in->page)))
        BT_TRY(open_array(in, named ? line->name : "", named ? line->name_length : 0));
    else
        BT_TRY(close_page(in));
    if (number != in->array.blocks + 1 || (number > 1 && !in->has_pages))
        return refuse(in, "blocks must come in order from 1, with none left out");
    in->page = (page){0};
    in->has_pages = true;
    return BTEXP_OK;
}

static bool next_word(const reader *in, const char **at, bt_cell *word) {
    const char *start = *at + strspn(*at, " \t");
    *at = start + strcspn(start, " \t\n");
    *word = bt_read_cell(in->text, start, *at);
    return start < *at;
}

static btexp_status read_scale(reader *in, const char *at) {
    bt_cell factor = bt_read_cell(in->text, at, at + strcspn(at, " \t*\n\xc3"));
    if (has_numbers(&in->page) || in->page.scale)
        return refuse_second_matrix(in);
    /* The Live Editor's raised exponent is pasted as 103 for 1000. */
    if (!bt_cell_is_plain(factor) || !isnormal(factor.value) ||
        (in->line.end[-1] & 0x80 && factor.style == BT_STYLE_BARE))
        return refuse(in, "write this scale factor in the form '1.0e+03 *'");
    in->page.scale = factor.value;
    return BTEXP_OK;
}

static btexp_status open_panel(reader *in, int64_t width) {
    BT_TRY(close_panel(in));
    if (in->line.first == 1 && in->page.columns > 0)
        return refuse_second_matrix(in);
    if (in->line.first != in->page.columns + 1 || in->line.last < in->line.first)
        return BT_BAD_INPUT("line %d goes on at column %" PRId64 ", but %" PRId64 " came before it",
                            bt_line_number(in->text, in->line.start), in->line.first,
                            in->page.columns);
    in->page.width = width;
    return BTEXP_OK;
}

/* A power of ten shifts the decimal point, which adds no second rounding. */
static double scaled(const reader *in, bt_cell cell) {
    double scale = in->page.scale ? in->page.scale : 1, power = round(log10(fabs(scale)));
    if (scale == 1 || scale != pow(10, power) || cell.length > 40)
        return cell.value * scale;
    char shifted[64], *end;
    snprintf(shifted, sizeof shifted, "%.*se%.0f", cell.length, in->text + cell.offset, power);
    double value = strtod(shifted, &end);
    return *end ? cell.value * scale : value;
}

static btexp_status read_row(reader *in, const char *at) {
    page *open = &in->page;
    if (open->after_blank && open->panel_rows > 0 && (open->scale || open->columns > 0))
        return refuse_second_matrix(in);
    int64_t count = 0;
    for (bt_cell cell; next_word(in, &at, &cell); count++) {
        if (!bt_cell_is_plain(cell))
            return bt_refuse_non_number(in->text, cell);
        bt_entry entry = {in->array.blocks, open->panel_rows, open->columns + count,
                          scaled(in, cell)};
        BT_TRY(bt_entries_add(&in->array.entries, entry));
    }
    if (open->width > 0 && count != open->width)
        return BT_BAD_INPUT(
            "line %d has %" PRId64 " number%s, but the lines above call for %" PRId64,
            bt_line_number(in->text, at), count, count == 1 ? "" : "s", open->width);
    open->width = count, open->panel_rows++, open->after_blank = false;
    return BTEXP_OK;
}

/* The first page gives the names, and the others must repeat them. R's [,1] and [1,] are none. */
static btexp_status take_name(reader *in, bt_cell word, int64_t place, bool of_row) {
    bt_heading **names = of_row ? &in->array.labels : &in->array.headings, name;
    int64_t *count = of_row ? &in->label_count : &in->heading_count;
    bt_printable(name, sizeof name, in->text + word.offset, word.length);
    if (*name == '[')
        return BTEXP_OK;
    if (place < *count && strcmp((*names)[place], name) != 0)
        return bt_refuse_cell(in->text, word, "is not the name that the first block has there");
    if (place != *count)
        return BTEXP_OK;
    BT_TRY(bt_grow(names, sizeof name, *count, of_row ? &in->label_room : &in->heading_room));
    stpcpy((*names)[(*count)++], name);
    return BTEXP_OK;
}

static int64_t count_words(const reader *in, const char *at) {
    int64_t count = 0;
    for (bt_cell word; next_word(in, &at, &word);)
        count++;
    return count;
}

/* R wraps a named vector as a header and a row in turn. */
static btexp_status read_header(reader *in, int64_t count) {
    if (has_numbers(&in->page) && (in->page.panel_rows != 1 || !in->in_r_list))
        return refuse_second_matrix(in);
    BT_TRY(close_panel(in));
    const char *at = in->line.start;
    bt_cell word;
    for (int64_t place = in->page.columns; next_word(in, &at, &word); place++)
        BT_TRY(take_name(in, word, place, false));
    in->page.width = count;
    return BTEXP_OK;
}

static btexp_status read_other(reader *in) {
    const char *at = in->line.start, *below = bt_next_line(at);
    bt_cell first, second;
    next_word(in, &at, &first);
    const char *after_first = at;
    if (first.kind != BT_CELL_WORD)
        return read_row(in, in->line.start);
    bool opens_file = !in->catalog->count && !*in->array.name && !in->page.width;
    bool is_alone = bt_read_printed_line(below).kind != BT_LINE_OTHER;
    if (opens_file && is_alone && !in->page.scale && !in->has_pages && after_first < in->line.end)
        return BTEXP_OK; /* a title such as "Table 1" */
    if (is_alone && in->page.panel_rows > 0 && !in->page.after_blank &&
        count_words(in, in->line.start) == in->page.width && !*(below + strspn(below, " \t\n")))
        return read_row(in, in->line.start); /* a damaged last row */
    if (next_word(in, &at, &second) && second.kind != BT_CELL_WORD) {
        BT_TRY(take_name(in, first, in->page.panel_rows, true));
        return read_row(in, after_first);
    }
    int64_t count = count_words(in, in->line.start), cells = count_words(in, below);
    next_word(in, &below, &second);
    bool named_vector = in->in_r_list && cells == count && second.kind == BT_CELL_NUMBER;
    if (named_vector || (cells == count + 1 && second.kind == BT_CELL_WORD &&
                         in->line.start > in->text && in->line.start[-1] == ' '))
        return read_header(in, count);
    if (count == 1)
        return open_array(in, in->line.start, first.length - (after_first[-1] == ':'));
    if (cells == count && second.kind == BT_CELL_NUMBER)
        return read_header(in, count);
    return has_numbers(&in->page) ? close_array(in) : BTEXP_OK; /* a title */
}

/* After "name =": nothing, a scalar, a scale factor, the sizes, or a string. */
static btexp_status read_rest(reader *in) {
    const char *at = in->line.rest;
    bt_printed_line rest = bt_read_printed_line(at);
    size_t length = rest.end - rest.start;
    if (rest.kind == BT_LINE_SCALE)
        return read_scale(in, rest.rest);
    if (length == 0 || memmem(rest.start, length, "\u00d7", 2) || !strncmp(at, "[](", 3))
        return BTEXP_OK;
    if (strchr("[{", *at))
        return refuse(in, "code is mixed with printed matrices; keep one kind");
    return bt_read_cell(in->text, at, at + strcspn(at, " \n")).kind == BT_CELL_WORD
               ? close_array(in)
               : read_row(in, at);
}

static btexp_status read_line(reader *in) {
    const bt_printed_line *line = &in->line;
    switch (line->kind) {
    case BT_LINE_BLANK:
        in->page.after_blank = true;
        return BTEXP_OK;
    case BT_LINE_IDLE:
        return BTEXP_OK;
    case BT_LINE_COMMAND:
        if (*line->start != '+' && in->catalog->notes.count < BT_MOST_NOTES &&
            (line->end[-1] == ';' || memmem(line->start, line->end - line->start, "<-", 2)))
            bt_catalog_note(in->catalog, "line %d is a command, and only what is printed is read",
                            bt_line_number(in->text, line->start));
        return close_array(in);
    case BT_LINE_NAME:
    case BT_LINE_MEMBER:
        BT_TRY(open_array(in, line->name, line->name_length));
        return read_rest(in);
    case BT_LINE_PAGE:
        BT_TRY(open_page(in));
        return read_rest(in);
    case BT_LINE_SCALE:
        return read_scale(in, line->rest);
    case BT_LINE_COLUMNS:
        return open_panel(in, line->last - line->first + 1);
    case BT_LINE_ELEMENTS:
        if (*line->rest == '"')
            return BTEXP_OK;
        in->page.is_vector = true;
        BT_TRY(open_panel(in, 0));
        return read_row(in, line->rest);
    case BT_LINE_SPARSE:
        return refuse(in, "a sparse matrix is printed by its entries; print full(...) instead");
    default:
        return read_other(in);
    }
}

static btexp_status read_lines(reader *in) {
    for (const char *line = in->text; *line; line = bt_next_line(line)) {
        in->line = bt_read_printed_line(line);
        BT_TRY(read_line(in));
    }
    return close_array(in);
}

/* Blocks of one size under titles that say nothing are a series, which the table's reader knows
 * better. */
static bool may_be_blocks(const bt_catalog *catalog) {
    const bt_array *first = catalog->arrays;
    for (int64_t index = 0; index < catalog->count; index++)
        if (first[index].rows != first->rows || first[index].columns != first->columns ||
            (first->rows == 1) != (first->columns == 1) || bt_batch_of(first[index].name) >= 0)
            return false;
    return true;
}

btexp_status bt_list_printed(const char *text, bt_wanted wanted, bt_catalog *catalog) {
    if (!bt_may_be_printed(text))
        return BTEXP_OK;
    int64_t names = 0;
    bool certain = false, after_star = false, has_code = false;
    for (const char *at = text; *at && !certain; at = bt_next_line(at)) {
        bt_printed_line line = bt_read_printed_line(at);
        names += line.kind == BT_LINE_NAME && line.rest >= line.end;
        has_code |= line.kind == BT_LINE_COMMAND && memchr(line.start, '[', line.end - line.start);
        /* "2 *" under "* 1" is a row with its diagonal left blank. */
        certain = line.kind >= BT_LINE_MEMBER && !(line.kind == BT_LINE_SCALE && after_star);
        after_star = line.start[0] == '*' && strchr(" \t", line.start[1]);
    }
    if (!certain && names + has_code < 2)
        return BTEXP_OK;
    reader in = {.text = text, .catalog = catalog};
    btexp_status status = read_lines(&in);
    bt_array_release(&in.array);
    bool of_blocks = wanted.role != BTEXP_INPUT_FLUID && !wanted.is_law && !has_code;
    if (certain || (status == BTEXP_OK && !(of_blocks && may_be_blocks(catalog))))
        return status;
    bt_catalog_release(catalog);
    return BTEXP_OK;
}
