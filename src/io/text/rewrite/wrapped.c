/* A panel is a header above rows that have a label each. It continues the panel before it if its
 * rows have the same labels and its columns have other names; blocks repeat the names. */
#include "io/text/rewrite/rewrite.h"

#include "io/text/cell.h"
#include "io/text/decode.h"
#include "io/text/position.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *start, *end;
} span;

typedef struct {
    span names;     /* of the columns */
    bool continued; /* by pandas' backslash */
    int64_t columns, rows;
    const char *row, *end;
} panel;

static span trimmed(const char *start, const char *end) {
    while (start < end && *start == ' ')
        start++;
    while (start < end && end[-1] == ' ')
        end--;
    return (span){start, end};
}

static span content_of(const char *line) {
    return trimmed(line, strchrnul(line, '\n'));
}

static bool are_equal(span a, span b) {
    return a.end - a.start == b.end - b.start && !memcmp(a.start, b.start, a.end - a.start);
}

static span first_word(span words) {
    const char *space = memchr(words.start, ' ', words.end - words.start);
    return (span){words.start, space ? space : words.end};
}

static span last_word(span words) {
    const char *space = memrchr(words.start, ' ', words.end - words.start);
    return (span){space ? space + 1 : words.start, words.end};
}

static bool is_word(span word) {
    return bt_read_cell(word.start, word.start, word.end).kind == BT_CELL_WORD;
}

static int64_t count_words(span words) {
    int64_t count = words.start < words.end;
    for (const char *at = words.start; at < words.end; at++)
        count += *at == ' ' && at[1] != ' ';
    return count;
}

/* What stands before the row's cells. */
static span label_of(const char *line, int64_t columns) {
    span label = content_of(line);
    while (columns-- > 0 && label.start < label.end)
        label = trimmed(label.start, last_word(label).start);
    return label;
}

/* Finds the columns and the first row. */
static bool read_header(const char *line, panel *found) {
    span names = content_of(line);
    bool continued = names.end - names.start > 1 && strncmp(names.end - 2, " \\", 2) == 0;
    names = trimmed(names.start, names.end - continued);
    *found = (panel){names, continued, count_words(names), .row = bt_next_line(line)};
    if (count_words(content_of(found->row)) == 1) /* the name of pandas' index */
        found->row = bt_next_line(found->row);
    int64_t cells = count_words(content_of(found->row));
    if (cells == found->columns && cells > 1 && is_word(first_word(names)) &&
        (continued || is_word(last_word(names)))) {
        found->names = trimmed(first_word(names).end, names.end); /* without the labels' name */
        found->columns--;
    }
    return found->columns > 0 && cells > found->columns;
}

static bool read_first_panel(const char *line, panel *found) {
    if (!read_header(line, found))
        return false;
    bool may_be_title = found->columns == 1 && !found->continued;
    if (may_be_title && (*line != ' ' || count_words(content_of(found->row)) > 2))
        return false;
    ptrdiff_t label_width = label_of(found->row, found->columns).end - found->row;
    for (line = found->row;; line = bt_next_line(line), found->rows++) {
        span label = label_of(line, found->columns);
        if (label.start == label.end || label.start - line >= label_width ||
            is_word(last_word(content_of(line))))
            break;
    }
    found->end = line;
    return found->rows > 0;
}

static bool read_next_panel(const panel *first, const char *line, panel *found) {
    while (*line && content_of(line).start == content_of(line).end)
        line = bt_next_line(line);
    /* R repeats the name of the columns' dimension, on a line of its own. */
    if (count_words(content_of(line)) == 1 && count_words(content_of(bt_next_line(line))) > 1 &&
        is_word(last_word(content_of(bt_next_line(line)))))
        line = bt_next_line(line);
    if (!read_header(line, found) || (found->names.start == line && *line != '[') ||
        are_equal(first_word(found->names), first_word(first->names)) ||
        are_equal(last_word(found->names), last_word(first->names)))
        return false;
    const char *model = first->row;
    for (line = found->row; found->rows < first->rows; found->rows++) {
        if (!are_equal(label_of(line, found->columns), label_of(model, first->columns)))
            return false;
        line = bt_next_line(line), model = bt_next_line(model);
    }
    found->end = line;
    return true;
}

typedef struct {
    const char *text, *copied; /* the text up to `copied` is in `plain` */
    char **plain, *out;
    panel *panels;
    int64_t count, capacity;
} joiner;

static void put(joiner *j, const char *start, const char *end) {
    j->out = mempcpy(j->out, start, end - start);
}

/* The cells move to another line, so a bad one is refused while its own is known. */
static btexp_status put_cells(joiner *j, panel *part) {
    span cells = {label_of(part->row, part->columns).end, content_of(part->row).end};
    put(j, cells.start, cells.end);
    part->row = bt_next_line(part->row);
    for (cells = trimmed(cells.start, cells.end); cells.start < cells.end;) {
        span word = first_word(cells);
        bt_cell cell = bt_read_cell(j->text, word.start, word.end);
        if (cell.kind == BT_CELL_BROKEN)
            return bt_refuse_non_number(j->text, cell);
        cells = trimmed(word.end, cells.end);
    }
    return BTEXP_OK;
}

static btexp_status join_panels(joiner *j) {
    panel *first = j->panels, *last = j->panels + j->count - 1;
    if (!*j->plain) {
        BT_TRY(bt_new_text(2 * strlen(j->text), j->plain));
        j->out = *j->plain;
    }
    put(j, j->copied, first->names.end);
    for (const panel *part = first + 1; part <= last; part++)
        put(j, part->names.start - 1, part->names.end);
    put(j, strchrnul(first->names.end, '\n'), first->row);
    for (int64_t row = 0; row < first->rows; row++) {
        put(j, first->row, label_of(first->row, first->columns).end);
        for (panel *part = first; part <= last; part++)
            BT_TRY(put_cells(j, part));
        *j->out++ = '\n';
    }
    for (j->copied = first->end; j->copied < last->end; j->copied = bt_next_line(j->copied))
        *j->out++ = '\n';
    return BTEXP_OK;
}

/* Moves `line` past the table that starts there. */
static btexp_status read_panels(joiner *j, panel next, const char **line) {
    j->count = 0;
    do {
        BT_TRY(bt_grow(&j->panels, sizeof(panel), j->count, &j->capacity));
        j->panels[j->count++] = next;
        *line = next.end;
    } while (read_next_panel(j->panels, *line, &next));
    const panel *last = j->panels + j->count - 1;
    if (last->continued)
        return BT_BAD_INPUT("line %d ends in \\, but no further columns with the same rows follow",
                            bt_line_number(j->text, last->names.start));
    const char *after = *line + strspn(*line, " \n");
    if (strncmp(after, "[,", 2) == 0 && strncmp(after, "[,1]", 4) != 0)
        return BT_BAD_INPUT("line %d heads further columns, but their rows are not those above",
                            bt_line_number(j->text, after));
    return j->count > 1 ? join_panels(j) : BTEXP_OK;
}

btexp_status bt_rewrite_wrapped(const char *text, char **plain) {
    /* No header is looked for deep inside a plain table, which keeps that fast. */
    enum { MOST_TITLES_WITH_A_NUMBER = 3 };
    joiner j = {.text = text, .copied = text, .plain = plain};
    btexp_status status = BTEXP_OK;
    int64_t run = 0;
    for (const char *line = strchr(text, ' ') ? text : ""; *line && status == BTEXP_OK;) {
        panel first;
        span content = content_of(line);
        if (run <= MOST_TITLES_WITH_A_NUMBER && !strchr("#%", *content.start) &&
            read_first_panel(line, &first)) {
            status = read_panels(&j, first, &line);
            continue;
        }
        bool number = content.start < content.end && !strchr("#%", *content.start) &&
                      strchr("0123456789\";,|", content.end[-1]);
        run = number ? run + 1 : 0;
        line = bt_next_line(content.end);
    }
    if (j.out)
        stpcpy(j.out, j.copied);
    free(j.panels);
    return status;
}
