/* The row step: a row stays in cache from its forward transform to its backward one. Its nodes are
 * turned so that angle 0 is in the middle, which makes the live ones consecutive. */
#include "transform/steps.h"

/* So many entries of a chunk are read at once: enough for memory to stream. */
enum { ENTRIES_TOGETHER = 16 };

/* The place of node d = 0 in a transformed row. */
static int64_t middle(const bt_grid *grid) {
    return grid->segment_length / 2;
}

void bt_prepare_chords(const bt_sweep_run *run) {
    const bt_grid *grid = &run->grid;
    long double turn = (long double)grid->segment_length * run->sweep->subdivision;
    for (int64_t d = 0; d < bt_round_up(grid->segment_length, BT_BATCH_PADDING); d++)
        run->space.column_chords[d] = bt_chord((long double)(d - middle(grid)) / turn);
}

static double complex twiddle(const bt_grid *grid, long double row_turns, int64_t b) {
    int64_t length = grid->segment_length;
    long double centring =
        length % 2 ? (long double)(b * middle(grid) % length) / length : 0.5 * (double)(b % 2);
    return bt_unit_root(row_turns * b - centring);
}

/* Each twiddle is the product of two accurate roots, from about 2 sqrt(segment_length) in all. */
static void make_twiddles(const bt_sweep_run *run, long double row_turns) {
    const bt_grid *grid = &run->grid;
    int64_t padded = bt_round_up(grid->segment_length, BT_CHUNK);
    int64_t fine = bt_round_up((int64_t)sqrt((double)padded), BT_CHUNK);
    for (int64_t b = 0; b < fine; b++)
        run->space.fine_twiddles[b] = twiddle(grid, row_turns, b);
    for (int64_t b = 0; b < padded; b += fine)
        run->kernels->multiply(run->space.twiddles + b, run->space.fine_twiddles,
                               twiddle(grid, row_turns, b), bt_min(fine, padded - b) / BT_CHUNK);
}

static bt_range live_nodes(const bt_sweep_run *run, double row_angle) {
    const bt_grid *grid = &run->grid;
    double live_angle = run->sweep->live_angle, step = 2 * BT_PI / (double)grid->segment_length;
    if (!(live_angle > 0 && live_angle < BT_PI))
        return (bt_range){0, grid->segment_length};
    int64_t first = middle(grid) + (int64_t)ceil((-live_angle - row_angle) / step);
    int64_t end = middle(grid) + (int64_t)floor((live_angle - row_angle) / step) + 1;
    if (first >= end)
        return (bt_range){0, 0};
    first = bt_clamp(first, 0, grid->segment_length) / BT_BATCH_PADDING * BT_BATCH_PADDING;
    return (bt_range){first, bt_clamp(end, first, grid->segment_length)};
}

static void call_function(const bt_sweep_run *run, long double row_turns, bt_range live,
                          double multiplicity) {
    const bt_sweep *sweep = run->sweep;
    const bt_grid *grid = &run->grid;
    long double first_turns =
        row_turns + (long double)(live.first - middle(grid)) / grid->segment_length;
    bt_nodes nodes = {
        .batch = {run->space.row + live.first, grid->row_stride, live.end - live.first},
        .first_angle = (double)(BT_TWO_PI_LONG * first_turns),
        .angle_step = 2 * BT_PI / (double)grid->segment_length,
        .multiplicity = multiplicity,
        .work = run->space.function_work};
    if (sweep->subdivision > 0) {
        run->kernels->join_chords(run->space.chords, run->space.column_chords + live.first,
                                  bt_chord(row_turns / sweep->subdivision),
                                  bt_round_up(nodes.batch.count, BT_BATCH_PADDING) / BT_CHUNK);
        nodes.chords = run->space.chords;
    }
    bt_monitor_enter(run->monitor, BT_STAGE_EXPONENTIAL);
    sweep->function(sweep->context, &nodes);
    bt_monitor_enter(run->monitor, BT_STAGE_FFT);
}

/* The row's room has a spare line at its end. An entry that is not transformed stands one line
 * later than when it is, so that FFTW works out of place with no second array. */
static double complex *line_of(const bt_sweep_run *run, int64_t entry) {
    return run->space.row + entry * run->grid.row_stride;
}

/* Twiddles some entries of a row into their lines; or with a weight other than 0, back. */
static void twiddle_entries(const bt_sweep_run *run, bt_row_tiles row, bt_range entries,
                            double weight) {
    const bt_grid *grid = &run->grid;
    int64_t all_chunks = bt_ceil_div(grid->segment_length, BT_CHUNK);
    for (int64_t done = 0, part = 0; done < all_chunks; done += row.part_chunks, part++) {
        bt_line_set lines = {line_of(run, entries.first + 1) + done * BT_CHUNK, grid->row_stride,
                             entries.end - entries.first};
        bt_interleaved tiled = {row.first + part * row.part_stride + entries.first * BT_CHUNK,
                                grid->entries * BT_CHUNK,
                                bt_min(row.part_chunks, all_chunks - done)};
        const double complex *twiddles = run->space.twiddles + done * BT_CHUNK;
        if (weight == 0)
            run->kernels->twiddle_in(lines, tiled, twiddles);
        else
            run->kernels->twiddle_out(lines, tiled, twiddles, weight);
    }
}

static void row_forward(const bt_sweep_run *run, bt_row_tiles row) {
    for (int64_t first = 0; first < run->input_entries; first += ENTRIES_TOGETHER) {
        bt_range entries = {first, bt_min(first + ENTRIES_TOGETHER, run->input_entries)};
        twiddle_entries(run, row, entries, 0);
        for (int64_t e = first; e < entries.end; e++)
            fftw_execute_dft(run->forward.row, line_of(run, e + 1), line_of(run, e));
    }
}

static void row_backward(const bt_sweep_run *run, bt_row_tiles row, bt_range live, double weight) {
    for (int64_t end = run->output_entries; end > 0; end -= ENTRIES_TOGETHER) {
        bt_range entries = {bt_max(0, end - ENTRIES_TOGETHER), end};
        for (int64_t e = end - 1; e >= entries.first; e--) {
            double complex *values = line_of(run, e);
            memset(values, 0, live.first * sizeof *values);
            memset(values + live.end, 0, (run->grid.segment_length - live.end) * sizeof *values);
            fftw_execute_dft(run->backward.row, values, line_of(run, e + 1));
        }
        twiddle_entries(run, row, entries, weight);
    }
}

static void apply_to_short_row(const bt_sweep_run *run, int64_t c, bt_row_tiles row,
                               double multiplicity) {
    const bt_grid *grid = &run->grid;
    /* The row's own angle is kept within half a step of 0, lest the chords cancel. */
    int64_t rows = grid->rows * grid->segments;
    int64_t signed_c = 2 * (c + run->offset) > rows ? c - rows : c;
    long double row_turns = (signed_c + run->offset) / grid->length;
    bt_range live = live_nodes(run, 2 * BT_PI * (double)row_turns);
    make_twiddles(run, row_turns);
    if (live.end > live.first) {
        row_forward(run, row);
        call_function(run, row_turns, live, multiplicity);
    }
    row_backward(run, row, live, multiplicity);
}

static void apply_to_row(const bt_sweep_run *run, int64_t c, bt_row_tiles row) {
    const bt_grid *grid = &run->grid;
    double multiplicity = run->sweep->real_symmetric && c > 0 && 2 * c != grid->rows ? 2 : 1;
    if (run->monitor->cancelled)
        return;
    if (grid->segments == 1) {
        apply_to_short_row(run, c, row, multiplicity);
        return;
    }
    if (run->input_entries > 0)
        bt_split_row(run, c, row);
    for (int64_t j = 0; j < grid->segments; j++)
        apply_to_short_row(run, c + grid->rows * j, bt_segment_tiles(run, j), multiplicity);
    bt_join_row(run, c, row);
}

static void exchange(const bt_sweep_run *run, double complex *from, double complex *to) {
    bt_monitor_enter(run->monitor, BT_STAGE_COMMUNICATION);
    bt_transpose_run(run->transpose, (double *)from, (double *)to);
    bt_monitor_enter(run->monitor, BT_STAGE_FFT);
}

void bt_rows_apply(const bt_sweep_run *run) {
    const bt_grid *grid = &run->grid;
    int64_t tuple = grid->piece_rows * grid->row_size;
    for (int64_t piece = 0; piece < grid->pieces; piece++) {
        double complex *home = run->space.work + piece * grid->ranks * tuple;
        double complex *rows = grid->ranks > 1 ? run->space.staged : home;
        if (grid->ranks > 1 && run->input_entries > 0)
            exchange(run, home, rows);
        int64_t first = (piece * grid->ranks + run->member) * grid->piece_rows;
        for (int64_t r = 0; r < grid->piece_rows && first + r < grid->visited_rows; r++)
            apply_to_row(run, first + r,
                         (bt_row_tiles){rows + r * grid->row_size, tuple, grid->chunks});
        if (grid->ranks > 1)
            exchange(run, rows, home);
        bt_step_progress(run, BT_COLUMN_SHARE, 1 - 2 * BT_COLUMN_SHARE, piece + 1, grid->pieces);
    }
}
