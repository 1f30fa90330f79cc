/* MATLAB's formats 5 to 7, through matio. Version 7.3 is HDF5, and is read as that. */
#include "io/readers.h"

#ifndef BT_HAVE_MATIO

btexp_status bt_list_mat(const char *path, bt_catalog *catalog) {
    (void)path, (void)catalog;
    return BT_BAD_INPUT(
        "this btexp was built without matio, and reads .mat files of versions 4 and 7.3 "
        "only; save with -v7.3 in MATLAB or -hdf5 in Octave");
}

#else

#include "io/binary/mat_layout.h"
#include "io/binary/sparse.h"
#include "io/names.h"
#include <matio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST_STRUCT = 8 };

/* The way to an array: a variable, and then a field of each struct. */
typedef struct {
    int64_t variable;
    int depth, fields[DEEPEST_STRUCT];
} route;

typedef struct {
    char *name;
    double bytes; /* of its dense members, if it is a struct */
} listed_variable;

typedef struct {
    mat_t *file;
    listed_variable *variables;
    route *routes; /* by the arrays' places */
    int64_t variable_count, variable_capacity, route_count, route_capacity;
    matvar_t *held; /* matio reads a struct whole, so the last one is kept for its other members */
    int64_t held_variable;
} reader;

/* matio tells of damaged data only in its log, and may still return a variable. */
static _Thread_local char complaint[160];

static void note_complaint(int level, char *message) { // NOLINT(readability-non-const-parameter)
    if (level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL) && !complaint[0])
        bt_printable(complaint, sizeof complaint, message, strlen(message));
}

static void listen_to_matio(void) {
    complaint[0] = '\0';
    Mat_LogInitFunc("btexp", note_complaint);
}

static btexp_status refuse_damage(const char *what) {
    return BT_BAD_INPUT("%s is damaged%s%s", what, complaint[0] ? ": " : "", complaint);
}

static double number_at(const void *data, enum matio_types type, int64_t index) {
    switch (type) {
    case MAT_T_DOUBLE:
        return ((const double *)data)[index];
    case MAT_T_SINGLE:
        return ((const float *)data)[index];
    case MAT_T_INT64:
        return (double)((const int64_t *)data)[index];
    case MAT_T_UINT64:
        return (double)((const uint64_t *)data)[index];
    case MAT_T_INT32:
        return ((const int32_t *)data)[index];
    case MAT_T_UINT32:
        return ((const uint32_t *)data)[index];
    case MAT_T_INT16:
        return ((const int16_t *)data)[index];
    case MAT_T_UINT16:
        return ((const uint16_t *)data)[index];
    case MAT_T_INT8:
        return ((const int8_t *)data)[index];
    default:
        return ((const uint8_t *)data)[index];
    }
}

static double index_at(const void *data, int64_t index) {
    return data ? (double)((const uint32_t *)data)[index] : -1;
}

static double sparse_entry_at(const void *data, int64_t index) {
    const matvar_t *variable = data;
    return number_at(((const mat_sparse_t *)variable->data)->data, variable->data_type, index);
}

static double dense_entry_at(const void *data, int64_t index) {
    const matvar_t *variable = data;
    return number_at(variable->data, variable->data_type, index);
}

static void set_sizes(const matvar_t *variable, bt_array *array) {
    int64_t sizes[4] = {0};
    int count = variable->dims ? variable->rank : 1;
    while (count > 3 && variable->dims[count - 1] == 1)
        count--;
    for (int axis = 0; variable->dims && axis < count && axis < 4; axis++)
        sizes[axis] = (int64_t)variable->dims[axis];
    bt_array_set_sizes(array, BT_ORDER_MATLAB, count < 0 ? 4 : count, sizes);
}

static bt_array describe_matrix(const matvar_t *variable) {
    bt_array matrix = {.defect = bt_is_not_numeric};
    if (variable && variable->class_type >= MAT_C_SPARSE && variable->class_type <= MAT_C_UINT64) {
        matrix.defect = variable->isComplex ? bt_is_complex : NULL;
        matrix.is_sparse = variable->class_type == MAT_C_SPARSE;
        set_sizes(variable, &matrix);
    }
    return matrix;
}

static bt_array describe(const matvar_t *variable) {
    if (variable->class_type != MAT_C_CELL)
        return describe_matrix(variable);
    bt_array grid = {0}, series = {.defect = bt_is_odd_cell};
    set_sizes(variable, &grid);
    int64_t count = bt_array_size(&grid);
    matvar_t *const *cells = variable->data;
    if (!cells || count == 0 || variable->nbytes / sizeof(matvar_t *) != (size_t)count ||
        (count != grid.rows && count != grid.columns && count != grid.blocks))
        return series;
    bt_array first = describe_matrix(cells[0]);
    for (int64_t h = 0; h < count; h++) {
        bt_array matrix = describe_matrix(cells[h]);
        if (matrix.defect == bt_is_complex)
            return matrix;
        if (matrix.defect || matrix.blocks != 1 || matrix.rows != first.rows ||
            matrix.columns != first.columns)
            return series;
    }
    series.defect = NULL;
    series.is_sparse = first.is_sparse;
    bt_array_set_sizes(&series, BT_ORDER_MATLAB, 3, (int64_t[]){first.rows, first.columns, count});
    return series;
}

/* `blocks` of them, from block `first` on. */
static btexp_status put_numbers(const matvar_t *variable, int64_t first, int64_t blocks,
                                bt_destination target) {
    const bt_array *array = target.array;
    int64_t size = (int64_t)Mat_SizeOf(variable->data_type),
            count = blocks * array->rows * array->columns;
    if (!variable->data || size == 0 || variable->data_type > MAT_T_UINT64)
        return refuse_damage(array->name);
    if (variable->class_type == MAT_C_SPARSE) {
        const mat_sparse_t *sparse = variable->data;
        bt_sparse_columns matrix = {{sparse->jc, sparse->njc, index_at},
                                    {sparse->ir, sparse->nir, index_at},
                                    {variable, sparse->data ? sparse->ndata : 0, sparse_entry_at}};
        return blocks == 1 ? bt_put_sparse_columns(matrix, first, target)
                           : refuse_damage(array->name);
    }
    if ((int64_t)variable->nbytes / size != count)
        return refuse_damage(array->name);
    return bt_put_dense_columns((bt_numbers){variable, count, dense_entry_at}, first, target);
}

static btexp_status put_variable(const matvar_t *variable, bt_destination target) {
    const bt_array *array = target.array;
    bt_array seen = describe(variable);
    if (seen.defect || seen.blocks != array->blocks || seen.rows != array->rows ||
        seen.columns != array->columns || seen.is_sparse != array->is_sparse)
        return refuse_damage(array->name);
    if (variable->class_type != MAT_C_CELL)
        return put_numbers(variable, 0, array->blocks, target);
    for (int64_t h = 0; h < array->blocks; h++)
        BT_TRY(put_numbers(((matvar_t **)variable->data)[h], h, 1, target));
    return BTEXP_OK;
}

/* 0 for all but a struct of one element. */
static int field_count(matvar_t *variable) {
    if (!variable || variable->class_type != MAT_C_STRUCT || !variable->data)
        return 0;
    unsigned count = Mat_VarGetNumberOfFields(variable);
    return variable->nbytes == count * sizeof(matvar_t *) ? (int)count : 0;
}

static matvar_t *field_of(matvar_t *variable, int field) {
    return field < field_count(variable) ? ((matvar_t **)variable->data)[field] : NULL;
}

static void let_go(reader *state) {
    Mat_VarFree(state->held);
    state->held = NULL;
}

static btexp_status read_whole(bt_catalog *catalog, bt_destination target) {
    reader *state = catalog->state;
    const route *way = &state->routes[target.array->place];
    listen_to_matio();
    if (!state->held || state->held_variable != way->variable) {
        const listed_variable *listed = &state->variables[way->variable];
        double bytes = target.values ? (double)bt_array_size(target.array) * sizeof(double) : 0;
        let_go(state);
        BT_TRY(bt_check_room(bytes + (way->depth ? listed->bytes : bytes))); /* matio's own copy */
        state->held = Mat_VarRead(state->file, listed->name);
        state->held_variable = way->variable;
    }
    matvar_t *variable = state->held;
    for (int depth = 0; depth < way->depth; depth++)
        variable = field_of(variable, way->fields[depth]);
    btexp_status status = variable && !complaint[0] ? put_variable(variable, target)
                                                    : refuse_damage(target.array->name);
    if (way->depth == 0 || status != BTEXP_OK)
        let_go(state);
    return status;
}

static void close_file(void *data) {
    reader *state = data;
    let_go(state);
    if (state->file)
        Mat_Close(state->file);
    for (int64_t index = 0; index < state->variable_count; index++)
        free(state->variables[index].name);
    free(state->variables), free(state->routes), free(state);
}

static btexp_status list_array(const matvar_t *variable, const char *name, route way,
                               bt_catalog *catalog) {
    reader *state = catalog->state;
    bt_array *array, described = describe(variable);
    BT_TRY(bt_grow(&state->routes, sizeof way, state->route_count, &state->route_capacity));
    BT_TRY(bt_catalog_add(catalog, name, &array));
    memcpy(described.name, array->name, sizeof array->name);
    *array = described;
    array->whole_only = true;
    array->place = state->route_count++;
    state->routes[array->place] = way;
    if (!array->defect && !array->is_sparse)
        state->variables[way.variable].bytes += (double)bt_array_size(array) * sizeof(double);
    return BTEXP_OK;
}

static btexp_status list_members(matvar_t *variable, const char *name, route way,
                                 bt_catalog *catalog) {
    int count = way.depth < DEEPEST_STRUCT ? field_count(variable) : 0;
    if (count == 0)
        return list_array(variable, name, way, catalog);
    char *const *fields = Mat_VarGetStructFieldnames(variable);
    way.depth++;
    for (int field = 0; fields && field < count; field++) {
        char member[BT_NAME_SIZE];
        way.fields[way.depth - 1] = field;
        if (field_of(variable, field) && fields[field] &&
            snprintf(member, sizeof member, "%s.%s", name, fields[field]) < BT_NAME_SIZE)
            BT_TRY(list_members(field_of(variable, field), member, way, catalog));
    }
    return BTEXP_OK;
}

static btexp_status list_variable(matvar_t *variable, bt_catalog *catalog) {
    if (!variable->name || !variable->name[0]) /* MATLAB's own data about objects */
        return BTEXP_OK;
    reader *state = catalog->state;
    BT_TRY(bt_grow(&state->variables, sizeof(listed_variable), state->variable_count,
                   &state->variable_capacity));
    route way = {.variable = state->variable_count++};
    state->variables[way.variable] = (listed_variable){strdup(variable->name), 0};
    if (!state->variables[way.variable].name)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    return list_members(variable, variable->name, way, catalog);
}

/* How many short strings a cell array holds; 0 if it holds anything else. */
static int64_t count_strings(const matvar_t *variable) {
    if (!variable || variable->class_type != MAT_C_CELL || !variable->data)
        return 0;
    matvar_t *const *cells = variable->data;
    int64_t count = (int64_t)(variable->nbytes / sizeof(matvar_t *));
    for (int64_t at = 0; at < count; at++)
        if (!cells[at] || cells[at]->class_type != MAT_C_CHAR || cells[at]->rank != 2 ||
            !cells[at]->dims || cells[at]->dims[0] != 1 || cells[at]->dims[1] >= sizeof(bt_heading))
            return 0;
    return count <= BT_MOST_LISTED_NAMES ? count : 0;
}

/* MATLAB stores 16 bits a character, of which only ASCII is taken. */
static bool copy_string(const matvar_t *string, bt_heading name) {
    bt_heading narrow;
    bool is_wide = string->data_type == MAT_T_UINT16 || string->data_type == MAT_T_UTF16;
    size_t length = string->nbytes / (is_wide ? 2 : 1);
    if (!string->data || length >= sizeof narrow || (!is_wide && string->data_size != 1))
        return false;
    for (size_t at = 0; is_wide && at < length; at++) {
        uint16_t character = ((const uint16_t *)string->data)[at];
        if (character >= 0x80)
            return false;
        narrow[at] = (char)character;
    }
    bt_printable(name, sizeof(bt_heading), is_wide ? narrow : string->data, length);
    return true;
}

/* A cell array of strings may name the phases. */
static btexp_status take_names(mat_t *file, bt_array *array) {
    matvar_t *variable = Mat_VarRead(file, array->name);
    int64_t count = count_strings(variable), copied = 0;
    btexp_status status = count ? bt_new_names(count, &array->labels) : BTEXP_OK;
    while (status == BTEXP_OK && copied < count &&
           copy_string(((matvar_t **)variable->data)[copied], array->labels[copied]))
        copied++;
    array->rows = copied == count ? count : 0;
    Mat_VarFree(variable);
    return status;
}

btexp_status bt_list_mat(const char *path, bt_catalog *catalog) {
    BT_TRY(bt_check_mat_layout(path));
    BT_TRY(bt_catalog_start(catalog, sizeof(reader), NULL, close_file));
    catalog->read_whole = read_whole;
    reader *state = catalog->state;
    listen_to_matio();
    if (!(state->file = Mat_Open(path, MAT_ACC_RDONLY)))
        return refuse_damage("this .mat file");
    int64_t names = -1;
    for (matvar_t *variable; (variable = Mat_VarReadNextInfo(state->file));) {
        if (variable->name && count_strings(variable) &&
            bt_meaning_in(BT_IN_ANY_TABLE, variable->name) == BT_NAME_INDEX)
            names = catalog->count;
        btexp_status status = list_variable(variable, catalog);
        Mat_VarFree(variable);
        BT_TRY(status);
    }
    if (names >= 0)
        BT_TRY(take_names(state->file, &catalog->arrays[names]));
    return complaint[0] ? refuse_damage("this .mat file") : BTEXP_OK;
}

#endif
