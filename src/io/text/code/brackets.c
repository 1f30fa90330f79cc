#include "io/text/code/code.h"

#include "io/text/cell.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
    int count;
    int64_t sizes[4];
} extent;

static btexp_status read_number(bt_code *in) {
    double value;
    BT_TRY(bt_code_read_number(in, &value));
    return bt_code_append(in, value);
}

/* MATLAB's continuation ends a line, while NumPy's mark of an omission does not, or is nested. */
static btexp_status skip_continuation(bt_code *in, int depth) {
    bt_cell dots = bt_read_cell(in->text, in->at - 3, in->at);
    bt_code_skip_space(in, false);
    if (*in->at != '\n' || in->in_call || depth > 0)
        return bt_refuse_cell(in->text, dots, bt_is_omission);
    in->at++;
    return BTEXP_OK;
}

/* Up to the end of a row: a semicolon, the closing bracket, or a new line if `by_lines`. */
static btexp_status read_row(bt_code *in, char closer, int depth, bool by_lines) {
    for (bool after_comma = false, after_number = false;;) {
        bool new_line = bt_code_skip_space(in, true) && by_lines && !(after_comma && closer == '}');
        if (*in->at == closer || *in->at == ';' || (new_line && after_number))
            return BTEXP_OK;
        if (new_line && after_comma)
            return bt_code_refuse(
                in, "it is ambiguous whether a new row starts here; end a row with ';', "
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
            return bt_code_refuse(in, "this row differs in length from those before it");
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
            return bt_code_refuse(in, "this part of the array differs in shape from the first");
        bool spaced_row = first.count == 1 && !memchr(start, ',', in->at - start);
        bool below = skip_list_separator(in, closer != ']');
        if (bt_code_take(in, (char[]){closer, '\0'}))
            break;
        placed[below] = true;
        if (placed[false] && (placed[true] || (spaced_row && first.sizes[0] > 1)))
            return bt_code_refuse(
                in, "these nested brackets are ambiguous: MATLAB would join their parts "
                    "and NumPy would stack them; write one matrix, [a b; c d]");
    }
    if (first.count == 3)
        return bt_code_refuse(in, "the array has more than three dimensions");
    *found = (extent){first.count + 1, {count, first.sizes[0], first.sizes[1]}};
    return BTEXP_OK;
}

/* What follows the array in np.array([...], dtype=float) does not change its numbers. */
static btexp_status read_call(bt_code *in, int depth, extent *found) {
    bool outer = in->in_call;
    in->in_call = true;
    bt_code_skip_space(in, true);
    if (bt_code_take(in, "'") || bt_code_take(in, "\""))
        BT_TRY(read_numbers(in, in->at[-1], depth, false, found));
    else if (*in->at == '[' || bt_code_opens_r_call(*in))
        BT_TRY(read_value(in, depth, false, found));
    else
        return bt_code_refuse_word(in);
    in->in_call = outer;
    bt_code_skip_space(in, true);
    if (bt_code_take(in, ",")) {
        bt_code_skip_space(in, true);
        if (strchr("0123456789-k", *in->at))
            return bt_code_refuse(in, "a second argument, which may move the numbers, is not read");
        in->at += strcspn(in->at, "()[]");
    }
    return bt_code_take(in, ")") ? BTEXP_OK : bt_code_refuse_word(in);
}

static bool take_array_function(bt_code *in) {
    static const char *const names[] = {"array", "asarray", "matrix", "asmatrix", "mat", "Matrix"};
    for (size_t index = 0; index < sizeof names / sizeof *names; index++)
        if (bt_code_take_call(in, names[index]))
            return true;
    return false;
}

static bool take_diagonal(bt_code *in) {
    return bt_code_take_call(in, "diag") || bt_code_take(in, "DiagonalMatrix[");
}

bool bt_code_opens_array(bt_code in) {
    return *in.at == '[' || bt_code_opens_r_call(in) || take_array_function(&in) ||
           take_diagonal(&in) || bt_code_take_call(&in, "list");
}

static bool same_names(bt_heading *a, bt_heading *b, int64_t count) {
    for (int64_t index = 0; a && b && index < count; index++)
        if (strcmp(a[index], b[index]) != 0)
            return false;
    return true;
}

static btexp_status append_block(bt_code *in, bt_array *block, extent *found) {
    bt_array *series = in->array;
    if (block->defect || block->dimension_count > 2)
        return bt_code_refuse(in, "a vector or a matrix of numbers is needed here");
    if (in->count == 0 && block->dimension_count == 2) {
        series->rows = block->rows, series->columns = block->columns;
        series->labels = block->labels, series->headings = block->headings;
        block->labels = block->headings = NULL;
    }
    if (series->rows == block->rows && series->columns == block->columns &&
        !(same_names(series->labels, block->labels, block->rows) &&
          same_names(series->headings, block->headings, block->columns)))
        return bt_code_refuse(in, "this block's rows or columns have other names than the first's");
    for (int64_t at = 0; at < bt_array_size(block); at++)
        BT_TRY(
            bt_code_append(in, bt_matrix_entry(block, at / block->columns, at % block->columns)));
    *found = block->dimension_count == 2 ? (extent){2, {block->rows, block->columns}}
                                         : (extent){1, {block->rows}};
    return BTEXP_OK;
}

static btexp_status read_r_part(bt_code *in, extent *found) {
    bt_array part;
    btexp_status status = bt_code_read_r(in, 0, &part);
    if (status == BTEXP_OK)
        status = append_block(in, &part, found);
    bt_array_release(&part);
    return status;
}

static btexp_status read_diagonal(bt_code *in, int depth, extent *found) {
    int64_t before = in->count;
    bool in_brackets = in->at[-1] == '[';
    BT_TRY(in_brackets ? read_value(in, depth + 1, false, found) : read_call(in, depth, found));
    if (in_brackets && !bt_code_take_next(in, "]"))
        return bt_code_refuse_word(in);
    int64_t size = in->count - before;
    if (found->count > 2 || (found->count == 2 && found->sizes[1] != 1))
        return bt_code_refuse(in, "diag takes a vector here");
    BT_TRY(bt_check_room((double)size * (double)size * sizeof(double)));
    while (in->count < before + size * size)
        BT_TRY(bt_code_append(in, 0));
    for (int64_t index = size - 1; index > 0; index--) {
        double *block = in->array->values + before;
        block[index * (size + 1)] = block[index];
        block[index] = 0;
    }
    *found = (extent){2, {size, size}};
    return BTEXP_OK;
}

static btexp_status read_value(bt_code *in, int depth, bool in_cell, extent *found) {
    *found = (extent){0};
    if (depth > 3)
        return bt_code_refuse(in, "the array has more than three dimensions");
    if (bt_code_opens_r_call(*in))
        return read_r_part(in, found);
    if (take_array_function(in))
        return read_call(in, depth, found);
    if (take_diagonal(in))
        return read_diagonal(in, depth, found);
    if (depth == 0 && (bt_code_take(in, "cat(3,") || bt_code_take_call(in, "list"))) {
        bt_code_skip_space(in, true);
        return read_list(in, ')', depth, found);
    }
    if (*in->at != '[' && *in->at != '{')
        return depth == 0 ? read_number(in) : bt_code_refuse_word(in);
    char closer = *in->at++ == '[' ? ']' : '}';
    bt_code_skip_space(in, true);
    if (bt_code_opens_array(*in) || *in->at == '{')
        return read_list(in, closer, depth, found);
    /* A semicolon before the first closing bracket shows MATLAB even in a nested matrix. */
    bool matlab = depth == 0 || (in_cell && closer == ']') || in->at[strcspn(in->at, ";]}")] == ';';
    return read_numbers(in, closer, matlab ? 0 : depth, matlab && !in->in_call, found);
}

static btexp_status read_r(bt_code *in, bt_array *array) {
    bt_array value;
    btexp_status status = bt_code_read_r(in, 0, &value);
    memcpy(value.name, array->name, sizeof value.name);
    *array = value;
    return status;
}

/* NumPy prints a long vector without commas, in lines that are filled up to 75 characters. Gives
 * the count of numbers in such a line, or 0. */
static int64_t numpy_line_count(const bt_code *in) {
    enum { NUMPY_WIDTH = 75 };
    const char *line = in->at,
               *closer = *line == '[' ? line + 1 + strcspn(line + 1, "[],;#%") : line;
    if (*line != '[' || (line > in->text && line[-1] != '\n') || *closer != ']')
        return 0;
    int64_t count = 0;
    for (const char *end; (end = memchr(line, '\n', closer - line)); line = end + 1) {
        count = 0;
        for (const char *at = line + 1; at < end; at++)
            count += *at != ' ' && (at[1] == ' ' || at[1] == '\n');
        int64_t length = end - line;
        if (count < 3 || end[1] != ' ' || length > NUMPY_WIDTH ||
            length + 2 * (length / count) < NUMPY_WIDTH)
            return 0;
    }
    return count;
}

btexp_status bt_code_read_array(bt_code *in, bt_array *array) {
    bool range = in->at[strspn(in->at, "-0123456789")] == ':';
    if (bt_code_opens_r_call(*in) || range)
        return read_r(in, array);
    in->array = array, in->count = in->capacity = 0;
    extent found = {0};
    const bt_code start = *in;
    int64_t in_a_line = numpy_line_count(in);
    in->in_call = start.in_call || in_a_line;
    BT_TRY(read_value(in, 0, false, &found));
    in->in_call = start.in_call;
    if (in_a_line && in->count % in_a_line == 0)
        return bt_code_refuse(&start,
                              "it is ambiguous whether the lines are the rows of a matrix, or a "
                              "vector that NumPy wrapped. Write 'U = ' before a matrix, and "
                              "array(...) around a vector");
    bool transposed = found.count < 3 &&
                      (bt_code_take(in, "'") || bt_code_take(in, ".'") || bt_code_take(in, ".T"));
    if (found.count != 3 || found.sizes[1] != array->rows || found.sizes[2] != array->columns) {
        free(array->labels), free(array->headings); /* those of a part fit only a list of blocks */
        array->labels = array->headings = NULL;
    }
    if (transposed && found.count == 2)
        bt_array_set_sizes(array, BT_ORDER_MATLAB, 2, (int64_t[]){found.sizes[1], found.sizes[0]});
    else
        bt_array_set_sizes(array, BT_ORDER_C, found.count, found.sizes);
    return BTEXP_OK;
}
