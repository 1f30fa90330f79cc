#include "io/binary/sparse.h"

btexp_status bt_refuse_damaged(const bt_array *array) {
    return BT_BAD_INPUT("%s cannot be read: it is damaged", array->name);
}

static double number(bt_numbers numbers, int64_t index) {
    return numbers.at(numbers.data, index);
}

btexp_status bt_put_sparse_columns(bt_sparse_columns matrix, int64_t block, bt_destination target) {
    const bt_array *array = target.array;
    if (matrix.starts.count != array->columns + 1)
        return bt_refuse_damaged(array);
    for (int64_t column = 0; column < array->columns; column++) {
        double first = number(matrix.starts, column), end = number(matrix.starts, column + 1);
        if (!(first >= 0 && first <= end && end <= (double)matrix.rows.count &&
              end <= (double)matrix.values.count))
            return bt_refuse_damaged(array);
        for (int64_t index = (int64_t)first; index < (int64_t)end; index++) {
            double row = number(matrix.rows, index);
            if (!(row >= 0 && row < (double)array->rows))
                return bt_refuse_damaged(array);
            BT_TRY(bt_put(target,
                          (bt_entry){block, (int64_t)row, column, number(matrix.values, index)}));
        }
    }
    return BTEXP_OK;
}

btexp_status bt_put_dense_columns(bt_numbers matrix, int64_t block, bt_destination target) {
    int64_t rows = target.array->rows;
    if (target.values) {
        double *values = target.values + block * rows * target.array->columns;
        for (int64_t index = 0; index < matrix.count; index++)
            values[index] = number(matrix, index);
        return BTEXP_OK;
    }
    for (int64_t index = 0; index < matrix.count; index++)
        BT_TRY(bt_entries_add(
            target.entries, (bt_entry){block, index % rows, index / rows, number(matrix, index)}));
    return BTEXP_OK;
}
