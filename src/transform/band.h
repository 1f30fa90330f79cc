/* Pruning both transforms to a narrow band of angles. A B-spline smooths the series onto a grid
 * `step` times coarser, whose sweep has only the band's nodes; the function there undoes the
 * smoothing, and the same spline interpolates the result. With s = step log z, each way is right to
 * a relative bt_band_leak(s). */
#ifndef BT_TRANSFORM_BAND_H
#define BT_TRANSFORM_BAND_H

#include "core/monitor.h"
#include "core/numbers.h"
#include "core/series.h"
#include "kernels/splines.h"
#include <math.h>

/* All zeros is an empty one. */
typedef struct {
    int64_t step;
    double by_block[BT_LARGEST_STEP * BT_TAPS], by_tap[BT_TAPS * BT_WEIGHT_STRIDE];
    btexp_series input, output; /* the coarse series */
    double *cells;              /* the coarse blocks that this rank's slab meets */
    bt_buffer storage;
} bt_band;

/* The largest step that suits nodes within `live_angle` at this radius; 1 if none is worth it. */
int64_t bt_band_step(int64_t blocks, double live_angle, double log_radius);

/* The coarse blocks that the first `blocks` blocks meet. */
int64_t bt_coarse_blocks(int64_t blocks, int64_t step);

static inline double bt_band_leak(double real, double imag) {
    /* The nearest alias on either side, and a tenth more for all the others. */
    const double both_sides = 2.2;
    double gap = 2 * BT_PI - fabs(imag);
    double power = (real * real + imag * imag) / (gap * gap);
    for (int taps = 2; taps < BT_TAPS; taps *= 2)
        power *= power;
    return both_sides * power;
}

/* Collective. Readies the band for the first `blocks` blocks of series shaped like `shape`. */
btexp_status bt_band_prepare(bt_band *band, const btexp_series *shape, int64_t blocks,
                             int64_t step);

/* Collective. band->input from the blocks `used` of `fine`. */
void bt_band_coarsen(bt_band *band, btexp_kernel kernel, const btexp_series *fine, bt_range used,
                     bt_monitor *monitor);

/* Told of each run of new blocks while it is in cache. */
typedef void (*bt_run_visitor)(void *context, double *blocks, int64_t count);

/* Collective. The blocks `wanted` of `fine` from band->output. */
void bt_band_refine(bt_band *band, btexp_kernel kernel, btexp_series *fine, bt_range wanted,
                    bt_run_visitor visit, void *context, bt_monitor *monitor);

#endif
