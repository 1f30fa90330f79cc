/* The column step. A panel of a few tiles is scaled out of the strips, transformed while it is in
 * cache, and stored in the work array; or the reverse. */
#include "transform/steps.h"

enum { MOST_STRANDS = BT_MOST_PANEL_TILES * BT_CHUNK, ROWS_AHEAD = 16, PANELS_A_REPORT = 16 };

/* One entry down one column of a strip. Row a is at data[origin + a * stride]. */
typedef struct {
    double *data;
    int64_t origin, stride;
} strand;

typedef struct {
    int tiles;
    int64_t places[BT_MOST_PANEL_TILES]; /* in a row of the work array */
    strand strands[MOST_STRANDS];
    bt_range rows[MOST_STRANDS]; /* those that each strand has */
    bt_wide scales[MOST_STRANDS];
    bt_range any_rows, plain_rows; /* that some strand has; that all have, at a moderate scale */
    int line_count;
    strand lines[MOST_STRANDS]; /* about one strand for each cache line of a row */
} panel;

/* The first row whose block in this column is `block` or later. */
static int64_t row_from(int64_t block, int64_t column, int64_t columns) {
    return block <= column ? 0 : bt_ceil_div(block - column, columns);
}

static void describe_tile(const bt_sweep_run *run, bool is_input, int64_t chunk, int64_t entry,
                          panel *described, int first) {
    const bt_strip *strips = is_input ? run->inputs : run->outputs, *strip = strips;
    while (entry >= strip->entries)
        entry -= strip++->entries;
    const bt_powers *powers = is_input ? &run->space.scaling : &run->space.unscaling;
    const bt_sweep *sweep = run->sweep;
    double divisor = sweep->output_divisor != 0 ? sweep->output_divisor : 1;
    double factor = is_input ? sweep->inputs[strip - strips].factor
                             : 1 / ((double)sweep->length * sweep->points * divisor);
    int64_t width = run->own.end - run->own.first, columns = run->grid.columns;
    int64_t skipped = bt_blocks_before(strip->blocks.first, columns, run->own);
    for (int64_t s = first, b = chunk * BT_CHUNK; s < first + BT_CHUNK; s++, b++) {
        described->strands[s] =
            (strand){strip->data, (b - skipped) * strip->entries + entry, width * strip->entries};
        described->rows[s] = (bt_range){0, 0};
        if (b >= width)
            continue;
        described->rows[s] = (bt_range){row_from(strip->blocks.first, run->own.first + b, columns),
                                        row_from(strip->blocks.end, run->own.first + b, columns)};
        described->scales[s] = powers->of_column[b];
        described->scales[s].mantissa *= factor;
    }
}

static bool share_a_line(strand a, strand b) {
    return a.data == b.data && a.origin >> 3 == b.origin >> 3;
}

static void summarise(const bt_sweep_run *run, bool is_wide, panel *described) {
    const strand *strands = described->strands;
    described->any_rows = (bt_range){run->grid.rows, 0};
    described->plain_rows = (bt_range){0, is_wide ? 0 : run->grid.rows};
    described->line_count = 0;
    for (int s = 0; s < described->tiles * BT_CHUNK; s++) {
        bt_range rows = described->rows[s];
        described->plain_rows = bt_range_meet(described->plain_rows, rows);
        described->any_rows.first = bt_min(described->any_rows.first, rows.first);
        described->any_rows.end = bt_max(described->any_rows.end, rows.end);
        if (!(s > 0 && share_a_line(strands[s], strands[s - 1])) &&
            !(s >= BT_CHUNK && share_a_line(strands[s], strands[s - BT_CHUNK])))
            described->lines[described->line_count++] = strands[s];
    }
}

static int64_t tile_count(const bt_sweep_run *run, int64_t entries) {
    return bt_ceil_div(run->own.end - run->own.first, BT_CHUNK) * entries;
}

static void describe_panel(const bt_sweep_run *run, bool is_input, int64_t first_tile,
                           panel *described) {
    int64_t entries = is_input ? run->input_entries : run->output_entries;
    described->tiles = (int)bt_min(run->grid.panel_tiles, tile_count(run, entries) - first_tile);
    for (int t = 0; t < described->tiles; t++) {
        int64_t chunk = (first_tile + t) / entries, entry = (first_tile + t) % entries;
        described->places[t] = (chunk * run->grid.entries + entry) * BT_CHUNK;
        describe_tile(run, is_input, chunk, entry, described, t * BT_CHUNK);
    }
    summarise(run, (is_input ? run->space.scaling : run->space.unscaling).is_wide, described);
}

static inline bool has_row(bt_range rows, int64_t a) {
    return a >= rows.first && a < rows.end;
}

static inline double *element(strand source, int64_t a) {
    return source.data + (source.origin + a * source.stride);
}

/* No hardware prefetcher follows steps of a whole row. Left as a function, GCC would take this to
 * have no effect and drop it. */
__attribute__((always_inline)) static inline void prefetch_strips(const panel *current, int64_t a) {
    for (int l = 0; l < current->line_count && has_row(current->plain_rows, a); l++)
        __builtin_prefetch(element(current->lines[l], a));
}

static inline double widely_scaled(double x, bt_wide of_row, bt_wide of_column) {
    return bt_shifted(x * (of_row.mantissa * of_column.mantissa),
                      of_row.exponent + of_column.exponent);
}

static void read_row(const bt_sweep_run *run, const panel *from, int64_t a,
                     double complex *restrict row) {
    double complex phase = run->space.phases[a];
    bt_wide power = run->space.scaling.of_row[a];
    int strands = has_row(from->any_rows, a) ? from->tiles * BT_CHUNK : 0;
    if (has_row(from->plain_rows, a)) {
        phase *= power.mantissa;
        for (int s = 0; s < strands; s++)
            row[s] = phase * (*element(from->strands[s], a) * from->scales[s].mantissa);
    } else {
        for (int s = 0; s < strands; s++)
            row[s] =
                has_row(from->rows[s], a)
                    ? phase * widely_scaled(*element(from->strands[s], a), power, from->scales[s])
                    : 0;
    }
    if (strands < run->grid.panel_tiles * BT_CHUNK)
        memset(row + strands, 0, (run->grid.panel_tiles * BT_CHUNK - strands) * sizeof *row);
}

static inline double real_part(double complex x, double complex phase) {
    return creal(x) * creal(phase) + cimag(x) * cimag(phase);
}

static inline void write_row(const bt_sweep_run *run, const panel *restrict to, int64_t a,
                             const double complex *restrict row, bool add) {
    double complex phase = run->space.phases[a];
    bt_wide power = run->space.unscaling.of_row[a];
    int strands = to->tiles * BT_CHUNK;
    if (has_row(to->plain_rows, a)) {
        phase *= power.mantissa;
        for (int s = 0; s < strands; s++) {
            double x = real_part(row[s], phase) * to->scales[s].mantissa;
            double *place = element(to->strands[s], a);
            *place = add ? *place + x : x;
        }
        return;
    }
    for (int s = 0; s < strands; s++)
        if (has_row(to->rows[s], a)) {
            double x = widely_scaled(real_part(row[s], phase), power, to->scales[s]);
            double *place = element(to->strands[s], a);
            *place = add ? *place + x : x;
        }
}

static inline void move_panel(const bt_sweep_run *run, const panel *moved, bool to_work) {
    const bt_grid *grid = &run->grid;
    double complex *row = to_work ? run->space.transformed : run->space.panel;
    for (int64_t c = 0; c < grid->visited_rows; c++, row += grid->panel_stride) {
        double complex *work = run->space.work + c * grid->row_size;
        int64_t ahead = c + ROWS_AHEAD < grid->visited_rows ? ROWS_AHEAD * grid->row_size : 0;
        for (int t = 0; t < moved->tiles; t++) {
            double complex *tile = work + moved->places[t];
            __builtin_prefetch(tile + ahead);
            memcpy(to_work ? tile : row + t * BT_CHUNK, to_work ? row + t * BT_CHUNK : tile,
                   BT_CHUNK * sizeof *tile);
        }
    }
}

void bt_columns_forward(const bt_sweep_run *run) {
    const bt_grid *grid = &run->grid;
    panel current = {0};
    int64_t tiles = tile_count(run, run->input_entries);
    for (int64_t tile = 0; tile < tiles && !run->monitor->cancelled; tile += grid->panel_tiles) {
        if (tile / grid->panel_tiles % PANELS_A_REPORT == 0)
            bt_step_progress(run, 0, BT_COLUMN_SHARE, tile, tiles);
        describe_panel(run, true, tile, &current);
        for (int64_t a = 0; a < grid->rows; a++) {
            prefetch_strips(&current, a + ROWS_AHEAD);
            read_row(run, &current, a, run->space.panel + a * grid->panel_stride);
        }
        fftw_execute_dft(run->column_forward, run->space.panel, run->space.transformed);
        move_panel(run, &current, true);
    }
}

void bt_columns_backward(const bt_sweep_run *run, bool add) {
    const bt_grid *grid = &run->grid;
    if (run->sweep->imaginary_part) /* Im x = Re(x conj(i)) */
        for (int64_t a = 0; a < grid->rows; a++)
            run->space.phases[a] = bt_product(run->space.phases[a], I);
    panel current = {0};
    int64_t tiles = tile_count(run, run->output_entries);
    for (int64_t tile = 0; tile < tiles && !run->monitor->cancelled; tile += grid->panel_tiles) {
        if (tile / grid->panel_tiles % PANELS_A_REPORT == 0)
            bt_step_progress(run, 1 - BT_COLUMN_SHARE, BT_COLUMN_SHARE, tile, tiles);
        describe_panel(run, false, tile, &current);
        int64_t filled = current.tiles < grid->panel_tiles ? 0 : grid->visited_rows;
        memset(run->space.panel + filled * grid->panel_stride, 0,
               (grid->rows - filled) * grid->panel_stride * sizeof(double complex));
        move_panel(run, &current, false);
        fftw_execute_dft(run->column_backward, run->space.panel, run->space.transformed);
        for (int64_t a = current.any_rows.first; a < current.any_rows.end; a++) {
            prefetch_strips(&current, a + ROWS_AHEAD);
            const double complex *row = run->space.transformed + a * grid->panel_stride;
            if (add)
                write_row(run, &current, a, row, true);
            else
                write_row(run, &current, a, row, false);
        }
    }
}
