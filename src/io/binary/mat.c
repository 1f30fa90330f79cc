/* MATLAB's formats up to version 7, through matio. Version 7.3 is HDF5, and is read as that. */
#include "io/readers.h"

#ifndef BT_HAVE_MATIO

btexp_status bt_list_mat(const char *path, bt_catalog *catalog) {
    (void)path, (void)catalog;
    return BT_BAD_INPUT("this btexp was built without matio, and reads .mat files of version 7.3 "
                        "only; save with -v7.3 in MATLAB or -hdf5 in Octave");
}

#else

#include "io/binary/mat_layout.h"
#include "io/binary/sparse.h"
#include <matio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    mat_t *file;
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

static btexp_status read_whole(bt_catalog *catalog, bt_destination target) {
    const reader *state = catalog->state;
    if (target.values) /* matio has its own copy */
        BT_TRY(bt_check_room(2 * (double)bt_array_size(target.array) * sizeof(double)));
    listen_to_matio();
    matvar_t *variable = Mat_VarRead(state->file, target.array->name);
    btexp_status status = variable && !complaint[0] ? put_variable(variable, target)
                                                    : refuse_damage(target.array->name);
    Mat_VarFree(variable);
    return status;
}

static void close_file(void *state) {
    if (((reader *)state)->file)
        Mat_Close(((reader *)state)->file);
    free(state);
}

static btexp_status list_variable(const matvar_t *variable, bt_catalog *catalog) {
    if (!variable->name || !variable->name[0]) /* MATLAB's own data about objects */
        return BTEXP_OK;
    bt_array *array, described = describe(variable);
    BT_TRY(bt_catalog_add(catalog, variable->name, &array));
    memcpy(described.name, array->name, sizeof array->name);
    *array = described;
    array->whole_only = true;
    return BTEXP_OK;
}

btexp_status bt_list_mat(const char *path, bt_catalog *catalog) {
    BT_TRY(bt_check_mat_layout(path));
    BT_TRY(bt_catalog_start(catalog, sizeof(reader), NULL, close_file));
    catalog->read_whole = read_whole;
    reader *state = catalog->state;
    listen_to_matio();
    if (!(state->file = Mat_Open(path, MAT_ACC_RDONLY)))
        return refuse_damage("this .mat file");
    for (matvar_t *variable; (variable = Mat_VarReadNextInfo(state->file));) {
        btexp_status status = list_variable(variable, catalog);
        Mat_VarFree(variable);
        BT_TRY(status);
    }
    return complaint[0] ? refuse_damage("this .mat file") : BTEXP_OK;
}

#endif
