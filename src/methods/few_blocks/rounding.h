/* The rounding error of a square or a polynomial: measuring it along one vector, and imitating it
 * with noise. All calls but the first are collective. */
#ifndef BT_METHODS_FEW_BLOCKS_ROUNDING_H
#define BT_METHODS_FEW_BLOCKS_ROUNDING_H

#include "core/arena.h"
#include "methods/few_blocks/tiles.h"

/* Noise is this many times the rounding that it imitates, which it then drowns. */
#define BT_NOISE_GAIN 1024.0

/* Vectors to work in. */
typedef struct {
    const bt_tiles *tiles;
    long double *probe, *image, *residual;
    double *diagonals, *row_squares, *column_squares; /* the last two leave out the diagonals */
    double *left, *right;                             /* the result's leading directions */
    uint64_t draws;
    bool may_cancel;
} bt_rounding;

/* Of the error times v, for a vector v of signs. */
typedef struct {
    double largest, sum_of_squares;
} bt_residual;

bt_rounding bt_rounding_layout(const bt_tiles *tiles, bt_arena *arena);

bt_residual bt_measure_square(bt_rounding *rounding, const double *series, const double *square);
bt_residual bt_measure_polynomial(bt_rounding *rounding, const double *x,
                                  const long double *coefficients, int degree, const double *value);

/* The largest 2-norm of a row or column, over all blocks. */
double bt_longest_line(bt_rounding *rounding, const double *series);

/* Sets the directions in which noise is sure to disturb the result. */
void bt_aim_noise(bt_rounding *rounding, const double *result);

/* The variance of the rounding in each entry of the square, in units of 2^-106. */
void bt_square_variance(bt_rounding *rounding, const double *series, const double *square,
                        double *variance);

/* Raises it throughout, if more was measured. */
void bt_raise_variance(const bt_tiles *tiles, bt_residual measured, double *variance);

/* Adds noise of that variance, times the gain. */
void bt_add_noise(bt_rounding *rounding, const double *variance, double *series);

#endif
