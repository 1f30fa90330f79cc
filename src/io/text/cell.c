#include "io/text/cell.h"

#include "io/text/position.h"
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NUMBER = 1200 }; /* any double, written in full without an exponent */

static const char digits[] = "0123456789";

const char bt_is_omission[] =
    "stands for numbers that were left out in printing; print all of them, or save them to a file";
static const char *const omissions[] = {"..", "...", "\u2026", "\u22ee", "\u22ef", "\u22f1", NULL};

static bool is_one_of(const char *word, const char *const *list) {
    for (; *list; list++)
        if (strcasecmp(word, *list) == 0)
            return true;
    return false;
}

/* One to three digits, then threes, each after the same separator. */
static bool is_grouped(const char *start, const char *end) {
    size_t lead = strspn(start, digits);
    if (lead < 1 || lead > 3 || *start == '0')
        return false;
    for (const char *at = start + lead; at < end; at += 4)
        if (*at != start[lead] || strspn(at + 1, digits) != 3)
            return false;
    return true;
}

static int style_of_mark(char mark) {
    return mark == '.' ? BT_STYLE_POINT : BT_STYLE_COMMA;
}

/* Finds the decimal mark among digits and separators. -1 if they make no number. */
static int style_of_mantissa(const char *start, const char *end, const char **mark) {
    const char *first = start + strspn(start, digits), *last = end - 1;
    *mark = NULL;
    if (first == end)
        return end > start ? BT_STYLE_BARE : -1;
    while (isdigit((unsigned char)*last))
        last--;
    if (*last != '\'' && (last == first || *last != *first)) {
        *mark = last;
        if (*last == ',' ? last == start || last + 1 == end : end - start == 1)
            return -1;
        if (last == first)
            return style_of_mark(*last) | (!*end && is_grouped(start, end) ? BT_STYLE_DOUBTFUL : 0);
    }
    if (!is_grouped(start, *mark ? *mark : end))
        return -1;
    if (*first == '\'')
        return *mark ? style_of_mark(**mark) : 0;
    return BT_STYLE_GROUPED | style_of_mark(*first == '.' ? ',' : '.');
}

static bool is_whole_number(const char *text, bool signed_too) {
    text += signed_too && (*text == '-' || *text == '+');
    return *text && !text[strspn(text, digits)];
}

static bool parse_number(const char *word, bt_cell *cell) {
    const char *start = word + (*word == '-' || *word == '+'), *mark;
    const char *end = start + strspn(start, "0123456789.,'");
    int style = style_of_mantissa(start, end, &mark);
    bool exponent = *end && strchr("eEdD", *end) && is_whole_number(end + 1, true);
    bool fraction = *end == '/' && style == BT_STYLE_BARE && is_whole_number(end + 1, false);
    if (style < 0 || (*end && !exponent && !fraction))
        return false;
    char plain[LONGEST_NUMBER], *out = plain;
    for (const char *in = word; *in; in++)
        if (in == mark || (in == end && exponent))
            *out++ = in == mark ? '.' : 'e';
        else if (in < start || in >= end || isdigit((unsigned char)*in))
            *out++ = *in;
    *out = '\0';
    cell->value = strtod(plain, NULL);
    if (fraction)
        cell->value /= strtod(end + 1, NULL);
    cell->style = *end ? style & ~BT_STYLE_BARE : style;
    return true;
}

static bool parse_non_finite(const char *word, bt_cell *cell) {
    if (!is_one_of(word + (*word == '-' || *word == '+'),
                   (const char *[]){"inf", "infinity", "nan", NULL}))
        return false;
    cell->value = strtod(word, NULL);
    return true;
}

/* Currency signs, mathematical symbols and the like, but no letters. */
static bool is_symbol(const unsigned char *at) {
    return *at < 0x80 ? !isalnum(*at) : *at < 0xC3 || *at == 0xE2 || *at == 0xEF;
}

static bool stands_for_a_number(const char *word) {
    static const char *const missing[] = {"NA", "N/A", "<NA>", "null", "None", "missing",
                                          "-",  "+",   "?",    ".",    "*",    NULL};
    if (is_one_of(word, missing) || is_one_of(word, omissions) ||
        (word[0] == '#' && isupper((unsigned char)word[1])))
        return true;
    if (word[0] == '[') /* R prints [1,] and [,1] */
        return false;
    const unsigned char *at = (const unsigned char *)word;
    /* A minus sign from an unknown code page may have become any letter. */
    if (*at >= 0x80 && strpbrk(word, ".,"))
        at++;
    while (*at && is_symbol(at))
        at++;
    return isdigit(*at);
}

bt_cell bt_read_cell(const char *text, const char *start, const char *end) {
    while (start < end && isblank((unsigned char)*start))
        start++;
    while (start < end && isblank((unsigned char)end[-1]))
        end--;
    bool fits = end - start < LONGEST_NUMBER;
    bt_cell cell = {.offset = (uint32_t)(start - text),
                    .length = (uint16_t)(fits ? end - start : LONGEST_NUMBER - 1)};
    char word[LONGEST_NUMBER];
    memcpy(word, start, cell.length);
    word[cell.length] = '\0';
    if (start == end)
        cell.kind = BT_CELL_EMPTY;
    else if (fits && (parse_number(word, &cell) || parse_non_finite(word, &cell)))
        cell.kind = BT_CELL_NUMBER;
    else
        cell.kind = stands_for_a_number(word) ? BT_CELL_BROKEN : BT_CELL_WORD;
    return cell;
}

bool bt_cell_is_one_of(const char *text, bt_cell cell, const char *const *words) {
    char word[32];
    bt_printable(word, sizeof word, text + cell.offset, cell.length);
    return is_one_of(word, words);
}

bool bt_cell_is_plain(bt_cell cell) {
    return cell.kind == BT_CELL_NUMBER && !(cell.style & (BT_STYLE_COMMA | BT_STYLE_GROUPED));
}

btexp_status bt_refuse_cell(const char *text, bt_cell cell, const char *complaint) {
    char shown[48];
    bt_printable(shown, sizeof shown, text + cell.offset, cell.length);
    return BT_BAD_INPUT("line %d: '%s' %s", bt_line_number(text, text + cell.offset), shown,
                        complaint);
}

btexp_status bt_refuse_any_omission(const char *text) {
    for (const char *at = text, *end; *(at += strspn(at, " \t\n")); at = end) {
        end = at + strcspn(at, strchr("#%", *at) ? "\n" : " \t\n");
        bt_cell word = {.offset = (uint32_t)(at - text), .length = end - at < 4 ? end - at : 0};
        if (strchr(".\xe2", *at) && bt_cell_is_one_of(text, word, omissions))
            return bt_refuse_cell(text, word, bt_is_omission);
    }
    return BTEXP_OK;
}

/* "1.5," among cells parted by spaces, or "3 4" among cells parted by commas. */
static bool is_misparted(const char *text, bt_cell cell) {
    const char *at = text + cell.offset, *end = at + cell.length;
    int numbers = 0;
    for (const char *stop; at < end; at = stop + 1) {
        for (stop = at; stop < end && !strchr(" \t,;|", *stop);)
            stop++;
        bt_cell_kind kind = bt_read_cell(text, at, stop).kind;
        if (kind != BT_CELL_NUMBER && kind != BT_CELL_EMPTY)
            return false;
        numbers += kind == BT_CELL_NUMBER;
    }
    return numbers > 0;
}

btexp_status bt_refuse_non_number(const char *text, bt_cell cell) {
    if (bt_cell_is_one_of(text, cell, omissions))
        return bt_refuse_cell(text, cell, bt_is_omission);
    if (cell.kind == BT_CELL_NUMBER)
        return bt_refuse_cell(
            text, cell,
            "has a decimal comma or marks between thousands, which only a table may have");
    if (is_misparted(text, cell))
        return bt_refuse_cell(text, cell,
                              "is not a number as it stands, but has a separator that "
                              "the other cells do not use; keep to one kind");
    const char *start = text + cell.offset, *end = start + cell.length;
    if (cell.length > 1 && memchr(start, '*', cell.length))
        return bt_refuse_cell(text, cell, "is a product, and nothing is computed; write its value");
    end -= end > start && end[-1] == ')';
    bool complex = end - start > 1 && cell.kind == BT_CELL_BROKEN && strchr("ij", end[-1]) &&
                   strchr("0123456789.", end[-2]);
    return bt_refuse_cell(text, cell, complex ? bt_is_complex : "is not a number");
}
