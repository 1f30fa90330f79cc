#include "kernels/splines.h"
#include "kernels/isa/vector.h"

enum { TAP_VECTORS = BT_TAPS / BT_LANES, MOST_ENTRIES = 4 };

/* Enough entries at a time for eight independent sums. */
enum { COARSENED_AT_ONCE = 8 / TAP_VECTORS };

BT_INLINE void coarsen_entries(const double *fine, int64_t count, int64_t entries,
                               const double *weights, double *coarse, int width) {
    bt_vector sums[COARSENED_AT_ONCE][TAP_VECTORS] = {{{0}}};
    for (int64_t d = 0; d < count; d++)
        for (int v = 0; v < TAP_VECTORS; v++) {
            bt_vector taps = bt_load(weights + d * BT_TAPS + v * BT_LANES);
            for (int e = 0; e < width; e++)
                sums[e][v] += fine[d * entries + e] * taps;
        }
    for (int v = 0; v < TAP_VECTORS; v++)
        for (int lane = 0; lane < BT_LANES; lane++)
            for (int e = 0; e < width; e++)
                coarse[(v * BT_LANES + lane) * entries + e] += sums[e][v][lane];
}

static void coarsen(const double *fine, int64_t count, int64_t entries, const double *weights,
                    double *coarse) {
    int64_t e = 0;
    for (; e + COARSENED_AT_ONCE <= entries; e += COARSENED_AT_ONCE)
        coarsen_entries(fine + e, count, entries, weights, coarse + e, COARSENED_AT_ONCE);
    for (; e < entries; e++)
        coarsen_entries(fine + e, count, entries, weights, coarse + e, 1);
}

BT_INLINE void refine_entries(double *fine, int64_t count, int64_t entries, const double *weights,
                              const double *coarse, int width) {
    for (int64_t d = 0; d < count; d += BT_LANES) {
        bt_vector sums[MOST_ENTRIES] = {{0}};
        for (int p = 0; p < BT_TAPS; p++) {
            bt_vector tap = bt_load(weights + p * BT_WEIGHT_STRIDE + d);
            for (int e = 0; e < width; e++)
                sums[e] += coarse[p * entries + e] * tap;
        }
        double values[MOST_ENTRIES][BT_LANES];
        for (int e = 0; e < width; e++)
            bt_store(values[e], sums[e]);
        int lanes = count - d < BT_LANES ? (int)(count - d) : BT_LANES;
        for (int lane = 0; lane < lanes; lane++)
            for (int e = 0; e < width; e++)
                fine[(d + lane) * entries + e] = values[e][lane];
    }
}

static void refine(double *fine, int64_t count, int64_t entries, const double *weights,
                   const double *coarse) {
    int64_t e = 0;
    for (; e + MOST_ENTRIES <= entries; e += MOST_ENTRIES)
        refine_entries(fine + e, count, entries, weights, coarse + e, MOST_ENTRIES);
    for (; e < entries; e++)
        refine_entries(fine + e, count, entries, weights, coarse + e, 1);
}

/* Each power is kept as its distance from 1, so that the 16th is no less accurate than the first.
 */
static bt_cvector unsmoothing_at(bt_cvector s) {
    enum { TERMS = 24 };
    bt_cvector excess = {{0}, {0}};
#pragma GCC unroll 24
    for (int term = TERMS; term >= 2; term--) {
        excess.re += 1;
        excess = bt_times(excess, (bt_cvector){s.re * (1.0 / term), s.im * (1.0 / term)});
    }
    for (int power = 1; power < BT_TAPS; power *= 2)
        excess = bt_times(excess, (bt_cvector){excess.re + 2, excess.im});
    bt_vector re = excess.re + 1, inverse = 1 / (re * re + excess.im * excess.im);
    return (bt_cvector){re * inverse, -excess.im * inverse};
}

static void unsmoothing(double complex *factors, int64_t count, double complex first, double step) {
    bt_vector lanes = bt_lane_numbers();
    for (int64_t d = 0; d < count; d += BT_LANES) {
        bt_cvector s = {bt_splat(creal(first)), cimag(first) + (lanes + (double)d) * step};
        bt_store_complex(factors + d, unsmoothing_at(s));
    }
}

const bt_spline_kernels BT_ISA_NAME(bt_splines) = {coarsen, refine, unsmoothing};
