/* Square matrices, block-cyclic over a grid of all ranks, for ScaLAPACK. One rank does without it.
 */
#ifndef BT_METHODS_DENSE_MATRIX_H
#define BT_METHODS_DENSE_MATRIX_H

#include "core/monitor.h"
#include "core/series.h"

typedef struct {
    int rows, columns;
} bt_grid_shape;

/* A rank's place in a grid of all ranks. One rank has no context, since the BLACS would call MPI.
 */
typedef struct {
    bt_grid_shape shape;
    int row, column;
    int system_handle, context;
} bt_rank_grid;

/* What all matrices of one order share. A matrix is a column-major array of `size` doubles. */
typedef struct {
    MPI_Comm comm;
    const bt_monitor *monitor;
    bt_rank_grid grid;
    int order, descriptor[9];
    int64_t leading, size;
    bt_buffer piece, pivots;
} bt_dense_layout;

bt_grid_shape bt_dense_grid(int ranks);

/* Collective. */
bt_rank_grid bt_rank_grid_open(MPI_Comm comm);
void bt_rank_grid_close(const bt_rank_grid *grid);

static inline bool bt_is_alone(const bt_rank_grid *grid) {
    return grid->shape.rows * grid->shape.columns == 1;
}

/* The most entries that a rank holds of one matrix. */
double bt_dense_share(double order, int ranks);

/* Collective. For the matrix T(u). Close it whatever the status. */
btexp_status bt_dense_open(const btexp_series *u, const bt_monitor *monitor,
                           bt_dense_layout *layout);
void bt_dense_close(bt_dense_layout *layout);

/* Collective. matrix = factor T(u), given zeros; and a = the matrix's first block row. */
btexp_status bt_dense_fill(const bt_dense_layout *layout, const btexp_series *u, double factor,
                           double *matrix);
void bt_dense_first_row(const bt_dense_layout *layout, const double *matrix, btexp_series *a);

void bt_dense_add_identity(const bt_dense_layout *layout, double factor, double *matrix);

/* Collective. product = left right + keep product, unless the monitor is cancelled. */
void bt_dense_multiply(const bt_dense_layout *layout, const double *left, const double *right,
                       double keep, double *product);

/* Collective. right = left^-1 right; left is overwritten. */
btexp_status bt_dense_solve(const bt_dense_layout *layout, double *left, double *right);

#endif
