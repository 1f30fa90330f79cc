/* A value is a bt_array. Strings are one with a defect, whose labels hold them. */
#include "io/text/code/code.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_RANGE = 16384 };

typedef struct {
    bt_array *items; /* each under its argument's name */
    int64_t count, capacity;
    bt_array dimnames[2];
} arguments;

static void swap_names(bt_heading **a, bt_heading **b) {
    bt_heading *kept = *a;
    *a = *b, *b = kept;
}

static void transpose(bt_array *value) {
    bt_order other = value->order == BT_ORDER_C ? BT_ORDER_MATLAB : BT_ORDER_C;
    bt_array_set_sizes(value, other, 2, (int64_t[]){value->columns, value->rows});
    swap_names(&value->headings, &value->labels);
}

static void move(bt_array *from, bt_array *to) {
    *to = *from;
    *from = (bt_array){0};
}

/* After an argument. R's console puts + before a line that continues a call. */
static btexp_status pass_comma(bt_code *in) {
    if (!bt_code_take_next(in, ","))
        return *in->at == ')' ? BTEXP_OK : bt_code_refuse_word(in);
    if (bt_code_skip_space(in, true) && in->at[-1] == '\n')
        bt_code_take(in, "+ ");
    return BTEXP_OK;
}

static bool take_word(bt_code *in, const char *word) {
    return bt_code_name_length(in->at) == strlen(word) && bt_code_take(in, word);
}

/* A number, a truth value, or a range such as 1:3, which dput writes. */
static btexp_status read_numbers(bt_code *in) {
    if (take_word(in, "TRUE") || take_word(in, "T"))
        return bt_code_append(in, 1);
    if (take_word(in, "FALSE") || take_word(in, "F"))
        return bt_code_append(in, 0);
    double first = NAN, last = NAN;
    if (!take_word(in, "NA"))
        BT_TRY(bt_code_read_number(in, &first));
    if (!bt_code_take(in, ":"))
        return bt_code_append(in, first);
    BT_TRY(bt_code_read_number(in, &last));
    if (!(fabs(last - first) < LONGEST_RANGE))
        return bt_code_refuse(in, "a range is past the limit of 16384 numbers");
    for (int step = 0; step <= fabs(last - first); step++)
        BT_TRY(bt_code_append(in, first + copysign(step, last - first)));
    return BTEXP_OK;
}

/* One element of `in->array`. `named` of them have a label so far. */
static btexp_status read_element(bt_code *in, bt_heading label, int64_t *named, int64_t *room) {
    bt_array *vector = in->array;
    bool is_string = bt_code_take_string(in, label);
    vector->defect = is_string ? bt_is_not_numeric : vector->defect;
    BT_TRY(is_string ? bt_code_append(in, NAN) : read_numbers(in));
    for (; (*label || vector->labels) && *named < in->count; ++*named) {
        BT_TRY(bt_grow(&vector->labels, sizeof(bt_heading), *named, room));
        stpcpy(vector->labels[*named], *named + 1 == in->count ? label : "");
    }
    return BTEXP_OK;
}

static btexp_status read_vector(bt_code *outer, bool in_c, bt_array *vector) {
    bt_code in = {.text = outer->text, .at = outer->at, .array = vector};
    bt_heading label = "";
    int64_t named = 0, room = 0;
    if (!in_c && !take_word(&in, "NULL"))
        BT_TRY(read_element(&in, label, &named, &room));
    while (in_c && !bt_code_take_next(&in, ")")) {
        bt_code_take_key(&in, "=", label);
        BT_TRY(read_element(&in, label, &named, &room));
        BT_TRY(pass_comma(&in));
    }
    outer->at = in.at;
    bt_array_set_sizes(vector, BT_ORDER_C, 1, &in.count);
    return BTEXP_OK;
}

static btexp_status read_dimnames(bt_code *in, int depth, bt_array dimnames[2]) {
    for (int axis = 0; !bt_code_take_next(in, ")"); axis++) {
        bt_heading idle;
        bt_code_take_key(in, "=", idle);
        bt_array names = {0};
        btexp_status status = bt_code_read_r(in, depth + 1, &names);
        if (status == BTEXP_OK && axis < 2 && !dimnames[axis].rows)
            move(&names, &dimnames[axis]);
        else if (status == BTEXP_OK && names.labels)
            status = bt_code_refuse(in, "the names of blocks are not read here; leave them out, or "
                                        "write list(D0 = ..., D1 = ...)");
        bt_array_release(&names);
        BT_TRY(status);
        BT_TRY(pass_comma(in));
    }
    return BTEXP_OK;
}

static btexp_status read_arguments(bt_code *in, int depth, arguments *given) {
    while (!bt_code_take_next(in, ")")) {
        bt_heading name;
        bt_code_take_key(in, "=", name);
        if (strstr(name, "imnames") && bt_code_take_call(in, "list")) { /* or .Dimnames */
            BT_TRY(read_dimnames(in, depth, given->dimnames));
        } else {
            BT_TRY(bt_grow(&given->items, sizeof(bt_array), given->count, &given->capacity));
            bt_array *item = &given->items[given->count++];
            BT_TRY(bt_code_read_r(in, depth + 1, item));
            stpcpy(item->name, name);
        }
        BT_TRY(pass_comma(in));
    }
    return given->count ? BTEXP_OK : bt_code_refuse(in, "a call has no numbers");
}

/* As R does: by the names, which may be cut short, and then by position. */
static btexp_status match(const bt_code *in, arguments *given, const char *const *names,
                          bt_array **matched) {
    for (int by_position = 0; by_position < 2; by_position++)
        for (bt_array *item = given->items; item < given->items + given->count; item++) {
            if (by_position != !*item->name)
                continue;
            int place = 0;
            while (names[place] &&
                   (matched[place] || strncmp(names[place], item->name, strlen(item->name)) != 0))
                place++;
            char complaint[BT_NAME_SIZE + 64];
            snprintf(complaint, sizeof complaint, "the argument %s is not understood",
                     by_position ? "at the end" : item->name);
            if (!names[place])
                return bt_code_refuse(in, complaint);
            matched[place] = item;
        }
    return matched[0] ? BTEXP_OK : bt_code_refuse(in, "a call has no numbers");
}

static btexp_status take_sizes(const bt_code *in, const bt_array *given, int most, int64_t *sizes) {
    bool valid = !given->defect && bt_array_size(given) <= most;
    for (int64_t axis = 0; valid && axis < bt_array_size(given); axis++) {
        double size = given->values[axis];
        valid = size >= 1 && size <= 0x1p31 && size == floor(size);
        sizes[axis] = valid ? (int64_t)size : 0;
    }
    return valid ? BTEXP_OK
                 : bt_code_refuse(in, "sizes must be positive integers, in up to three dimensions");
}

static btexp_status reshape(const bt_code *in, bt_array *data, bt_order order, int count,
                            const int64_t *sizes, bt_array *value) {
    if (data->defect || data->dimension_count > 1)
        return bt_code_refuse(in, "the numbers of a matrix must be given as c(...)");
    int64_t given = data->rows;
    move(data, value);
    free(value->labels), value->labels = NULL;
    bt_array_set_sizes(value, order, count, sizes);
    if (value->defect || given == bt_array_size(value))
        return BTEXP_OK;
    if (given > 1 || value->values[0] != 0) {
        char complaint[128];
        snprintf(complaint, sizeof complaint,
                 "the sizes call for %" PRId64 " numbers, but c(...) has %" PRId64,
                 bt_array_size(value), given);
        return bt_code_refuse(in, complaint);
    }
    bt_array_release(value);
    return bt_new_zeros(bt_array_size(value), &value->values);
}

static btexp_status call_matrix(const bt_code *in, arguments *given, bt_array *value) {
    bt_array *matched[4] = {0};
    BT_TRY(match(in, given, (const char *[]){"data", "nrow", "ncol", "byrow", NULL}, matched));
    int64_t sizes[2] = {1, 1};
    for (int axis = 0; axis < 2; axis++)
        if (matched[1 + axis])
            BT_TRY(take_sizes(in, matched[1 + axis], 1, &sizes[axis]));
    if (!matched[1] || !matched[2]) {
        int open = matched[1] != NULL;
        sizes[open] = (matched[0]->rows + sizes[!open] - 1) / sizes[!open];
    }
    if (matched[3] && (matched[3]->defect || isnan(matched[3]->values[0])))
        return bt_code_refuse(in, "byrow must be TRUE or FALSE");
    bool by_rows = matched[3] && matched[3]->values[0] != 0;
    return reshape(in, matched[0], by_rows ? BT_ORDER_C : BT_ORDER_MATLAB, 2, sizes, value);
}

static btexp_status call_array(const bt_code *in, arguments *given, bt_array *value) {
    bt_array *matched[5] = {0};
    BT_TRY(match(in, given, (const char *[]){"data", "dim", ".Dim", "class", "row.names", NULL},
                 matched));
    const bt_array *dim = matched[1] ? matched[1] : matched[2];
    int64_t sizes[3];
    if (matched[4] && matched[4]->labels && !given->dimnames[0].rows)
        move(matched[4], &given->dimnames[0]);
    if (!dim) {
        move(matched[0], value);
        return BTEXP_OK;
    }
    BT_TRY(take_sizes(in, dim, 3, sizes));
    return reshape(in, matched[0], BT_ORDER_MATLAB, (int)bt_array_size(dim), sizes, value);
}

static btexp_status call_t(const bt_code *in, arguments *given, bt_array *value) {
    if (given->count > 1 || given->items->defect || given->items->dimension_count > 2)
        return bt_code_refuse(in, "t takes one matrix of numbers");
    move(given->items, value);
    transpose(value);
    return BTEXP_OK;
}

/* Puts a part into `table` from `column` on. Strings, as in a data frame, name the rows. */
static btexp_status bind_part(bt_array *part, int64_t column, bt_array *table) {
    if (!table->labels)
        swap_names(&table->labels, &part->labels);
    bool named = part->headings || (*part->name && part->columns == 1);
    if (named && !part->defect && !table->headings)
        BT_TRY(bt_new_names(table->columns, &table->headings));
    for (int64_t j = 0; !part->defect && j < part->columns; j++) {
        if (named)
            stpcpy(table->headings[column + j], part->headings ? part->headings[j] : part->name);
        for (int64_t i = 0; i < part->rows; i++)
            table->values[(column + j) * table->rows + i] = bt_matrix_entry(part, i, j);
    }
    return BTEXP_OK;
}

static btexp_status call_cbind(const bt_code *in, arguments *given, bt_array *value) {
    int64_t sizes[2] = {given->items->rows, 0}, strings = 0;
    for (const bt_array *part = given->items; part < given->items + given->count; part++) {
        strings += part->defect != NULL;
        if (part->rows != sizes[0] || part->dimension_count > 2)
            return bt_code_refuse(in, "the parts that are joined here differ in length");
        if (strings > 1 || (part->defect && !part->labels))
            return bt_code_refuse(in, "only one of the parts that are joined here may be strings");
        sizes[1] += part->defect ? 0 : part->columns;
    }
    bt_array_set_sizes(value, BT_ORDER_MATLAB, 2, sizes);
    if (value->defect)
        return BTEXP_OK;
    BT_TRY(bt_new_zeros(bt_array_size(value), &value->values));
    for (int64_t index = 0, column = 0; index < given->count; index++) {
        BT_TRY(bind_part(&given->items[index], column, value));
        column += given->items[index].defect ? 0 : given->items[index].columns;
    }
    return BTEXP_OK;
}

static btexp_status call_rbind(const bt_code *in, arguments *given, bt_array *value) {
    for (int64_t index = 0; index < given->count; index++)
        if (given->items[index].dimension_count == 2)
            transpose(&given->items[index]);
    BT_TRY(call_cbind(in, given, value));
    transpose(value);
    return BTEXP_OK;
}

static btexp_status set_dimnames(const bt_code *in, bt_array dimnames[2], bt_array *value) {
    for (int axis = 0; axis < 2; axis++) {
        bt_array *names = &dimnames[axis];
        if (!names->values || value->defect)
            continue;
        if (bt_array_size(names) != (axis ? value->columns : value->rows) || names->columns > 1)
            return bt_code_refuse(in, "the names differ in number from the rows or columns");
        if (!names->labels)
            BT_TRY(bt_new_names(names->rows, &names->labels));
        for (int64_t index = 0; !names->defect && index < names->rows; index++)
            snprintf(names->labels[index], sizeof(bt_heading), "%.15g", names->values[index]);
        swap_names(axis ? &value->headings : &value->labels, &names->labels);
    }
    return BTEXP_OK;
}

typedef btexp_status (*function)(const bt_code *in, arguments *given, bt_array *value);

/* A list is met only inside the structure(...) that dput writes for a data frame. */
static function take_function(bt_code *in, bool list_too) {
    static const struct {
        const char *name;
        function call;
    } functions[] = {
        {"matrix", call_matrix}, {"array", call_array}, {"structure", call_array}, {"t", call_t},
        {"rbind", call_rbind},   {"cbind", call_cbind}, {"data.frame", call_cbind}};
    for (size_t index = 0; index < sizeof functions / sizeof *functions; index++)
        if (bt_code_take_call(in, functions[index].name))
            return functions[index].call;
    return list_too && bt_code_take_call(in, "list") ? call_cbind : NULL;
}

bool bt_code_opens_r_call(bt_code in) {
    if (!bt_code_take_call(&in, "c") && !take_function(&in, false))
        return false;
    bool of_numpy = in.at[-2] == 'x' && (bt_code_take_next(&in, "'") || bt_code_take(&in, "\""));
    return !of_numpy && !bt_code_take_next(&in, "["); /* matrix("1 2") and array([1, 2]) */
}

btexp_status bt_code_read_r(bt_code *in, int depth, bt_array *value) {
    *value = (bt_array){.blocks = 1, .rows = 1, .columns = 1};
    BT_TRY(bt_check_nesting(in->text, in->at, depth));
    bool in_structure = in->at - in->text >= 10 && !strncmp(in->at - 10, "structure(", 10);
    function call = take_function(in, in_structure);
    if (!call)
        return read_vector(in, bt_code_take_call(in, "c"), value);
    arguments given = {0};
    btexp_status status = read_arguments(in, depth, &given);
    if (status == BTEXP_OK)
        status = call(in, &given, value);
    if (status == BTEXP_OK)
        status = set_dimnames(in, given.dimnames, value);
    for (int64_t index = 0; index < given.count; index++)
        bt_array_release(&given.items[index]);
    bt_array_release(&given.dimnames[0]), bt_array_release(&given.dimnames[1]);
    free(given.items);
    return status;
}
