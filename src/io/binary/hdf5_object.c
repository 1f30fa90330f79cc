#include "io/binary/hdf5_object.h"

#include "core/memory/limit.h"
#include "io/binary/hdf5_storage.h"
#include "io/binary/sparse.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Free the numbers in any case. */
static btexp_status read_all(hid_t dataset, bt_numbers *numbers) {
    bt_hdf5_storage storage = {0};
    int64_t count = bt_hdf5_count(dataset);
    double *values = NULL;
    btexp_status status = bt_hdf5_survey(dataset, &storage);
    if (status == BTEXP_OK)
        status = bt_new_zeros(count, &values);
    if (status == BTEXP_OK && storage.chunk > BT_SMALL_CHUNK)
        status = bt_hdf5_check_chunks(&storage, bt_memory_available(MPI_COMM_SELF));
    if (status == BTEXP_OK)
        status = bt_hdf5_read_stored(dataset, &storage, 0, count, values);
    *numbers = (bt_numbers){values, status == BTEXP_OK ? count : 0, bt_double_at};
    return status;
}

/* The same for a dataset of a group, which is empty if it is absent. */
static btexp_status read_member(hid_t group, const char *name, bt_numbers *numbers) {
    hid_t dataset = H5Dopen2(group, name, H5P_DEFAULT);
    *numbers = (bt_numbers){0};
    btexp_status status = dataset < 0 ? BTEXP_OK : read_all(dataset, numbers);
    bt_hdf5_close(dataset);
    return status;
}

static int64_t as_size(double value) {
    return value >= 0 && value < 0x1p62 ? (int64_t)value : 0;
}

static int64_t member_size(hid_t group, const char *name, int64_t index) {
    bt_numbers numbers;
    read_member(group, name, &numbers);
    int64_t size = index < numbers.count ? as_size(bt_double_at(numbers.data, index)) : 0;
    free((void *)numbers.data);
    return size;
}

static int64_t member_count(hid_t group, const char *name) {
    hid_t dataset = H5Dopen2(group, name, H5P_DEFAULT);
    int64_t count = bt_hdf5_count(dataset);
    bt_hdf5_close(dataset);
    return count;
}

static void describe_dense(bt_hdf5_variable found, bt_array *array) {
    hsize_t stored[H5S_MAX_RANK];
    int64_t sizes[H5S_MAX_RANK];
    hid_t space = H5Dget_space(found.body), creation = H5Dget_create_plist(found.body);
    int count = H5Sget_simple_extent_dims(space, stored, NULL);
    for (int axis = 0; axis < count; axis++)
        sizes[axis] = (int64_t)stored[found.dialect == BT_PLAIN ? axis : count - 1 - axis];
    if (count < 0 ||
        (H5Pget_layout(creation) != H5D_VIRTUAL && H5Dget_storage_size(found.body) == 0))
        array->defect = "has a shape but no data: its numbers were never written";
    bt_array_set_sizes(array, found.dialect == BT_PLAIN ? BT_ORDER_C : BT_ORDER_MATLAB,
                       count < 0 ? 0 : count, sizes);
    bt_hdf5_close(creation);
    bt_hdf5_close(space);
}

static void describe_matrix(bt_hdf5_variable found, bt_array *array) {
    if (found.content == BT_DENSE) {
        describe_dense(found, array);
    } else if (found.content == BT_SPARSE) {
        bool octave = found.dialect == BT_OCTAVE;
        int64_t rows = octave ? member_size(found.body, "nr", 0)
                              : as_size(bt_hdf5_number_attribute(found.body, "MATLAB_sparse"));
        int64_t columns = member_count(found.body, octave ? "cidx" : "jc") - 1;
        bt_array_set_sizes(array, BT_ORDER_MATLAB, 2, (int64_t[]){rows, columns});
        array->whole_only = array->is_sparse = true;
    } else {
        static const char *const defects[] = {
            [BT_CELL] = bt_is_odd_cell,   [BT_STRUCT] = bt_is_not_numeric,
            [BT_COMPLEX] = bt_is_complex, [BT_EMPTY] = bt_is_empty,
            [BT_RANGE] = bt_is_implicit,  [BT_OTHER] = bt_is_not_numeric};
        array->defect = defects[found.content];
    }
}

static btexp_status read_matrix(bt_hdf5_variable found, int64_t block, bt_destination target) {
    bool octave = found.dialect == BT_OCTAVE, dense = found.content == BT_DENSE;
    bt_sparse_columns matrix = {0};
    btexp_status status = dense ? read_all(found.body, &matrix.values)
                                : read_member(found.body, "data", &matrix.values);
    if (status == BTEXP_OK && !dense)
        status = read_member(found.body, octave ? "cidx" : "jc", &matrix.starts);
    if (status == BTEXP_OK && !dense)
        status = read_member(found.body, octave ? "ridx" : "ir", &matrix.rows);
    if (status != BTEXP_OK)
        status = bt_hdf5_name_the_array(target.array, status);
    else
        status = dense ? bt_put_dense_columns(matrix.values, block, target)
                       : bt_put_sparse_columns(matrix, block, target);
    free((void *)matrix.starts.data), free((void *)matrix.rows.data),
        free((void *)matrix.values.data);
    return status;
}

/* 0 unless the cells form one row or column. */
static int64_t cell_count(bt_hdf5_variable cell) {
    bt_array grid = {0};
    if (cell.dialect == BT_MATLAB)
        describe_dense(cell, &grid);
    else if (member_count(cell.body, "dims") == 2)
        bt_array_set_sizes(
            &grid, BT_ORDER_MATLAB, 2,
            (int64_t[]){member_size(cell.body, "dims", 0), member_size(cell.body, "dims", 1)});
    int64_t count = bt_array_size(&grid);
    return count == grid.rows || count == grid.columns || count == grid.blocks ? count : 0;
}

static hid_t dereference(hid_t references, int64_t index) {
    hsize_t sizes[3], point[3], one = 1;
    hid_t space = H5Dget_space(references), memory = H5Screate_simple(1, &one, NULL);
    int rank = H5Sget_simple_extent_dims(space, sizes, NULL);
    for (int axis = 0; axis < rank; axis++)
        point[axis] = sizes[axis] > 1 ? index : 0;
    hobj_ref_t reference;
    bool read = H5Sselect_elements(space, H5S_SELECT_SET, 1, point) >= 0 &&
                H5Dread(references, H5T_STD_REF_OBJ, memory, space, H5P_DEFAULT, &reference) >= 0;
    bt_hdf5_close(memory);
    bt_hdf5_close(space);
    return read ? H5Rdereference2(references, H5P_DEFAULT, H5R_OBJECT, &reference)
                : H5I_INVALID_HID;
}

/* Octave names the elements _0, _1, ..., padded with zeros to the width of their count. */
static bt_hdf5_variable open_element(bt_hdf5_variable cell, int64_t index, int64_t count,
                                     bt_array *matrix) {
    char name[32];
    snprintf(name, sizeof name, "_%0*" PRId64, snprintf(NULL, 0, "%" PRId64, count), index);
    hid_t object = cell.dialect == BT_OCTAVE ? H5Oopen(cell.body, name, H5P_DEFAULT)
                                             : dereference(cell.body, index);
    bt_hdf5_variable element = bt_hdf5_open_variable(object);
    bt_hdf5_close(object);
    *matrix = (bt_array){0};
    describe_matrix(element, matrix);
    if (matrix->defect != bt_is_complex &&
        (matrix->defect || matrix->blocks != 1 || element.dialect == BT_PLAIN))
        matrix->defect = bt_is_odd_cell;
    return element;
}

void bt_hdf5_describe(hid_t object, bt_array *array) {
    bt_hdf5_variable found = bt_hdf5_open_variable(object);
    int64_t count = found.content == BT_CELL ? cell_count(found) : 0;
    if (found.content != BT_CELL) {
        describe_matrix(found, array);
    } else if (count == 0) {
        array->defect = bt_is_odd_cell;
    } else {
        bt_array first;
        bt_hdf5_close(open_element(found, 0, count, &first).body);
        array->defect = first.defect;
        array->is_sparse = first.is_sparse;
        array->whole_only = true;
        bt_array_set_sizes(array, BT_ORDER_MATLAB, 3,
                           (int64_t[]){first.rows, first.columns, count});
    }
    bt_hdf5_close(found.body);
}

hid_t bt_hdf5_open_numbers(hid_t file, const char *name, hid_t access) {
    char in_octave[PATH_MAX];
    snprintf(in_octave, sizeof in_octave, "%s/value", name);
    bool octave = H5Aexists_by_name(file, name, "OCTAVE_NEW_FORMAT", access) > 0;
    return H5Dopen2(file, octave ? in_octave : name, access);
}

static btexp_status read_element(bt_hdf5_variable cell, int64_t block, bt_destination target) {
    const bt_array *array = target.array;
    bt_array matrix;
    bt_hdf5_variable element = open_element(cell, block, array->blocks, &matrix);
    if (!matrix.defect && (matrix.rows != array->rows || matrix.columns != array->columns))
        matrix.defect = bt_is_odd_cell;
    btexp_status status = matrix.defect ? BT_BAD_INPUT("%s %s", array->name, matrix.defect)
                                        : read_matrix(element, block, target);
    bt_hdf5_close(element.body);
    return status;
}

btexp_status bt_hdf5_read_whole(hid_t object, bt_destination target) {
    bt_hdf5_variable found = bt_hdf5_open_variable(object);
    btexp_status status = found.content == BT_CELL ? BTEXP_OK : read_matrix(found, 0, target);
    for (int64_t h = 0; found.content == BT_CELL && h < target.array->blocks && status == BTEXP_OK;
         h++)
        status = read_element(found, h, target);
    bt_hdf5_close(found.body);
    return status;
}
