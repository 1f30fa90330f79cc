/* Blocks of matrices of cells. A cell is a complex number at each of NODES_AT_ONCE nodes.
 *
 * The headers of this folder are the algorithm, for any kind of cell. A source that includes them
 * first defines `cell` with its members re and im of type `real`, and the operations on `real`
 * that are used below; afterwards it defines `multiply`. */
#ifndef BT_KERNELS_LAYERS_VIEW_H
#define BT_KERNELS_LAYERS_VIEW_H

#include "kernels/layers/states.h"
#include <math.h>
#include <string.h>

typedef struct {
    cell *at;
    int rows, columns, pitch;
} view;

/* product = left right, added to what it holds if `keep`. No size is zero. */
static void multiply(view product, view left, view right, bool keep);

static inline cell *row_of(view matrix, int row) {
    return matrix.at + (size_t)row * matrix.pitch;
}

static inline view rows_of(view matrix, bt_span rows) {
    return (view){row_of(matrix, rows.first), rows.count, matrix.columns, matrix.pitch};
}

static inline view columns_of(view matrix, bt_span columns) {
    return (view){matrix.at + columns.first, matrix.rows, columns.count, matrix.pitch};
}

static inline view columns_from(view matrix, int first) {
    return columns_of(matrix, (bt_span){first, matrix.columns - first});
}

static inline view column_of(view matrix, int column) {
    return columns_of(matrix, (bt_span){column, 1});
}

static inline view block_of(view matrix, bt_span rows, bt_span columns) {
    return columns_of(rows_of(matrix, rows), columns);
}

/* An odd pitch keeps the rows out of each other's cache sets. */
static inline view shaped(cell *at, int rows, int columns) {
    return (view){at, rows, columns, columns | 1};
}

static inline view take_matrix(bt_arena *arena, int rows, int columns) {
    return shaped(bt_arena_take(arena, (int64_t)rows * (columns | 1), sizeof(cell)), rows, columns);
}

static inline cell constant(double x) {
    return (cell){spread(x), spread(0)};
}

static inline cell plus(cell a, cell b) {
    return (cell){a.re + b.re, a.im + b.im};
}

static inline cell minus(cell a, cell b) {
    return (cell){a.re - b.re, a.im - b.im};
}

static inline cell times(cell a, cell b) {
    return (cell){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline cell scaled(cell a, real factor) {
    return (cell){a.re * factor, a.im * factor};
}

/* Between |a| and 1.42 |a|. */
static inline real size_of(cell a) {
    return magnitude(a.re) + magnitude(a.im);
}

static inline cell reciprocal(cell a) {
    real scale = 1 / size_of(a);
    a = scaled(a, scale);
    return scaled((cell){a.re, -a.im}, scale / (a.re * a.re + a.im * a.im));
}

static inline cell sum_of(const cell *row, int count) {
    cell sum = constant(0);
    for (int j = 0; j < count; j++)
        sum = plus(sum, row[j]);
    return sum;
}

static inline void clear(view matrix) {
    for (int i = 0; i < matrix.rows; i++)
        memset(row_of(matrix, i), 0, matrix.columns * sizeof(cell));
}

static inline void set_scaled(view target, view source, real factor) {
    for (int i = 0; i < target.rows; i++) {
        cell *to = row_of(target, i);
        const cell *from = row_of(source, i);
        for (int j = 0; j < target.columns; j++)
            to[j] = scaled(from[j], factor);
    }
}

static inline void copy(view target, view source) {
    set_scaled(target, source, spread(1));
}

static inline void add_scaled(view target, view source, real factor) {
    for (int i = 0; i < target.rows; i++) {
        cell *to = row_of(target, i);
        const cell *from = row_of(source, i);
        for (int j = 0; j < target.columns; j++)
            to[j] = plus(to[j], scaled(from[j], factor));
    }
}

/* The column `target` gains the row sums of `source`, times the factor. */
static inline void add_row_sums(view target, view source, real factor) {
    for (int i = 0; i < target.rows; i++)
        *row_of(target, i) =
            plus(*row_of(target, i), scaled(sum_of(row_of(source, i), source.columns), factor));
}

static inline void add_product(view sum, view left, view right) {
    if (sum.rows > 0 && sum.columns > 0 && left.columns > 0)
        multiply(sum, left, right, true);
}

static inline void set_product(view product, view left, view right) {
    if (product.rows > 0 && product.columns > 0 && left.columns > 0)
        multiply(product, left, right, false);
    else
        clear(product);
}

/* Scales `source` by a power of two to a norm near 1, into `target`; returns what was taken out. */
static inline real normalise(view target, view source) {
    real norm = spread(0x1p-1000);
    for (int i = 0; i < source.rows; i++) {
        const cell *row = row_of(source, i);
        real sum = spread(0);
        for (int j = 0; j < source.columns; j++)
            sum += size_of(row[j]);
        norm = larger(norm, sum);
    }
    real exponent = exponent_of(norm);
    set_scaled(target, source, two_to_the(-exponent));
    return exponent;
}

#endif
