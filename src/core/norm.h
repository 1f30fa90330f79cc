/* The infinity norm of a small real matrix in row-major order. */
#ifndef BT_CORE_NORM_H
#define BT_CORE_NORM_H

#include <math.h>
#include <stdint.h>

/* Infinite if the matrix holds a NaN. */
static inline double bt_largest_row_sum(int rows, int columns, const double *matrix) {
    double largest = 0;
    for (int64_t i = 0; i < rows; i++) {
        double sum = 0;
        for (int j = 0; j < columns; j++)
            sum += fabs(matrix[i * columns + j]);
        largest = sum <= largest ? largest : (isnan(sum) ? INFINITY : sum);
    }
    return largest;
}

static inline double bt_block_norm(int m, const double *block) {
    return bt_largest_row_sum(m, m, block);
}

#endif
