/* Moving between a series and a coarse one, with a block for each cell of `step` blocks, through
 * the cardinal B-spline M on [0, BT_TAPS]. Block d of cell j meets coarse block j + 1 + p with the
 * weight M(p + 1 - d / step). */
#ifndef BT_KERNELS_SPLINES_H
#define BT_KERNELS_SPLINES_H

#include "kernels/dispatch.h"
#include <complex.h>

enum { BT_TAPS = 16, BT_LARGEST_STEP = 256, BT_WEIGHT_STRIDE = BT_LARGEST_STEP + 8 };

typedef struct {
    /* Adds `count` blocks of a cell to its coarse blocks. `weights` is [block][tap]. */
    void (*coarsen)(const double *fine, int64_t count, int64_t entries, const double *weights,
                    double *coarse);
    /* Sets `count` blocks of a cell. `weights` is [tap][block], BT_WEIGHT_STRIDE to a tap. */
    void (*refine)(double *fine, int64_t count, int64_t entries, const double *weights,
                   const double *coarse);
    /* factors[d] = (s / expm1 s)^BT_TAPS, the reciprocal of M's Laplace transform, for
     * s = first + i d step, |s| < 2.5. The array is padded like a batch. */
    void (*unsmoothing)(double complex *factors, int64_t count, double complex first, double step);
} bt_spline_kernels;

BT_DECLARE_TABLES(bt_spline_kernels, bt_splines);

#endif
