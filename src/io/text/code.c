#include "io/text/code.h"

#include "io/text/cell.h"
#include "io/text/position.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
    int count;
    int64_t sizes[4];
} extent;

static btexp_status refuse(const bt_code *in, const char *complaint) {
    return BT_BAD_INPUT("line %d: %s", bt_line_number(in->text, in->at), complaint);
}

btexp_status bt_code_refuse_word(const bt_code *in) {
    if (!*in->at)
        return refuse(in, "the text ends before the array does");
    bt_cell word = bt_read_cell(in->text, in->at, in->at + 1 + strcspn(in->at + 1, " \t\n"));
    return bt_refuse_cell(in->text, word,
                          "is not understood; pasted code may hold only names, brackets and "
                          "numbers, and nothing to compute");
}

bool bt_code_skip_space(bt_code *in, bool lines_too) {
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

bool bt_code_take(bt_code *in, const char *word) {
    bool there = strncmp(in->at, word, strlen(word)) == 0;
    in->at += there ? strlen(word) : 0;
    return there;
}

static btexp_status read_number(bt_code *in) {
    size_t length = strcspn(in->at, " \t\n,;[]{})#%");
    if (length == 0)
        return bt_code_refuse_word(in);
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
static btexp_status skip_continuation(bt_code *in, int depth) {
    bt_code_skip_space(in, false);
    if (*in->at != '\n' || in->in_call || depth > 0)
        return refuse(in, "'...' stands for numbers that were left out in printing");
    in->at++;
    return BTEXP_OK;
}

/* Up to the end of a row: a semicolon, the closing bracket, or a new line if `by_lines`. */
static btexp_status read_row(bt_code *in, char closer, int depth, bool by_lines) {
    for (bool after_comma = false, after_number = false;;) {
        bool new_line = bt_code_skip_space(in, true) && by_lines;
        if (*in->at == closer || *in->at == ';' || (new_line && after_number))
            return BTEXP_OK;
        if (new_line && after_comma)
            return refuse(in, "it is ambiguous whether a new row starts here; end a row with ';', "
                              "or continue it with '...'");
        if (bt_code_take(in, "...")) {
            BT_TRY(skip_continuation(in, depth));
            continue;
        }
        after_comma = after_number && bt_code_take(in, ",");
        after_number = !after_comma;
        if (after_number)
            BT_TRY(read_number(in));
    }
}

/* A new line starts a row in MATLAB, but not inside NumPy's nested lists. */
static btexp_status read_numbers(bt_code *in, char closer, int depth, bool by_lines,
                                 extent *found) {
    int64_t rows = 0, width = 0;
    while (*in->at != closer) {
        int64_t before = in->count;
        const char *start = in->at;
        BT_TRY(read_row(in, closer, depth, by_lines));
        if (in->count > before && rows++ > 0 && in->count - before != width) {
            in->at = start;
            bt_code_skip_space(in, true);
            return refuse(in, "this row differs in length from those before it");
        }
        width = in->count > before ? in->count - before : width;
        bt_code_take(in, ";");
    }
    in->at++;
    *found = rows > 1 ? (extent){2, {rows, width}} : (extent){1, {width}};
    return BTEXP_OK;
}

static btexp_status read_value(bt_code *in, int depth, bool in_cell, extent *found);

/* True if the next part stands below the last, false if beside it. */
static bool skip_list_separator(bt_code *in, bool in_cell) {
    bool below = false, comma = false;
    for (;;) {
        below = (bt_code_skip_space(in, true) && !comma) || below;
        if (bt_code_take(in, ";"))
            below = true;
        else if (bt_code_take(in, ",") || (in_cell && bt_code_take(in, "...")))
            comma = true;
        else
            return below;
    }
}

/* Nested lists. MATLAB joins the parts instead, which gives the same series unless they are rows
 * side by side, or a grid. */
static btexp_status read_list(bt_code *in, char closer, int depth, extent *found) {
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
        if (bt_code_take(in, (char[]){closer, '\0'}))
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
static btexp_status read_call(bt_code *in, int depth, extent *found) {
    bool outer = in->in_call;
    in->in_call = true;
    bt_code_skip_space(in, true);
    if (*in->at != '[')
        return bt_code_refuse_word(in);
    BT_TRY(read_value(in, depth, false, found));
    in->in_call = outer;
    bt_code_skip_space(in, true);
    if (*in->at == ',')
        in->at += strcspn(in->at, "()[]");
    return bt_code_take(in, ")") ? BTEXP_OK : bt_code_refuse_word(in);
}

static bool take_array_function(bt_code *in) {
    const char *start = in->at;
    if (!bt_code_take(in, "np."))
        bt_code_take(in, "numpy.");
    if (bt_code_take(in, "array(") || bt_code_take(in, "asarray(") || bt_code_take(in, "matrix("))
        return true;
    in->at = start;
    return false;
}

bool bt_code_opens_array(bt_code in) {
    return *in.at == '[' || take_array_function(&in);
}

static btexp_status read_value(bt_code *in, int depth, bool in_cell, extent *found) {
    *found = (extent){0};
    if (depth > 3)
        return refuse(in, "the array has more than three dimensions");
    if (take_array_function(in))
        return read_call(in, depth, found);
    if (depth == 0 && bt_code_take(in, "cat(3,")) {
        bt_code_skip_space(in, true);
        return read_list(in, ')', depth, found);
    }
    if (*in->at != '[' && *in->at != '{')
        return depth == 0 ? read_number(in) : bt_code_refuse_word(in);
    char closer = *in->at++ == '[' ? ']' : '}';
    bt_code_skip_space(in, true);
    if (bt_code_opens_array(*in))
        return read_list(in, closer, depth, found);
    /* A semicolon before the first closing bracket shows MATLAB even in a nested matrix. */
    bool matlab = depth == 0 || in_cell || in->at[strcspn(in->at, ";]")] == ';';
    return read_numbers(in, closer, matlab ? 0 : depth, matlab && !in->in_call, found);
}

static btexp_status read_diagonal(bt_code *in, extent *found) {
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

btexp_status bt_code_read_array(bt_code *in) {
    in->count = in->capacity = 0;
    extent found = {0};
    bool diagonal = bt_code_take(in, "diag(") || bt_code_take(in, "np.diag(");
    BT_TRY(diagonal ? read_diagonal(in, &found) : read_value(in, 0, false, &found));
    bool transposed = found.count < 3 &&
                      (bt_code_take(in, "'") || bt_code_take(in, ".'") || bt_code_take(in, ".T"));
    if (transposed && found.count == 2)
        bt_array_set_sizes(in->array, BT_ORDER_MATLAB, 2,
                           (int64_t[]){found.sizes[1], found.sizes[0]});
    else
        bt_array_set_sizes(in->array, BT_ORDER_C, found.count, found.sizes);
    return BTEXP_OK;
}
