/* "-1 500" is one number where something other than a single space parts the cells. */
#include "io/text/rewrite/rewrite.h"

#include "io/text/cell.h"
#include "io/text/position.h"
#include <ctype.h>
#include <string.h>

static const char digits[] = "0123456789";

static bool may_part_thousands(const char *text, const char *space) {
    return space > text && isdigit((unsigned char)space[-1]) && isdigit((unsigned char)space[1]) &&
           strspn(space + 1, digits) == 3;
}

typedef enum { OTHER, NUMBER, SPACED_NUMBER, SEVERAL_NUMBERS } field_kind;

/* For ' ' a field ends at two spaces or more. */
static const char *end_of_field(const char *at, const char *end, char separator) {
    const char *found =
        separator == ' ' ? memmem(at, end - at, "  ", 2) : memchr(at, separator, end - at);
    return found ? found : end;
}

static bool is_number(const char *start, const char *end) {
    return bt_read_cell(start, start, end).kind == BT_CELL_NUMBER;
}

static field_kind kind_of(const char *text, bt_cell field) {
    const char *start = text + field.offset, *space = memchr(start, ' ', field.length);
    if (!space || !is_number(start, space))
        return field.kind == BT_CELL_NUMBER ? NUMBER : OTHER;
    char joined[64];
    bt_printable(joined, sizeof joined, start, field.length);
    for (char *at = joined; (at = strchr(at, ' '));)
        *at = '\'';
    if (field.length < sizeof joined && is_number(joined, joined + strlen(joined)))
        return SPACED_NUMBER;
    const char *end = start + field.length;
    return is_number((const char *)memrchr(start, ' ', field.length), end) ? SEVERAL_NUMBERS
                                                                           : OTHER;
}

typedef struct {
    int64_t plain, spaced; /* numbers */
    bool several;          /* spaces part numbers too, so they are not between thousands */
    bt_cell example;
} tally;

static tally read_line(char *text, const char *line, char separator, bool join) {
    tally found = {0};
    const char *end = line + strcspn(line, "#%\n");
    for (const char *at = line, *stop; (at += strspn(at, " ")) < end; at = stop + (stop < end)) {
        stop = end_of_field(at, end, separator);
        bool quoted = stop - at > 1 && *at == '"' && stop[-1] == '"';
        bt_cell field = bt_read_cell(text, at + quoted, stop - quoted);
        field_kind kind = kind_of(text, field);
        found.plain += kind == NUMBER;
        if ((found.several = kind == SEVERAL_NUMBERS))
            break;
        if (kind == SPACED_NUMBER && found.spaced++ == 0)
            found.example = field;
        for (uint32_t index = 0; join && kind == SPACED_NUMBER && index < field.length; index++)
            if (text[field.offset + index] == ' ')
                text[field.offset + index] = '\'';
    }
    return found;
}

/* Over the lines with two numbers or more. `alike` if each has as many spaced ones. */
static tally read_table(char *text, char separator, bool *alike) {
    tally total = {0};
    int64_t first = -1;
    *alike = true;
    for (const char *line = text; *line && !total.several; line = bt_next_line(line)) {
        tally row = read_line(text, line, separator, false);
        total.several = row.several;
        if (row.plain + row.spaced < 2)
            continue;
        total.example = total.spaced ? total.example : row.example;
        total.plain += row.plain, total.spaced += row.spaced;
        first = first < 0 ? row.spaced : first;
        *alike = *alike && row.spaced == first;
    }
    return total;
}

static btexp_status refuse(const char *text, bt_cell cell) {
    return bt_refuse_cell(text, cell,
                          "is ambiguous: it may be one number with a space between thousands, or "
                          "two. Remove that space, or put semicolons between all numbers");
}

/* "-1,5 100,5" is two numbers with decimal commas, and not three. */
static bool has_decimal_commas(const char *text, bt_cell spaced) {
    const char *start = text + spaced.offset;
    while (start > text && start[-1] != '\n')
        start--;
    for (const char *end; *(start += strspn(start, " ")) && *start != '\n'; start = end) {
        end = start + strcspn(start, " \n");
        if (bt_read_cell(text, start, end).kind == BT_CELL_BROKEN)
            return false;
    }
    return true;
}

/* Where single spaces part the cells, only a leading zero gives thousands away, as in "2 050".
 * Numbers that are padded with zeros all have one width. */
static btexp_status refuse_leading_zero(const char *text) {
    for (const char *space = text; (space = strstr(space, " 0")); space++) {
        const char *start = space;
        while (start > text && space - start < 5 && !isspace((unsigned char)start[-1]))
            start--;
        if (!may_part_thousands(text, space) || space - start == 3)
            continue;
        bt_cell pair = bt_read_cell(text, start, space + 4);
        if (kind_of(text, pair) != SPACED_NUMBER)
            continue;
        while (start > text && start[-1] != '\n')
            start--;
        if (strchr("+-.0123456789", start[strspn(start, " \t")]) &&
            start + strcspn(start, "#%!\n") > space)
            return refuse(text, pair);
        space = strchrnul(space, '\n') - 1;
    }
    return BTEXP_OK;
}

btexp_status bt_rewrite_thousands(char *text, bt_catalog *catalog) {
    const char *space = strchr(text, ' ');
    while (space && !may_part_thousands(text, space))
        space = strchr(space + 1, ' ');
    for (const char *separator = space ? "\t;|, " : ""; *separator; separator++) {
        bool alike = false, blank = isblank((unsigned char)*separator);
        bool occurs = *separator == ' ' ? strstr(text, "  ") : strchr(text, *separator);
        tally found = occurs ? read_table(text, *separator, &alike) : (tally){0};
        if (found.several || !found.spaced || (*separator == ' ' && !alike) ||
            (*separator == ',' && has_decimal_commas(text, found.example)))
            continue;
        /* Wider gaps may only line up the columns, and tabs may stand between blocks. */
        if (*separator == ' ' || (blank && alike && !found.plain))
            return refuse(text, found.example);
        if (blank && alike)
            bt_catalog_note(catalog,
                            "line %d: '%.*s' and its like are one number each, "
                            "since tabs part the cells",
                            bt_line_number(text, text + found.example.offset),
                            (int)found.example.length, text + found.example.offset);
        for (const char *line = text; *line; line = bt_next_line(line))
            read_line(text, line, *separator, true);
        return BTEXP_OK;
    }
    return space ? refuse_leading_zero(text) : BTEXP_OK;
}
