/* The state of a running sweep, and the steps of its four-step FFT. With h = a columns + b, node
 * f = c + rows d, and `offset` the angle of epsilon in turns,
 *
 *     h (f + offset) / L = a (c + offset) / rows + b (c + offset) / L + b d / columns  (mod 1):
 *
 * a transform over a in each column, a twiddle, and a transform over b in each row. */
#ifndef BT_TRANSFORM_STEPS_H
#define BT_TRANSFORM_STEPS_H

#include "core/elementary.h"
#include "kernels/lines.h"
#include "transform/line_fft.h"
#include "transform/strip.h"
#include "transform/transpose.h"

/* exp(log_gain + h log_radius) = of_row[a] of_column[b], for this rank's columns. */
typedef struct {
    bt_wide *of_row, *of_column;
    bool is_wide; /* else every exponent is 0 */
} bt_powers;

/* Where everything lies in the transform's one allocation. */
typedef struct {
    double complex *work, *staged, *panel, *row, *segments;
    double complex *phases, *row_factors, *twiddles, *fine_twiddles, *column_chords, *chords;
    bt_powers scaling, unscaling;
    double *bounce, *scratch;
    double *input_strips, *output_strips;
    void *function_work;
} bt_sweep_space;

typedef struct {
    fftw_plan columns, segments, row;
} bt_step_plans;

typedef struct {
    const bt_sweep *sweep;
    const bt_line_kernels *kernels;
    bt_monitor *monitor;
    const bt_transpose *transpose;
    bt_grid grid;
    int member; /* this rank's place in its group */
    bt_range own;
    int64_t input_entries, output_entries;
    bt_strip inputs[BT_SWEEP_MAX_SERIES], outputs[BT_SWEEP_MAX_SERIES];
    bt_sweep_space space;
    bt_step_plans forward, backward;
    long double offset;              /* within [-1/2, 1/2] */
    double progress, progress_share; /* at the start of this epsilon, and its share */
} bt_sweep_run;

/* The current epsilon spends about a fifth of its time on each column step. */
#define BT_COLUMN_SHARE 0.2

/* `done` of `total` parts of the step that begins at `start` and takes `share`. */
static inline void bt_step_progress(const bt_sweep_run *run, double start, double share,
                                    int64_t done, int64_t total) {
    bt_monitor_progress(run->monitor,
                        run->progress +
                            run->progress_share * (start + share * (double)done / (double)total));
}

/* Lays the space out from `base` (NULL: only measures it) and returns its bytes. Strips are sized
 * for `input_doubles` and `output_doubles` in a column. */
size_t bt_sweep_space_carve(const bt_grid *grid, int64_t input_doubles, int64_t output_doubles,
                            size_t function_bytes, char *base, bt_sweep_space *space);

/* The tables that all epsilon values share, and those of the current one. */
void bt_prepare_powers(bt_sweep_run *run);
void bt_prepare_chords(const bt_sweep_run *run);
void bt_prepare_phases(const bt_sweep_run *run);

/* Input strips to the work array; the work array to the output strips, or added to them. */
void bt_columns_forward(const bt_sweep_run *run);
void bt_columns_backward(const bt_sweep_run *run, bool add);

/* The tiles of a whole row, in parts of `part_chunks` chunks of columns: one from each rank. */
typedef struct {
    double complex *first;
    int64_t part_stride, part_chunks;
} bt_row_tiles;

/* Row c of a grid that has segments to its short rows, and back; where those lie. */
void bt_split_row(const bt_sweep_run *run, int64_t c, bt_row_tiles row);
void bt_join_row(const bt_sweep_run *run, int64_t c, bt_row_tiles row);
bt_row_tiles bt_segment_tiles(const bt_sweep_run *run, int64_t segment);

/* Collective on the group. Each row forward, through the function, and back. */
void bt_rows_apply(const bt_sweep_run *run);

#endif
