#include "io/text/code/code.h"

#include "io/text/cell.h"
#include <ctype.h>
#include <string.h>

enum { LONGEST_COMMENT = 4096 }; /* so that looking ahead stays linear */

btexp_status bt_code_refuse_word(const bt_code *in) {
    if (!*in->at)
        return bt_code_refuse(in, "the text ends before the array does");
    if (*in->at == '\n')
        return bt_code_refuse(in, "the line ends too early");
    bt_cell word = bt_read_cell(in->text, in->at, in->at + 1 + strcspn(in->at + 1, " \t\n,;]})"));
    if (word.kind == BT_CELL_NUMBER)
        return bt_code_refuse(in, "a bracket, comma or semicolon is missing before a number");
    if (strncmp(in->at, "...", 3) == 0)
        return bt_refuse_non_number(in->text, word);
    word = bt_read_cell(in->text, in->at, in->at + 1 + strcspn(in->at + 1, " \t\n"));
    return bt_refuse_cell(in->text, word,
                          "is not understood; pasted code may hold only names, brackets and "
                          "numbers, and nothing to compute");
}

bool bt_code_skip_space(bt_code *in, bool lines_too) {
    for (bool passed = false;;) {
        in->at += strspn(in->at, " \t");
        /* Later in a line, // applies a function in Mathematica. */
        if (*in->at == '#' || *in->at == '%' ||
            ((passed || in->at == in->text) && strncmp(in->at, "//", 2) == 0))
            in->at = strchrnul(in->at, '\n');
        const char *end = strncmp(in->at, "(*", 2) == 0 /* Mathematica's comment */
                              ? memmem(in->at, strnlen(in->at, LONGEST_COMMENT), "*)", 2)
                              : NULL;
        if (end) {
            in->at = end + 2;
        } else if (lines_too && bt_code_take(in, "\n")) {
            passed = true;
        } else if (!bt_code_take(in, "\\\n")) {
            return passed;
        }
    }
}

bool bt_code_take(bt_code *in, const char *word) {
    bool there = *in->at == *word && strncmp(in->at, word, strlen(word)) == 0;
    in->at += there ? strlen(word) : 0;
    return there;
}

bool bt_code_take_next(bt_code *in, const char *word) {
    bt_code_skip_space(in, true);
    return bt_code_take(in, word);
}

size_t bt_code_name_length(const char *at) {
    const char *end = at;
    while (isalnum((unsigned char)*end) || *end == '_' || *end == '.' || (*end & 0x80))
        end++;
    return end - at;
}

/* JSON's \uXXXX as UTF-8. Half a surrogate pair, or a control character, becomes '?'. */
static char *put_escape(char *out, const char *hex) {
    unsigned code = 0;
    for (int index = 0; index < 4; index++)
        code = 16 * code + (hex[index] <= '9' ? hex[index] - '0' : (hex[index] | 32) - 'a' + 10);
    if (code < ' ' || (code >= 0xD800 && code < 0xE000))
        code = '?';
    int more = (code >= 0x80) + (code >= 0x800);
    *out++ = (char)((more ? 0xFF80 >> more : 0) | code >> 6 * more);
    while (more-- > 0)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return out;
}

bool bt_code_take_string(bt_code *in, bt_heading content) {
    char quote = *in->at, copy[sizeof(bt_heading) + 4], *out = copy;
    if (quote != '"' && quote != '\'' && quote != '`')
        return false;
    const char *at = in->at + 1;
    for (; *at != quote; at++) {
        bool escaped = *at == '\\';
        at += escaped;
        if (!*at || *at == '\n')
            return false;
        if (out > copy + sizeof(bt_heading))
            continue;
        if (escaped && *at == 'u' && strspn(at + 1, "0123456789abcdefABCDEF") >= 4)
            out = put_escape(out, at + 1), at += 4;
        else
            *out++ = *at;
    }
    bt_printable(content, sizeof(bt_heading), copy, out - copy);
    in->at = at + 1;
    return true;
}

bool bt_code_take_key(bt_code *in, const char *mark, bt_heading key) {
    bt_code_skip_space(in, true);
    bt_code ahead = *in;
    size_t length = bt_code_name_length(in->at);
    bt_printable(key, sizeof(bt_heading), in->at, length);
    ahead.at += length;
    if ((!length && !bt_code_take_string(&ahead, key)) || !bt_code_take_next(&ahead, mark)) {
        *key = '\0';
        return false;
    }
    bt_code_skip_space(&ahead, true);
    *in = ahead;
    return true;
}

bool bt_code_take_call(bt_code *in, const char *name) {
    if (!isalpha((unsigned char)*in->at))
        return false;
    const char *end = in->at + bt_code_name_length(in->at), *start = in->at;
    const char *point = strchr(name, '.') ? NULL : memrchr(start, '.', end - start);
    start = point ? point + 1 : start;
    bt_code ahead = {.at = end + (*end == ' ')};
    if ((size_t)(end - start) != strlen(name) || strncmp(start, name, strlen(name)) != 0 ||
        !bt_code_take(&ahead, "("))
        return false;
    in->at = ahead.at;
    return true;
}

/* Without R's L for integers, and Mathematica's precision: 1.5`20*^-3 is 1.5e-3. */
static bt_cell respell(const char *start, const char *end) {
    char word[128], *out = word;
    bt_code in = {.at = start};
    while (in.at < end && out < word + sizeof word) {
        if (bt_code_take(&in, "`"))
            in.at += strspn(in.at, "`0123456789.");
        else if (bt_code_take(&in, "*^") || bt_code_take(&in, "*10^"))
            *out++ = 'e';
        else if (in.at + 1 < end || !bt_code_take(&in, "L"))
            *out++ = *in.at++;
    }
    return bt_read_cell(word, word, in.at < end ? word : out);
}

btexp_status bt_code_read_number(bt_code *in, double *value) {
    bool truth = bt_code_take(in, "true") || bt_code_take(in, "True");
    if (truth || bt_code_take(in, "false") || bt_code_take(in, "False")) {
        *value = truth;
        return BTEXP_OK;
    }
    size_t length = strcspn(in->at, " \t\n,;:[]{}()#%\"");
    length -= length > 0 && in->at[length - 1] == '\'';
    if (length == 0 || in->at[length] == '(')
        return bt_code_refuse_word(in);
    if (length > 3 && strncmp(in->at + length - 3, "...", 3) == 0)
        length -= 3;
    bt_cell written = bt_read_cell(in->text, in->at, in->at + length);
    bt_cell cell = written.kind == BT_CELL_BROKEN ? respell(in->at, in->at + length) : written;
    if (!bt_cell_is_plain(cell))
        return bt_refuse_non_number(in->text, written);
    in->at += length;
    *value = cell.value;
    return BTEXP_OK;
}

btexp_status bt_code_append(bt_code *in, double value) {
    BT_TRY(bt_grow(&in->array->values, sizeof(double), in->count, &in->capacity));
    in->array->values[in->count++] = value;
    return BTEXP_OK;
}
