#include "methods/few_blocks/rounding.h"

#include "core/comm.h"
#include "core/norm.h"
#include "core/numbers.h"
#include "core/random.h"
#include <cblas.h>
#include <string.h>

bt_rounding bt_rounding_layout(const bt_tiles *tiles, bt_arena *arena) {
    int64_t m = tiles->m, length = tiles->blocks * m;
    bt_rounding rounding = {.tiles = tiles};
    rounding.probe = bt_arena_take(arena, m, sizeof(long double));
    rounding.image = bt_arena_take(arena, length, sizeof(long double));
    rounding.residual = bt_arena_take(arena, length, sizeof(long double));
    rounding.diagonals = bt_arena_take(arena, length, sizeof(double));
    rounding.row_squares = bt_arena_take(arena, length, sizeof(double));
    rounding.column_squares = bt_arena_take(arena, length, sizeof(double));
    rounding.left = bt_arena_take(arena, m, sizeof(double));
    rounding.right = bt_arena_take(arena, m, sizeof(double));
    return rounding;
}

/* sums += sign (the first `blocks` blocks) vector, from this rank's tiles. Rows go in pairs, since
 * loading a long double costs more than using it. */
static void add_images(const bt_tiles *tiles, const double *series, int blocks, int sign,
                       const long double *vector, long double *sums) {
    vector += tiles->first_column;
    sums += tiles->first_row;
    for (int h = 0; h < blocks; h++, sums += tiles->m)
        for (int i = 0; i < tiles->rows; i += 2) {
            bool paired = i + 1 < tiles->rows;
            const double *upper = series + bt_tile_row(tiles, h, i);
            const double *lower = series + bt_tile_row(tiles, h, i + paired);
            long double upper_sum = 0, lower_sum = 0;
            for (int j = 0; j < tiles->columns; j++) {
                upper_sum += upper[j] * vector[j];
                lower_sum += lower[j] * vector[j];
            }
            sums[i] += sign * upper_sum;
            if (paired)
                sums[i + 1] += sign * lower_sum;
        }
}

static void sum_over_ranks(const bt_tiles *tiles, long double *values, int64_t count) {
    bt_allreduce_as(tiles->comm, values, (int)count, MPI_LONG_DOUBLE, MPI_SUM);
}

/* Errors that lean one way follow the signs of the entries, so the first row's signs add them up.
 */
static void choose_probe(const bt_tiles *tiles, const double *square, long double *probe) {
    memset(probe, 0, tiles->m * sizeof *probe);
    for (int j = 0; tiles->first_row == 0 && j < tiles->columns; j++)
        probe[tiles->first_column + j] = square[j] < 0 ? -1 : 1;
    sum_over_ranks(tiles, probe, tiles->m);
}

/* sums += sign series vectors, where the last is a series too. */
static void add_product(const bt_tiles *tiles, const double *series, int sign,
                        const long double *vectors, long double *sums) {
    for (int64_t h = 0; h < tiles->blocks; h++)
        add_images(tiles, series, (int)(tiles->blocks - h), sign, vectors + h * tiles->m,
                   sums + h * tiles->m);
}

static bt_residual sizes_of(const bt_tiles *tiles, const long double *residual) {
    int n = tiles->blocks;
    int64_t m = tiles->m;
    bt_residual measured = {0, 0};
    for (int64_t i = 0; i < m; i++) {
        double sum = 0;
        for (int h = 0; h < n; h++) {
            double entry = (double)residual[h * m + i];
            sum += fabs(entry);
            measured.sum_of_squares += entry * entry;
        }
        measured.largest = fmax(measured.largest, sum);
    }
    return measured;
}

bt_residual bt_measure_square(bt_rounding *rounding, const double *series, const double *square) {
    const bt_tiles *tiles = rounding->tiles;
    int64_t length = (int64_t)tiles->blocks * tiles->m;
    long double *image = rounding->image, *residual = rounding->residual;
    choose_probe(tiles, square, rounding->probe);
    memset(image, 0, length * sizeof *image);
    memset(residual, 0, length * sizeof *residual);
    add_images(tiles, series, tiles->blocks, 1, rounding->probe, image);
    sum_over_ranks(tiles, image, length);
    add_images(tiles, square, tiles->blocks, 1, rounding->probe, residual);
    add_product(tiles, series, -1, image, residual);
    sum_over_ranks(tiles, residual, length);
    return sizes_of(tiles, residual);
}

bt_residual bt_measure_polynomial(bt_rounding *rounding, const double *x,
                                  const long double *coefficients, int degree,
                                  const double *value) {
    const bt_tiles *tiles = rounding->tiles;
    int64_t length = (int64_t)tiles->blocks * tiles->m;
    long double *image = rounding->image, *residual = rounding->residual;
    choose_probe(tiles, value, rounding->probe);
    for (int k = degree; k >= 0; k--) {
        memset(residual, 0, length * sizeof *residual);
        if (k < degree)
            add_product(tiles, x, 1, image, residual);
        if (k == 0)
            add_images(tiles, value, tiles->blocks, -1, rounding->probe, residual);
        sum_over_ranks(tiles, residual, length);
        for (int i = 0; i < tiles->m; i++)
            residual[i] += coefficients[k] * rounding->probe[i];
        memcpy(image, residual, length * sizeof *image);
    }
    return sizes_of(tiles, residual);
}

static void measure_lines(bt_rounding *rounding, const double *series) {
    const bt_tiles *tiles = rounding->tiles;
    int64_t m = tiles->m, length = tiles->blocks * m;
    bt_tiles_diagonal(tiles, series, tiles->blocks, rounding->diagonals);
    memset(rounding->row_squares, 0, length * sizeof(double));
    memset(rounding->column_squares, 0, length * sizeof(double));
    for (int h = 0; h < tiles->blocks; h++)
        for (int i = 0; i < tiles->rows; i++) {
            const double *row = series + bt_tile_row(tiles, h, i);
            double *columns = rounding->column_squares + h * m + tiles->first_column;
            int skipped = bt_tile_diagonal(tiles, i), after = skipped + 1;
            for (int j = 0; j < skipped; j++)
                columns[j] += row[j] * row[j];
            for (int j = after; j < tiles->columns; j++)
                columns[j] += row[j] * row[j];
            rounding->row_squares[h * m + tiles->first_row + i] =
                cblas_ddot(skipped, row, 1, row, 1) +
                cblas_ddot(tiles->columns - after, row + after, 1, row + after, 1);
        }
    bt_allreduce(tiles->comm, rounding->row_squares, length, MPI_SUM);
    bt_allreduce(tiles->comm, rounding->column_squares, length, MPI_SUM);
}

double bt_longest_line(bt_rounding *rounding, const double *series) {
    int64_t m = rounding->tiles->m, length = rounding->tiles->blocks * m;
    double longest = 0;
    measure_lines(rounding, series);
    for (int64_t i = 0; i < m; i++) {
        double sum = 0;
        for (int64_t at = i; at < length; at += m)
            sum += rounding->diagonals[at] * rounding->diagonals[at] +
                   fmax(rounding->row_squares[at], rounding->column_squares[at]);
        longest = fmax(longest, sum);
    }
    return sqrt(longest);
}

static void normalise(const bt_tiles *tiles, double *vector) {
    bt_allreduce(tiles->comm, vector, tiles->m, MPI_SUM);
    double largest = bt_largest_row_sum(tiles->m, 1, vector);
    for (int i = 0; largest > 0 && i < tiles->m; i++)
        vector[i] /= largest;
}

/* Of the power method. One may start almost at right angles to the direction that it seeks. */
enum { AIMING_ROUNDS = 3 };

enum { AIMING_STREAM = 1, FIRST_NOISE_STREAM = 2 };

/* If the first block is near x y^T, a change E moves its leading eigenvalue by y^T E x. */
void bt_aim_noise(bt_rounding *rounding, const double *result) {
    const bt_tiles *tiles = rounding->tiles;
    double *left = rounding->left, *right = rounding->right;
    for (int j = 0; j < tiles->m; j++)
        left[j] = bt_uniform(AIMING_STREAM, j);
    for (int round = 0; round < AIMING_ROUNDS; round++) {
        memset(right, 0, tiles->m * sizeof *right);
        cblas_dgemv(CblasRowMajor, CblasNoTrans, tiles->rows, tiles->columns, 1, result,
                    tiles->width, left + tiles->first_column, 1, 1, right + tiles->first_row, 1);
        normalise(tiles, right);
        memset(left, 0, tiles->m * sizeof *left);
        cblas_dgemv(CblasRowMajor, CblasTrans, tiles->rows, tiles->columns, 1, result, tiles->width,
                    right + tiles->first_row, 1, 1, left + tiles->first_column, 1);
        normalise(tiles, left);
    }
}

/* One rounding has a variance of at most 1/3. A sum of k terms of one sign has k/9 of its square;
 * with mixed signs, about 1/6 of the product of its factors' squared lengths. */
static const double one_rounding = 1.0 / 3, per_like_term = 1.0 / 9, of_mixed_terms = 1.0 / 6;

static void row_variance(const bt_rounding *rounding, const double *series, const double *square,
                         int h, int i, double *restrict variance) {
    const bt_tiles *tiles = rounding->tiles;
    int64_t m = tiles->m, at = bt_tile_row(tiles, h, i);
    int row = tiles->first_row + i, columns = tiles->columns, own = bt_tile_diagonal(tiles, i);
    const double *of_column = rounding->diagonals + tiles->first_column;
    double of_row = rounding->diagonals[row], like_terms = per_like_term * (double)(m + h);
    for (int j = 0; j < columns; j++) {
        double entry = square[at + j], summed = entry - (of_row + of_column[j]) * series[at + j];
        variance[j] = one_rounding * entry * entry + like_terms * summed * summed;
    }
    if (h == 0 && own >= 0) {
        double entry = square[at + own], summed = entry - of_row * of_row;
        variance[own] = one_rounding * entry * entry + like_terms * summed * summed;
    }
    for (int g = 0; g <= h; g++) {
        const double *lengths = rounding->column_squares + g * m + tiles->first_column;
        const double *factor = series + bt_tile_row(tiles, h - g, i), *right = of_column + g * m;
        double length = of_mixed_terms * rounding->row_squares[(h - g) * m + row];
        double left = rounding->diagonals[g * m + row];
        for (int j = 0; j < columns; j++)
            variance[j] += length * lengths[j] + one_rounding *
                                                     (left * left + right[j] * right[j]) *
                                                     factor[j] * factor[j];
    }
    /* The zeros of a triangular or banded block are exact. */
    for (int j = 0; j < columns; j++)
        variance[j] = square[at + j] == 0 && series[at + j] == 0 ? 0 : variance[j];
}

void bt_square_variance(bt_rounding *rounding, const double *series, const double *square,
                        double *variance) {
    const bt_tiles *tiles = rounding->tiles;
    measure_lines(rounding, series);
    for (int h = 0; h < tiles->blocks; h++)
        for (int i = 0; i < tiles->rows; i++)
            row_variance(rounding, series, square, h, i, variance + bt_tile_row(tiles, h, i));
}

void bt_raise_variance(const bt_tiles *tiles, bt_residual measured, double *variance) {
    double total = 0;
    for (int h = 0; h < tiles->blocks; h++)
        for (int i = 0; i < tiles->rows; i++)
            total += cblas_dasum(tiles->columns, variance + bt_tile_row(tiles, h, i), 1);
    bt_allreduce(tiles->comm, &total, 1, MPI_SUM);
    double seen = measured.sum_of_squares / (BT_UNIT_ROUNDOFF * BT_UNIT_ROUNDOFF);
    if (seen > total && total > 0)
        bt_tiles_scale(tiles, seen / total, variance);
}

/* Random noise may by luck leave the leading eigenvalue alone, and that is often most of the error.
 * So the noise is also pushed that way, by this many of its standard deviations. */
static const double pushed_deviations = 3;

static double push_factor(const bt_rounding *rounding, const double *variance) {
    const bt_tiles *tiles = rounding->tiles;
    const double *left = rounding->left + tiles->first_row;
    const double *right = rounding->right + tiles->first_column;
    double sum = 0;
    for (int i = 0; i < tiles->rows; i++) {
        const double *row = variance + bt_tile_row(tiles, 0, i);
        double row_sum = 0;
        for (int j = 0; j < tiles->columns; j++)
            row_sum += row[j] * right[j] * right[j];
        sum += row_sum * left[i] * left[i];
    }
    bt_allreduce(tiles->comm, &sum, 1, MPI_SUM);
    return sum > 0 ? pushed_deviations / sqrt(sum) : 0;
}

/* No similarity makes equal diagonal entries differ, so there the errors may all lean one way. The
 * residuals count that in full, unless cancellation magnifies it. */
void bt_add_noise(bt_rounding *rounding, const double *variance, double *series) {
    const bt_tiles *tiles = rounding->tiles;
    const double *right = rounding->right + tiles->first_column;
    double push = push_factor(rounding, variance);
    uint64_t stream = bt_mix_bits(FIRST_NOISE_STREAM + rounding->draws++), m = tiles->m;
    for (int h = 0; h < tiles->blocks; h++)
        for (int i = 0; i < tiles->rows; i++) {
            int64_t at = bt_tile_row(tiles, h, i), row = tiles->first_row + i;
            uint64_t first = stream + (h * m + row) * m + tiles->first_column;
            double row_push = h == 0 ? push * rounding->left[row] : 0;
            int own = h == 0 && rounding->may_cancel ? bt_tile_diagonal(tiles, i) : -1;
            double lean = copysign(pushed_deviations, rounding->left[row] * rounding->right[row]);
            for (int j = 0; j < tiles->columns; j++) {
                double sign = 1 - 2 * (double)(int)(bt_mix_bits(first + j) >> 63);
                sign = j == own ? lean : sign;
                double noise =
                    sign * sqrt(variance[at + j]) + row_push * right[j] * variance[at + j];
                series[at + j] += BT_NOISE_GAIN * BT_UNIT_ROUNDOFF * noise;
            }
        }
}
