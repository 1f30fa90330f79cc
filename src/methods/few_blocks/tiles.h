/* Short series whose every block is cut into one tile a rank, and their products. A rank holds a
 * series as `size` doubles, [block][row][column], with zeros where its tile passes the block's
 * edge. A vector has m entries a block, and is whole on every rank. */
#ifndef BT_METHODS_FEW_BLOCKS_TILES_H
#define BT_METHODS_FEW_BLOCKS_TILES_H

#include "core/series.h"
#include "methods/dense/matrix.h"

typedef struct {
    MPI_Comm comm;
    const bt_monitor *monitor;
    int blocks, m;
    int height, width;                          /* of a tile */
    int first_row, first_column, rows, columns; /* what this rank's has of a block */
    int64_t size;
    bt_rank_grid grid;
} bt_tiles;

/* The sizes alone, which is enough for a plan. */
bt_tiles bt_tiles_shape(int blocks, int m, int ranks);

/* Opening, closing, and all that looks beyond one tile, are collective. */
void bt_tiles_open(bt_tiles *tiles, MPI_Comm comm, const bt_monitor *monitor);
void bt_tiles_close(const bt_tiles *tiles);

/* Where row i of the tile of block h begins. */
static inline int64_t bt_tile_row(const bt_tiles *tiles, int h, int i) {
    return ((int64_t)h * tiles->height + i) * tiles->width;
}

/* The tile's column at which its row i meets the block's diagonal, or -1. */
static inline int bt_tile_diagonal(const bt_tiles *tiles, int i) {
    int j = tiles->first_row + i - tiles->first_column;
    return j >= 0 && j < tiles->columns ? j : -1;
}

/* product = left right + keep product, unless the monitor is cancelled. */
void bt_tiles_multiply(const bt_tiles *tiles, const double *left, const double *right, double keep,
                       double *product);

/* `diagonal` gets those of the first `blocks` blocks. */
void bt_tiles_diagonal(const bt_tiles *tiles, const double *series, int blocks, double *diagonal);

/* The first block's diagonal is multiplied apart, so that small terms are not rounded one by one
 * against it. `series` ends as it began; `diagonal` is work space for m numbers. */
void bt_tiles_square(const bt_tiles *tiles, double *series, double *diagonal, double *square);

/* The infinity norm. `sums` is work space for m numbers. */
double bt_tiles_norm(const bt_tiles *tiles, const double *series, double *sums);

void bt_tiles_scale(const bt_tiles *tiles, double factor, double *series);

#endif
