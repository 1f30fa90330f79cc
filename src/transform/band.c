#include "transform/band.h"

#include "core/comm.h"
#include "core/memory/limit.h"
#include "core/routes.h"
#include <string.h>

enum {
    SMALLEST_STEP = 4,
    /* With fewer coarse blocks, the BT_TAPS that the spline adds are over an eighth of the work. */
    FEWEST_COARSE_BLOCKS = 8 * BT_TAPS
};

/* These keep s = step log z within |s| < 2.5, where the unsmoothing kernel holds, and keep the
 * leak small. */
static const double largest_coarse_angle = 2, largest_coarse_log_radius = 0.6;

static bool step_is_valid(int step, double live_angle, double log_radius) {
    return live_angle > 0 && step * live_angle <= largest_coarse_angle &&
           step * fabs(log_radius) <= largest_coarse_log_radius;
}

static int largest_worthwhile_step(int64_t blocks, double live_angle, double log_radius) {
    /* Few steps, so that a fitting loop meets few FFT lengths. */
    static const int steps[] = {
        BT_LARGEST_STEP, 208, 160, 128, 104, 80, 64, 48, 40, 32, 24, 16, 12, 8, SMALLEST_STEP};
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++)
        if (step_is_valid(steps[i], live_angle, log_radius) &&
            steps[i] * FEWEST_COARSE_BLOCKS <= blocks)
            return steps[i];
    return 1;
}

int64_t bt_band_step(int64_t blocks, double live_angle, double log_radius) {
    if (!step_is_valid(SMALLEST_STEP, live_angle, log_radius))
        return 1;
    int step = largest_worthwhile_step(blocks, live_angle, log_radius);
    return bt_take_route(BT_ROUTE_PRUNING, step > 1) ? bt_max(step, SMALLEST_STEP) : 1;
}

int64_t bt_coarse_blocks(int64_t blocks, int64_t step) {
    return bt_ceil_div(blocks, step) + BT_TAPS;
}

/* M(x), M(x + 1), ... for 0 < x <= 1, by de Boor's recurrence, whose terms are all positive. */
static void spline_values(long double x, long double *values) {
    values[0] = 1;
    for (int order = 2; order <= BT_TAPS; order++) {
        values[order - 1] = 0;
        long double share = 1.0L / (order - 1);
        for (int p = order - 1; p >= 0; p--)
            values[p] = ((x + p) * values[p] + (p ? (order - x - p) * values[p - 1] : 0)) * share;
    }
}

static void make_weights(bt_band *band, int64_t step) {
    for (int64_t d = 0; d < step; d++) {
        long double values[BT_TAPS];
        spline_values((long double)(step - d) / step, values);
        for (int p = 0; p < BT_TAPS; p++)
            band->by_block[d * BT_TAPS + p] = band->by_tap[p * BT_WEIGHT_STRIDE + d] =
                (double)values[p];
    }
    band->step = step;
}

btexp_status bt_band_prepare(bt_band *band, const btexp_series *shape, int64_t blocks,
                             int64_t step) {
    if (band->step != step)
        make_weights(band, step);
    int64_t coarse = bt_coarse_blocks(blocks, step);
    int64_t slab = bt_ceil_div(coarse, shape->ranks) * shape->entries;
    int64_t longest = bt_min(bt_ceil_div(shape->blocks, shape->ranks), blocks);
    size_t bytes =
        (2 * slab + (bt_coarse_blocks(longest, step) + 1) * shape->entries) * sizeof(double);
    BT_TRY(bt_reserve_together(shape->comm, &band->storage, bytes, "the band"));
    double *room = band->storage.data;
    band->input = bt_series_view(shape, coarse, room);
    band->output = bt_series_view(shape, coarse, room + slab);
    band->cells = room + 2 * slab;
    return BTEXP_OK;
}

static bt_range held(const btexp_series *series, bt_range blocks, int rank) {
    return bt_range_meet(blocks, bt_slab_range(series->blocks, series->ranks, rank));
}

static bt_range cells_met(const bt_band *band, bt_range blocks) {
    if (blocks.first == blocks.end)
        return (bt_range){0, 0};
    return (bt_range){blocks.first / band->step + 1, bt_coarse_blocks(blocks.end, band->step)};
}

/* Adds every rank's cells into band->input, or fetches them from band->output. */
static void trade_cells(bt_band *band, const btexp_series *fine, bt_range blocks, bool fetch) {
    int rank = fine->rank, ranks = fine->ranks;
    int64_t entries = fine->entries;
    bt_range mine = cells_met(band, held(fine, blocks, rank));
    for (int step = 0; step < ranks; step++) {
        int owner = (rank + step) % ranks, user = (rank + ranks - step) % ranks;
        bt_range used = held(&band->input, mine, owner);
        bt_range owned = held(&band->input, cells_met(band, held(fine, blocks, user)), rank);
        int64_t used_size = (used.end - used.first) * entries;
        int64_t owned_size = (owned.end - owned.first) * entries;
        int64_t at = owned_size ? (owned.first - band->input.first) * entries : 0;
        double *cells = band->cells, *slab = band->output.data + at;
        cells += used_size ? (used.first - mine.first) * entries : 0;
        /* The output is not in use yet when cells arrive, so they wait there to be added. */
        if (step == 0 && fetch)
            memcpy(cells, slab, used_size * sizeof(double));
        else if (fetch)
            bt_send_receive(fine->comm, slab, owned_size, user, cells, used_size, owner);
        else if (step > 0)
            bt_send_receive(fine->comm, cells, used_size, owner, slab, owned_size, user);
        const double *arrived = step == 0 ? cells : slab;
        for (int64_t i = 0; i < owned_size && !fetch; i++)
            band->input.data[at + i] += arrived[i];
    }
}

void bt_band_coarsen(bt_band *band, btexp_kernel kernel, const btexp_series *fine, bt_range used,
                     bt_monitor *monitor) {
    const bt_spline_kernels *splines = BT_PICK_TABLE(bt_splines, kernel);
    bt_stage outer = bt_monitor_enter(monitor, BT_STAGE_FFT);
    bt_range own = held(fine, used, fine->rank), met = cells_met(band, own);
    int64_t entries = fine->entries;
    double *cells = band->cells;
    memset(cells, 0, (met.end - met.first) * entries * sizeof(double));
    for (int64_t h = own.first, d = h % band->step; h < own.end; d = 0, cells += entries) {
        int64_t count = bt_min(band->step - d, own.end - h);
        splines->coarsen(fine->data + (h - fine->first) * entries, count, entries,
                         band->by_block + d * BT_TAPS, cells);
        h += count;
    }
    bt_series_zero(&band->input, (bt_range){0, band->input.blocks});
    bt_monitor_enter(monitor, BT_STAGE_COMMUNICATION);
    trade_cells(band, fine, used, false);
    bt_monitor_enter(monitor, outer);
}

void bt_band_refine(bt_band *band, btexp_kernel kernel, btexp_series *fine, bt_range wanted,
                    bt_run_visitor visit, void *context, bt_monitor *monitor) {
    enum { RUN_DOUBLES = 2048 };
    const bt_spline_kernels *splines = BT_PICK_TABLE(bt_splines, kernel);
    bt_stage outer = bt_monitor_enter(monitor, BT_STAGE_COMMUNICATION);
    trade_cells(band, fine, wanted, true);
    bt_monitor_enter(monitor, BT_STAGE_FFT);
    bt_range own = held(fine, wanted, fine->rank);
    int64_t entries = fine->entries, visited = own.first;
    const double *cells = band->cells;
    for (int64_t h = own.first, d = h % band->step; h < own.end; d = 0, cells += entries) {
        int64_t count = bt_min(band->step - d, own.end - h);
        splines->refine(fine->data + (h - fine->first) * entries, count, entries, band->by_tap + d,
                        cells);
        h += count;
        if ((h - visited) * entries >= RUN_DOUBLES || h == own.end) {
            visit(context, fine->data + (visited - fine->first) * entries, h - visited);
            visited = h;
        }
    }
    bt_monitor_enter(monitor, outer);
}
