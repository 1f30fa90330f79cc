#include "methods/few_blocks/tiles.h"

#include "core/comm.h"
#include "core/norm.h"
#include "core/numbers.h"
#include "methods/dense/panels.h"
#include "methods/dense/scalapack.h"
#include <cblas.h>
#include <string.h>

/* ScaLAPACK sees the transposes, so the rows of its grid share out a block's columns. */
bt_tiles bt_tiles_shape(int blocks, int m, int ranks) {
    bt_tiles tiles = {.blocks = blocks, .m = m, .grid.shape = bt_dense_grid(ranks)};
    tiles.height = (int)bt_ceil_div(m, tiles.grid.shape.columns);
    tiles.width = (int)bt_ceil_div(m, tiles.grid.shape.rows);
    tiles.size = bt_tile_row(&tiles, blocks, 0);
    return tiles;
}

void bt_tiles_open(bt_tiles *tiles, MPI_Comm comm, const bt_monitor *monitor) {
    tiles->comm = comm;
    tiles->monitor = monitor;
    tiles->grid = bt_rank_grid_open(comm);
    tiles->first_row = (int)bt_min(tiles->m, (int64_t)tiles->grid.column * tiles->height);
    tiles->first_column = (int)bt_min(tiles->m, (int64_t)tiles->grid.row * tiles->width);
    tiles->rows = (int)bt_min(tiles->height, tiles->m - tiles->first_row);
    tiles->columns = (int)bt_min(tiles->width, tiles->m - tiles->first_column);
}

void bt_tiles_close(const bt_tiles *tiles) {
    bt_rank_grid_close(&tiles->grid);
}

/* `count` blocks, one above the other, times one block. */
static void multiply_stack(const bt_tiles *tiles, int count, const double *stack,
                           const double *block, double keep, double *product) {
    const int m = tiles->m, lines = count * tiles->height * tiles->grid.shape.columns, one = 1;
    const double unit = 1;
    if (bt_is_alone(&tiles->grid)) {
        bt_multiply_in_panels(tiles->monitor, lines, m, stack, block, keep, product);
        return;
    }
    const int layout[] = {1, tiles->grid.context, m, lines, tiles->width, tiles->height, 0,
                          0, tiles->width};
    pdgemm_("N", "N", &m, &lines, &m, &unit, block, &one, &one, layout, stack, &one, &one, layout,
            &keep, product, &one, &one, layout);
}

void bt_tiles_multiply(const bt_tiles *tiles, const double *left, const double *right, double keep,
                       double *product) {
    for (int h = 0; h < tiles->blocks; h++) {
        int64_t at = bt_tile_row(tiles, h, 0);
        multiply_stack(tiles, tiles->blocks - h, left, right + at, h == 0 ? keep : 1, product + at);
    }
}

void bt_tiles_diagonal(const bt_tiles *tiles, const double *series, int blocks, double *diagonal) {
    int64_t m = tiles->m;
    memset(diagonal, 0, blocks * m * sizeof *diagonal);
    for (int h = 0; h < blocks; h++)
        for (int i = 0; i < tiles->rows; i++)
            if (bt_tile_diagonal(tiles, i) >= 0)
                diagonal[h * m + tiles->first_row + i] =
                    series[bt_tile_row(tiles, h, i) + bt_tile_diagonal(tiles, i)];
    bt_allreduce(tiles->comm, diagonal, blocks * m, MPI_SUM);
}

void bt_tiles_square(const bt_tiles *tiles, double *series, double *diagonal, double *square) {
    bt_tiles_diagonal(tiles, series, 1, diagonal);
    const double *of_row = diagonal + tiles->first_row, *of_column = diagonal + tiles->first_column;
    for (int i = 0; i < tiles->rows; i++)
        if (bt_tile_diagonal(tiles, i) >= 0)
            series[bt_tile_row(tiles, 0, i) + bt_tile_diagonal(tiles, i)] = 0;
    bt_tiles_multiply(tiles, series, series, 0, square);
    for (int h = 0; h < tiles->blocks; h++)
        for (int i = 0; i < tiles->rows; i++) {
            int64_t at = bt_tile_row(tiles, h, i);
            double own = of_row[i];
            for (int j = 0; j < tiles->columns; j++)
                square[at + j] += (own + of_column[j]) * series[at + j];
            int j = bt_tile_diagonal(tiles, i);
            if (h == 0 && j >= 0) {
                square[at + j] += own * own;
                series[at + j] = own;
            }
        }
}

double bt_tiles_norm(const bt_tiles *tiles, const double *series, double *sums) {
    memset(sums, 0, tiles->m * sizeof *sums);
    for (int h = 0; h < tiles->blocks; h++)
        for (int i = 0; i < tiles->rows; i++)
            sums[tiles->first_row + i] +=
                cblas_dasum(tiles->columns, series + bt_tile_row(tiles, h, i), 1);
    bt_allreduce(tiles->comm, sums, tiles->m, MPI_SUM);
    return bt_largest_row_sum(tiles->m, 1, sums);
}

void bt_tiles_scale(const bt_tiles *tiles, double factor, double *series) {
    for (int64_t at = 0, size = tiles->size; at < size; at++)
        series[at] *= factor;
}
