#include "io/text/printed/line.h"

#include "io/text/cell.h"
#include "io/text/position.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char name_characters[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.$";

/* In a pattern a space stands for any blanks, N for a name, # for a whole number, F for a factor
 * and ~ for the end of the line. */
static bool matches(const char *pattern, bt_printed_line *line) {
    const char *at = line->start, *factor = NULL;
    line->name_length = line->first = line->last = 0;
    for (size_t length = 0; *pattern; pattern++, at += length) {
        if (*pattern == ' ') {
            length = strspn(at, " \t");
            continue;
        }
        if (*pattern == '~')
            return line->rest = factor ? factor : at, at >= line->end;
        if (*pattern == 'N') {
            line->name = at;
            length = line->name_length =
                isalpha((unsigned char)*at) ? strspn(at, name_characters) : 0;
        } else if (*pattern == 'F') {
            length = strspn(factor = at, "0123456789.eE+-^");
        } else if (*pattern == '#') {
            length = strspn(at, "0123456789");
            line->last = length > 0 && length < 12 ? strtoll(at, NULL, 10) : 0;
            line->first = line->first ? line->first : line->last;
            length = line->last ? length : 0;
        } else {
            length = *at == *pattern;
        }
        if (length == 0)
            return false;
    }
    line->rest = at + strspn(at, " \t");
    return true;
}

static const struct {
    const char *pattern;
    bt_line_kind kind;
} forms[] = {
    {"F *~", BT_LINE_SCALE},
    {"F \u00d7~", BT_LINE_SCALE},
    {"Common scale factor is F~", BT_LINE_SCALE},
    {"Columns # through #~", BT_LINE_COLUMNS},
    {"Columns # through #:~", BT_LINE_COLUMNS},
    {"Columns # and #:~", BT_LINE_COLUMNS},
    {"Column #~", BT_LINE_COLUMNS},
    {"Column #:~", BT_LINE_COLUMNS},
    {"N(:,:,#) =", BT_LINE_PAGE},
    {"(:,:,#) =", BT_LINE_PAGE},
    {"N{#} =", BT_LINE_PAGE},
    {"[1,#] =", BT_LINE_PAGE},
    {"[#,1] =", BT_LINE_PAGE},
    {", , #~", BT_LINE_PAGE},
    {"[[#]]~", BT_LINE_PAGE},
    {"$N[[#]]~", BT_LINE_PAGE},
    {", , N~", BT_LINE_MEMBER},
    {"$N~", BT_LINE_MEMBER},
    {"[1] \"N\"~", BT_LINE_MEMBER},
    {"[#]", BT_LINE_ELEMENTS},
    {"(#, #)", BT_LINE_SPARSE},
    {"N =", BT_LINE_NAME},
    {"> N~", BT_LINE_NAME},
    {"> print(N)~", BT_LINE_NAME},
    {">> disp(N)~", BT_LINE_NAME},
    {">", BT_LINE_COMMAND},
    {"+ ", BT_LINE_COMMAND},
    {"octave:#>", BT_LINE_COMMAND},
    {"Diagonal Matrix~", BT_LINE_IDLE},
    {"scalar structure containing the fields:~", BT_LINE_IDLE},
    {"# x # Matrix of class", BT_LINE_IDLE},
    {"{~", BT_LINE_IDLE},
    {"}~", BT_LINE_IDLE},
    {"```", BT_LINE_IDLE},
};

/* The same marks occur in code and in tables. */
static bool is_mistaken(const bt_printed_line *line) {
    if (line->kind == BT_LINE_COMMAND && *line->start == '+')
        return !isblank((unsigned char)line->start[1]);
    if (line->kind == BT_LINE_ELEMENTS) {
        const char *end = line->rest + strcspn(line->rest, " \t\n");
        return !isblank((unsigned char)line->rest[-1]) ||
               (*line->rest != '"' &&
                bt_read_cell(line->rest, line->rest, end).kind == BT_CELL_WORD);
    }
    if (strncmp(line->start, "[[", 2) == 0) /* or a matrix of one number */
        return !line->end[strspn(line->end, " \t\n")];
    return line->kind == BT_LINE_PAGE && line->rest + strcspn(line->rest, "[(;\n") < line->end;
}

bool bt_may_be_printed(const char *text) {
    return bt_has_any(text, "=*[$>(C\x97") || strstr(text, ", , ");
}

bt_printed_line bt_read_printed_line(const char *line) {
    bt_printed_line found = {.start = line + strspn(line, " \t"), .end = strchrnul(line, '\n')};
    while (found.end > found.start && isblank((unsigned char)found.end[-1]))
        found.end--;
    if (found.start == found.end || strchr("#%", *found.start)) {
        found.kind = found.start == found.end ? BT_LINE_BLANK : BT_LINE_IDLE;
        return found;
    }
    if (*found.start == '"' ||
        (strchr("-0123456789", *found.start) && isdigit((unsigned char)found.end[-1])))
        return found;
    for (size_t index = 0; index < sizeof forms / sizeof *forms; index++) {
        found.kind = forms[index].kind;
        if (matches(forms[index].pattern, &found) && !is_mistaken(&found))
            return found;
    }
    found.kind = BT_LINE_OTHER;
    return found;
}
