#include "methods/dense/matrix.h"

#include "core/comm.h"
#include "core/hosts.h"
#include "core/numbers.h"
#include "methods/dense/panels.h"
#include "methods/dense/scalapack.h"
#include <math.h>
#include <string.h>

enum { TILE = 64, PIECE_ENTRIES = 1 << 16 };

static const int one = 1;

bt_grid_shape bt_dense_grid(int ranks) {
    int rows = (int)sqrt(ranks);
    while (ranks % rows != 0)
        rows--;
    return (bt_grid_shape){rows, ranks / rows};
}

bt_rank_grid bt_rank_grid_open(MPI_Comm comm) {
    bt_rank_grid grid = {.shape = bt_dense_grid(bt_ranks(comm))};
    if (bt_is_alone(&grid))
        return grid;
    bt_lose_count(comm);
    grid.context = grid.system_handle = Csys2blacs_handle(comm);
    Cblacs_gridinit(&grid.context, "Row", grid.shape.rows, grid.shape.columns);
    Cblacs_gridinfo(grid.context, &grid.shape.rows, &grid.shape.columns, &grid.row, &grid.column);
    return grid;
}

void bt_rank_grid_close(const bt_rank_grid *grid) {
    if (bt_is_alone(grid))
        return;
    Cblacs_gridexit(grid->context);
    Cfree_blacs_system_handle(grid->system_handle);
}

static double most_lines(double order, int places) {
    return fmin(order, TILE * ceil(order / TILE / places));
}

double bt_dense_share(double order, int ranks) {
    bt_grid_shape grid = bt_dense_grid(ranks);
    return most_lines(order, grid.rows) * most_lines(order, grid.columns);
}

/* A series passes through every rank in pieces of so many blocks. */
static int64_t piece_blocks(const btexp_series *series) {
    return bt_min(series->blocks, bt_ceil_div(PIECE_ENTRIES, series->entries));
}

btexp_status bt_dense_open(const btexp_series *u, const bt_monitor *monitor,
                           bt_dense_layout *layout) {
    int order = (int)(u->blocks * u->rows);
    *layout = (bt_dense_layout){
        .comm = u->comm, .monitor = monitor, .grid = bt_rank_grid_open(u->comm), .order = order};
    layout->leading = (int64_t)most_lines(order, layout->grid.shape.rows);
    layout->size = (int64_t)bt_dense_share(order, u->ranks);
    const int descriptor[] = {1, layout->grid.context, order, order, TILE, TILE, 0,
                              0, layout->leading};
    memcpy(layout->descriptor, descriptor, sizeof descriptor);
    size_t piece_bytes = piece_blocks(u) * u->entries * sizeof(double);
    BT_TRY(bt_agree(u->comm, bt_buffer_reserve(&layout->piece, piece_bytes)));
    size_t pivot_bytes = (layout->leading + TILE) * sizeof(int);
    return bt_agree(u->comm, bt_buffer_reserve(&layout->pivots, pivot_bytes));
}

void bt_dense_close(bt_dense_layout *layout) {
    bt_rank_grid_close(&layout->grid);
    bt_buffer_release(&layout->piece);
    bt_buffer_release(&layout->pivots);
}

/* Where a row or column stands among those of one grid place, or -1 if another has it. */
static int64_t local_line(int64_t line, int places, int place) {
    int64_t tile = line / TILE;
    return tile % places == place ? tile / places * TILE + line % TILE : -1;
}

/* The index of an entry in this rank's array, or -1. */
static int64_t local_index(const bt_dense_layout *layout, int64_t row, int64_t column) {
    int64_t i = local_line(row, layout->grid.shape.rows, layout->grid.row);
    int64_t j = local_line(column, layout->grid.shape.columns, layout->grid.column);
    return i < 0 || j < 0 ? -1 : j * layout->leading + i;
}

/* Blocks `piece` of the series stand on as many block diagonals. */
static void fill_diagonals(const bt_dense_layout *layout, bt_range piece, int64_t m, double factor,
                           double *matrix) {
    const double *blocks = layout->piece.data;
    for (int64_t column = 0; column < layout->order; column++) {
        if (local_line(column, layout->grid.shape.columns, layout->grid.column) < 0)
            continue;
        for (int64_t h = piece.first; h < piece.end && h <= column / m; h++)
            for (int64_t i = 0; i < m; i++) {
                int64_t at = local_index(layout, (column / m - h) * m + i, column);
                if (at >= 0)
                    matrix[at] = factor * blocks[((h - piece.first) * m + i) * m + column % m];
            }
    }
}

btexp_status bt_dense_fill(const bt_dense_layout *layout, const btexp_series *u, double factor,
                           double *matrix) {
    for (int64_t first = 0; first < u->blocks; first += piece_blocks(u)) {
        bt_range piece = {first, bt_min(first + piece_blocks(u), u->blocks)};
        BT_TRY(btexp_series_fetch(u, first, piece.end - first, layout->piece.data));
        fill_diagonals(layout, piece, u->rows, factor, matrix);
    }
    return BTEXP_OK;
}

void bt_dense_first_row(const bt_dense_layout *layout, const double *matrix, btexp_series *a) {
    double *blocks = layout->piece.data;
    int64_t m = a->rows;
    for (int64_t first = 0; first < a->blocks; first += piece_blocks(a)) {
        bt_range piece = {first, bt_min(first + piece_blocks(a), a->blocks)};
        int64_t count = (piece.end - first) * a->entries;
        for (int64_t at = 0; at < count; at++) {
            int64_t local = local_index(layout, at / m % m, (first + at / a->entries) * m + at % m);
            blocks[at] = local < 0 ? 0 : matrix[local];
        }
        bt_allreduce(layout->comm, blocks, count, MPI_SUM);
        bt_range own = bt_range_meet(piece, (bt_range){a->first, a->first + a->count});
        if (own.end > own.first)
            memcpy(a->data + (own.first - a->first) * a->entries,
                   blocks + (own.first - first) * a->entries,
                   (own.end - own.first) * a->entries * sizeof(double));
    }
}

void bt_dense_add_identity(const bt_dense_layout *layout, double factor, double *matrix) {
    for (int64_t line = 0; line < layout->order; line++) {
        int64_t at = local_index(layout, line, line);
        if (at >= 0)
            matrix[at] += factor;
    }
}

void bt_dense_multiply(const bt_dense_layout *layout, const double *left, const double *right,
                       double keep, double *product) {
    const int *order = &layout->order, *descriptor = layout->descriptor;
    const double unit = 1;
    if (bt_is_alone(&layout->grid)) /* by rows these are the transposes, which swap places */
        bt_multiply_in_panels(layout->monitor, *order, *order, right, left, keep, product);
    else
        pdgemm_("N", "N", order, order, order, &unit, left, &one, &one, descriptor, right, &one,
                &one, descriptor, &keep, product, &one, &one, descriptor);
}

btexp_status bt_dense_solve(const bt_dense_layout *layout, double *left, double *right) {
    int info;
    if (bt_is_alone(&layout->grid))
        info = bt_solve_in_panels(layout->monitor, layout->order, left, layout->pivots.data, right);
    else
        pdgesv_(&layout->order, &layout->order, left, &one, &one, layout->descriptor,
                layout->pivots.data, right, &one, &one, layout->descriptor, &info);
    BT_TRY(bt_check_cancelled(layout->monitor, layout->comm));
    return bt_agree(layout->comm, info == 0
                                      ? BTEXP_OK
                                      : BT_FAIL(BTEXP_ERROR_LIBRARY,
                                                "the linear solve failed with code %d", info));
}
