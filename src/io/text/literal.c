/* Pasted code: "U = [a b; c d];", "{[...], [...]}", "np.array([[a, b], [c, d]])", and JSON arrays.
 * Anything that would have to be computed is refused. */
#include "io/text/cell.h"
#include "io/text/text.h"
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *text, *at;
    bt_array *array; /* its values grow in the order of the text */
    int64_t count, capacity;
    bool in_call;
} parser;

typedef struct {
    int count;
    int64_t sizes[4];
} extent;

static const char name_characters[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.";

static btexp_status refuse(const parser *in, const char *complaint) {
    return BT_BAD_INPUT("line %d: %s", bt_line_number(in->text, in->at), complaint);
}

static btexp_status refuse_word(const parser *in) {
    if (!*in->at)
        return refuse(in, "the text ends before the array does");
    bt_cell word = bt_read_cell(in->text, in->at, in->at + 1 + strcspn(in->at + 1, " \t\n"));
    return bt_refuse_cell(in->text, word,
                          "is not understood; pasted code may hold only names, brackets and "
                          "numbers, and nothing to compute");
}

/* Over blanks and comments. True if it has passed the end of a line. */
static bool skip_space(parser *in, bool lines_too) {
    bool passed = false;
    for (;; in->at++) {
        in->at += strspn(in->at, " \t");
        if (*in->at == '#' || *in->at == '%')
            in->at = strchrnul(in->at, '\n');
        if (*in->at != '\n' || !lines_too)
            return passed;
        passed = true;
    }
}

static bool take(parser *in, const char *word) {
    bool there = strncmp(in->at, word, strlen(word)) == 0;
    in->at += there ? strlen(word) : 0;
    return there;
}

static btexp_status read_number(parser *in) {
    size_t length = strcspn(in->at, " \t\n,;[]{})#%");
    if (length == 0)
        return refuse_word(in);
    if (length > 3 && strncmp(in->at + length - 3, "...", 3) == 0)
        length -= 3;
    bt_cell cell = bt_read_cell(in->text, in->at, in->at + length);
    if (!bt_cell_is_plain(cell))
        return bt_refuse_non_number(in->text, cell);
    in->at += length;
    BT_TRY(bt_grow(&in->array->values, sizeof(double), in->count, &in->capacity));
    in->array->values[in->count++] = cell.value;
    return BTEXP_OK;
}

/* MATLAB's continuation ends a line, while NumPy's mark of an omission does not, or is nested. */
static btexp_status skip_continuation(parser *in, int depth) {
    skip_space(in, false);
    if (*in->at != '\n' || in->in_call || depth > 0)
        return refuse(in, "'...' stands for numbers that were left out in printing");
    in->at++;
    return BTEXP_OK;
}

/* Up to the end of a row: a semicolon, the closing bracket, or a new line if `by_lines`. */
static btexp_status read_row(parser *in, char closer, int depth, bool by_lines) {
    for (bool after_comma = false, after_number = false;;) {
        bool new_line = skip_space(in, true) && by_lines;
        if (*in->at == closer || *in->at == ';' || (new_line && after_number))
            return BTEXP_OK;
        if (new_line && after_comma)
            return refuse(in, "it is ambiguous whether a new row starts here; end a row with ';', "
                              "or continue it with '...'");
        if (take(in, "...")) {
            BT_TRY(skip_continuation(in, depth));
            continue;
        }
        after_comma = after_number && take(in, ",");
        after_number = !after_comma;
        if (after_number)
            BT_TRY(read_number(in));
    }
}

/* A new line starts a row in MATLAB, but not inside NumPy's nested lists. */
static btexp_status read_numbers(parser *in, char closer, int depth, bool by_lines, extent *found) {
    int64_t rows = 0, width = 0;
    while (*in->at != closer) {
        int64_t before = in->count;
        const char *start = in->at;
        BT_TRY(read_row(in, closer, depth, by_lines));
        if (in->count > before && rows++ > 0 && in->count - before != width) {
            in->at = start;
            skip_space(in, true);
            return refuse(in, "this row differs in length from those before it");
        }
        width = in->count > before ? in->count - before : width;
        take(in, ";");
    }
    in->at++;
    *found = rows > 1 ? (extent){2, {rows, width}} : (extent){1, {width}};
    return BTEXP_OK;
}

static btexp_status read_value(parser *in, int depth, bool in_cell, extent *found);

/* True if the next part stands below the last, false if beside it. */
static bool skip_list_separator(parser *in, bool in_cell) {
    bool below = false, comma = false;
    for (;;) {
        below = (skip_space(in, true) && !comma) || below;
        if (take(in, ";"))
            below = true;
        else if (take(in, ",") || (in_cell && take(in, "...")))
            comma = true;
        else
            return below;
    }
}

/* Nested lists. MATLAB joins the parts instead, which gives the same series unless they are rows
 * side by side, or a grid. */
static btexp_status read_list(parser *in, char closer, int depth, extent *found) {
    extent first = {0}, next;
    int64_t count = 0;
    for (bool placed[2] = {false, false};;) {
        const char *start = in->at;
        BT_TRY(read_value(in, depth + 1, closer != ']', count ? &next : &first));
        if (count++ > 0 &&
            (next.count != first.count || memcmp(next.sizes, first.sizes, sizeof first.sizes) != 0))
            return refuse(in, "this part of the array differs in shape from the first");
        bool spaced_row = first.count == 1 && !memchr(start, ',', in->at - start);
        bool below = skip_list_separator(in, closer != ']');
        if (take(in, (char[]){closer, '\0'}))
            break;
        placed[below] = true;
        if (placed[false] && (placed[true] || (spaced_row && first.sizes[0] > 1)))
            return refuse(in, "these nested brackets are ambiguous: MATLAB would join their parts "
                              "and NumPy would stack them; write one matrix, [a b; c d]");
    }
    if (first.count == 3)
        return refuse(in, "the array has more than three dimensions");
    *found = (extent){first.count + 1, {count, first.sizes[0], first.sizes[1]}};
    return BTEXP_OK;
}

/* What follows the array in np.array([...], dtype=float) does not change its numbers. */
static btexp_status read_call(parser *in, int depth, extent *found) {
    bool outer = in->in_call;
    in->in_call = true;
    skip_space(in, true);
    if (*in->at != '[')
        return refuse_word(in);
    BT_TRY(read_value(in, depth, false, found));
    in->in_call = outer;
    skip_space(in, true);
    if (*in->at == ',')
        in->at += strcspn(in->at, "()[]");
    return take(in, ")") ? BTEXP_OK : refuse_word(in);
}

static bool take_array_function(parser *in) {
    const char *start = in->at;
    if (!take(in, "np."))
        take(in, "numpy.");
    if (take(in, "array(") || take(in, "asarray(") || take(in, "matrix("))
        return true;
    in->at = start;
    return false;
}

static bool opens_array(parser in) {
    return *in.at == '[' || take_array_function(&in);
}

static btexp_status read_value(parser *in, int depth, bool in_cell, extent *found) {
    *found = (extent){0};
    if (depth > 3)
        return refuse(in, "the array has more than three dimensions");
    if (take_array_function(in))
        return read_call(in, depth, found);
    if (depth == 0 && take(in, "cat(3,")) {
        skip_space(in, true);
        return read_list(in, ')', depth, found);
    }
    if (*in->at != '[' && *in->at != '{')
        return depth == 0 ? read_number(in) : refuse_word(in);
    char closer = *in->at++ == '[' ? ']' : '}';
    skip_space(in, true);
    if (opens_array(*in))
        return read_list(in, closer, depth, found);
    /* A semicolon before the first closing bracket shows MATLAB even in a nested matrix. */
    bool matlab = depth == 0 || in_cell || in->at[strcspn(in->at, ";]")] == ';';
    return read_numbers(in, closer, matlab ? 0 : depth, matlab && !in->in_call, found);
}

static btexp_status read_diagonal(parser *in, extent *found) {
    BT_TRY(read_call(in, 0, found));
    int64_t size = in->count;
    if (found->count > 2 || (found->count == 2 && found->sizes[1] != 1))
        return refuse(in, "diag takes a vector here");
    double *matrix;
    BT_TRY(bt_new_zeros(size * size, &matrix));
    for (int64_t index = 0; index < size; index++)
        matrix[index * (size + 1)] = in->array->values[index];
    free(in->array->values);
    in->array->values = matrix;
    *found = (extent){2, {size, size}};
    return BTEXP_OK;
}

static btexp_status read_statement(parser *in, bt_catalog *catalog) {
    char name[BT_NAME_SIZE] = "";
    size_t length = strspn(in->at, name_characters);
    const char *after = in->at + length + strspn(in->at + length, " \t");
    if (length > 0 && *after == '=') {
        bt_printable(name, sizeof name, in->at, length);
        in->at = after + 1;
        skip_space(in, true);
    } else if (!opens_array(*in) && *in->at != '{') {
        return refuse_word(in);
    }
    BT_TRY(bt_catalog_add(catalog, name, &in->array));
    in->count = in->capacity = 0;
    extent found = {0};
    bool diagonal = take(in, "diag(") || take(in, "np.diag(");
    BT_TRY(diagonal ? read_diagonal(in, &found) : read_value(in, 0, false, &found));
    bool transposed = found.count < 3 && (take(in, "'") || take(in, ".'") || take(in, ".T"));
    if (transposed && found.count == 2)
        bt_array_set_sizes(in->array, BT_ORDER_MATLAB, 2,
                           (int64_t[]){found.sizes[1], found.sizes[0]});
    else
        bt_array_set_sizes(in->array, BT_ORDER_C, found.count, found.sizes);
    skip_space(in, false);
    return !*in->at || take(in, ";") || take(in, "\n") ? BTEXP_OK : refuse_word(in);
}

/* "import numpy as np", "clear all", or a title. */
static bool is_idle_line(const char *line) {
    return isalpha((unsigned char)*line) && strchr("\n", line[strcspn(line, "=[{(\n")]);
}

btexp_status bt_list_literals(const char *text, bt_catalog *catalog) {
    parser in = {.text = text, .at = text};
    for (skip_space(&in, true); *in.at; skip_space(&in, true)) {
        if (take(&in, ">>>") || take(&in, ">>") || take(&in, ";"))
            continue;
        if (is_idle_line(in.at))
            in.at = bt_next_line(in.at);
        else
            BT_TRY(read_statement(&in, catalog));
    }
    return BTEXP_OK;
}

/* A bracket that starts a line or follows = or (, unlike the one in the title "Rates [1/s]". */
bool bt_is_literal(const char *text) {
    if (strstr(text, "[,1]")) /* a table as R prints it */
        return false;
    for (const char *line = text; *line; line = bt_next_line(line)) {
        const char *bracket = line + strcspn(line, "[{#%\n"), *before = bracket;
        if (*bracket != '[' && *bracket != '{')
            continue;
        while (before > line && isblank((unsigned char)before[-1]))
            before--;
        if (before > line) {
            if (strchr("=(>", before[-1]) || memmem(line, before - line, "cat(3,", 6))
                return true;
            continue;
        }
        const char *content = bracket + strspn(bracket, "[{ \t\n");
        if (strchr("0123456789+-.#%", *content) || opens_array((parser){.at = content}))
            return true;
        line = content;
    }
    return false;
}
