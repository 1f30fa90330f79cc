/* Compressed sparse columns, as MATLAB and Octave store them. */
#ifndef BT_IO_BINARY_SPARSE_H
#define BT_IO_BINARY_SPARSE_H

#include "io/catalog.h"

/* A column of numbers of any type. */
typedef struct {
    const void *data;
    int64_t count;
    double (*at)(const void *data, int64_t index);
} bt_numbers;

/* Writes the entries into zeros, by columns. False if an index is out of range. */
static inline bool bt_expand_sparse(int64_t rows, int64_t columns, bt_numbers column_starts,
                                    bt_numbers row_indices, bt_numbers entries, double *values) {
    if (column_starts.count != columns + 1)
        return false;
    for (int64_t column = 0; column < columns; column++) {
        double first = column_starts.at(column_starts.data, column);
        double end = column_starts.at(column_starts.data, column + 1);
        if (!(first >= 0 && first <= end && end <= (double)row_indices.count &&
              end <= (double)entries.count))
            return false;
        for (int64_t index = (int64_t)first; index < (int64_t)end; index++) {
            double row = row_indices.at(row_indices.data, index);
            if (!(row >= 0 && row < (double)rows))
                return false;
            values[column * rows + (int64_t)row] += entries.at(entries.data, index);
        }
    }
    return true;
}

static inline double bt_double_at(const void *data, int64_t index) {
    return ((const double *)data)[index];
}

#endif
