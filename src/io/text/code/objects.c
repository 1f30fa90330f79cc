#include "io/text/code/code.h"

#include "io/text/cell.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char is_odd_records[] =
    "is a list of objects, but they are not rows with the same keys and a number under each";

typedef struct {
    const char *after_key, *closer;
} notation;

/* Passes the opening if a key follows it. */
static bool take_object(bt_code *in, notation *found) {
    bt_code ahead = *in;
    if (bt_code_take(&ahead, "{"))
        *found = (notation){":", "}"};
    else if (bt_code_take_call(&ahead, "list") || bt_code_take_call(&ahead, "dict"))
        *found = (notation){"=", ")"};
    else if (bt_code_take_call(&ahead, "struct"))
        *found = (notation){",", ")"};
    else
        return false;
    const char *inside = ahead.at;
    bt_heading key;
    bool there = bt_code_take_key(&ahead, found->after_key, key);
    in->at = there ? inside : in->at;
    return there;
}

bool bt_code_opens_object(bt_code in) {
    notation idle;
    return take_object(&in, &idle);
}

static btexp_status pass_separator(bt_code *in, const char *closer) {
    bool comma = bt_code_take_next(in, ",") || bt_code_take(in, ";");
    bt_code_take_next(in, "...");
    bt_code_skip_space(in, true);
    return comma || *in->at == *closer ? BTEXP_OK : bt_code_refuse_word(in);
}

static bool take_text(bt_code *in, bt_heading content) {
    static const char *const words[] = {"true", "false", "null",  "True", "False",
                                        "None", "TRUE",  "FALSE", "NULL", NULL};
    for (const char *const *word = words; *word; word++)
        if (bt_code_take(in, *word))
            return true;
    return bt_code_take_string(in, content);
}

static btexp_status skip_brackets(bt_code *in, int depth) {
    int level = 0;
    do {
        bt_heading idle;
        if (!*in->at)
            return bt_code_refuse_word(in);
        level += (*in->at == '[' || *in->at == '{') - (*in->at == ']' || *in->at == '}');
        BT_TRY(bt_check_nesting(in->text, in->at, depth + level));
        if (!bt_code_take_string(in, idle))
            in->at += strchr("\"'`", *in->at) ? strcspn(in->at, "\n") : 1;
    } while (level > 0);
    return BTEXP_OK;
}

static bool is_number(const char *string) {
    return bt_read_cell(string, string, string + strlen(string)).kind == BT_CELL_NUMBER;
}

static btexp_status add_name(bt_heading **names, int64_t count, int64_t *room, const char *name) {
    BT_TRY(bt_grow(names, sizeof(bt_heading), count, room));
    stpcpy((*names)[count], name);
    return BTEXP_OK;
}

/* They are kept as the labels of an array that has no numbers. */
static btexp_status read_strings(bt_code *in, bt_array *array) {
    const char *closer = *in->at++ == '[' ? "]" : "}";
    int64_t count = 0, room = 0;
    for (bt_heading content; !bt_code_take_next(in, closer); count++) {
        if (!bt_code_take_string(in, content))
            return bt_code_refuse_word(in);
        BT_TRY(add_name(&array->labels, count, &room, content));
        BT_TRY(pass_separator(in, closer));
    }
    array->rows = count;
    return BTEXP_OK;
}

typedef struct {
    int64_t rows, columns, heading_room, label_room;
} records;

/* The first string of a row is its label. */
static btexp_status read_record(bt_code *in, records *read) {
    bt_array *table = in->array;
    bt_heading key, content = "", label = "";
    int64_t column = 0;
    while (!bt_code_take_next(in, "}")) {
        double value;
        if (!bt_code_take_key(in, ":", key))
            return bt_code_refuse_word(in);
        if (!bt_code_take_string(in, *label ? content : label)) {
            if (read->rows == 0)
                BT_TRY(add_name(&table->headings, read->columns++, &read->heading_room, key));
            if (column == read->columns || strcmp(table->headings[column++], key) != 0)
                return bt_code_refuse(in, is_odd_records);
            BT_TRY(bt_code_read_number(in, &value));
            BT_TRY(bt_code_append(in, value));
        } else if (is_number(*content ? content : label)) {
            return bt_code_refuse(in, is_odd_records);
        }
        BT_TRY(pass_separator(in, "}"));
    }
    if (table->labels || (read->rows == 0 && *label))
        BT_TRY(add_name(&table->labels, read->rows, &read->label_room, label));
    read->rows++;
    return column == read->columns ? BTEXP_OK : bt_code_refuse(in, is_odd_records);
}

/* [{"size": 1, "rate": 0.2}, ...] is a table. */
static btexp_status read_records(bt_code *in, bt_array *table) {
    records read = {0};
    in->array = table, in->count = in->capacity = 0;
    for (in->at++; !bt_code_take_next(in, "]");) {
        BT_TRY(bt_code_take(in, "{") ? read_record(in, &read) : bt_code_refuse_word(in));
        BT_TRY(pass_separator(in, "]"));
    }
    table->defect = read.columns ? NULL : bt_is_not_numeric;
    bt_array_set_sizes(table, BT_ORDER_C, 2, (int64_t[]){read.rows, read.columns});
    if (table->defect)
        bt_array_release(table);
    return BTEXP_OK;
}

/* A list that is no array of numbers matters only if it is asked for, so it gets a defect. */
static btexp_status read_other_list(bt_code *in, int depth, bool of_objects, bt_array *array) {
    bt_code attempt = {.text = in->at, .at = in->at}; /* a failure counts no lines before it */
    array->defect = bt_is_not_numeric;
    btexp_status status =
        of_objects ? read_records(&attempt, array) : read_strings(&attempt, array);
    if (status != BTEXP_ERROR_INPUT) {
        in->at = attempt.at;
        return status;
    }
    bt_array_release(array);
    array->defect = of_objects ? is_odd_records : bt_is_not_numeric;
    return skip_brackets(in, depth);
}

static btexp_status read_member(bt_code *in, int depth, bt_array *array) {
    bt_heading string = "";
    if (take_text(in, string)) {
        array->defect = bt_is_not_numeric;
        return BTEXP_OK;
    }
    if (*in->at != '[' && *in->at != '{')
        return bt_code_read_array(in, array);
    bt_code first = *in;
    int levels = 0;
    while (!bt_code_opens_object(first) &&
           (bt_code_take(&first, "[") || bt_code_take(&first, "{"))) {
        BT_TRY(bt_check_nesting(in->text, first.at, depth + ++levels));
        bt_code_skip_space(&first, true);
    }
    bool of_objects = bt_code_opens_object(first);
    if (of_objects || bt_code_take_string(&first, string) || bt_code_take(&first, "null")) {
        BT_TRY(read_other_list(in, depth, of_objects, array));
        array->defect = is_number(string) ? "has its numbers in quotes" : array->defect;
        return BTEXP_OK;
    }
    return bt_code_read_array(in, array);
}

static const char *key_of(const bt_array *member, const char *parent) {
    size_t length = strlen(parent);
    return length < strlen(member->name) ? member->name + length + (length > 0) : "";
}

static void keep_as(bt_catalog *catalog, bt_array *first, bt_array kept, const char *name) {
    while (catalog->arrays + catalog->count > first)
        bt_array_release(&catalog->arrays[--catalog->count]);
    stpcpy(kept.name, name);
    catalog->arrays[catalog->count++] = kept;
}

/* pandas writes a column as {"0": a, "1": b, ...}. */
static btexp_status fold_column(bt_catalog *catalog, bt_array *first, int64_t count,
                                const char *name) {
    for (int64_t index = 0; index < count; index++) {
        char key[24];
        snprintf(key, sizeof key, "%" PRId64, index);
        if (first[index].defect || first[index].dimension_count > 0 ||
            strcmp(key_of(&first[index], name), key) != 0)
            return BTEXP_OK;
    }
    bt_array column = {0};
    bt_array_set_sizes(&column, BT_ORDER_C, 1, &count);
    BT_TRY(bt_new_zeros(count, &column.values));
    for (int64_t index = 0; index < count; index++)
        column.values[index] = first[index].values[0];
    keep_as(catalog, first, column, name);
    return BTEXP_OK;
}

/* pandas' orient="split": {"columns": [...], "index": [...], "data": [[...]]}. */
static void fold_split_table(bt_catalog *catalog, bt_array *first, int64_t count,
                             const char *name) {
    bt_array *data = first + count - 1, *index = count == 3 ? first + 1 : NULL;
    if (count > 3 || strcmp(key_of(first, name), "columns") != 0 ||
        strcmp(key_of(data, name), "data") != 0 || data->defect || data->dimension_count != 2 ||
        data->headings || data->labels || first->rows != data->columns ||
        (index && (strcmp(key_of(index, name), "index") != 0 || index->rows != data->rows)))
        return;
    bt_array table = *data;
    data->values = NULL;
    table.headings = first->labels, first->labels = NULL;
    if (index)
        table.labels = index->labels, index->labels = NULL;
    keep_as(catalog, first, table, name);
}

static btexp_status list_members(bt_code *in, notation object, const char *name, int depth,
                                 bt_catalog *catalog) {
    int64_t before = catalog->count;
    while (!bt_code_take_next(in, object.closer)) {
        bt_heading key;
        char member[BT_NAME_SIZE];
        if (!bt_code_take_key(in, object.after_key, key))
            return bt_code_refuse_word(in);
        bt_name_member(member, name, key, strlen(key));
        in->in_call = *object.after_key != ','; /* in MATLAB a new line starts a row */
        BT_TRY(bt_code_list_value(in, member, depth + 1, catalog));
        BT_TRY(pass_separator(in, object.closer));
    }
    in->in_call = false;
    fold_split_table(catalog, catalog->arrays + before, catalog->count - before, name);
    return fold_column(catalog, catalog->arrays + before, catalog->count - before, name);
}

btexp_status bt_code_list_value(bt_code *in, const char *name, int depth, bt_catalog *catalog) {
    BT_TRY(bt_check_nesting(in->text, in->at, depth));
    notation object;
    if (take_object(in, &object))
        return list_members(in, object, name, depth, catalog);
    bt_array *array;
    BT_TRY(bt_catalog_add(catalog, name, &array));
    BT_TRY(read_member(in, depth, array));
    if (array->defect == bt_is_empty && depth > 0)
        array->defect = bt_is_not_numeric;
    return BTEXP_OK;
}
