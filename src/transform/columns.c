/* The column step. A panel of a few tiles is scaled into lines, which stay in cache while they are
 * transformed, and is then stored by rows; or the reverse. */
#include "transform/steps.h"

enum {
    PANEL_LINES = BT_PANEL_TILES * BT_CHUNK,
    ROWS_AT_ONCE = 8,
    ROWS_AHEAD = 16,
    TILES_A_REPORT = 64
};

/* One entry down one column of a strip. Row a is at data[origin + a * stride]. */
typedef struct {
    double *data;
    int64_t origin, stride;
    bt_range rows;
    bt_wide scale;
} strand;

typedef struct {
    int tiles;
    int64_t places[BT_PANEL_TILES]; /* in a row of the work array */
    strand strands[PANEL_LINES];
} panel;

static void fill_powers(bt_powers *powers, const bt_sweep_run *run, long double log_gain,
                        long double log_radius) {
    const bt_grid *grid = &run->grid;
    powers->is_wide = fabsl(log_gain) + fabsl(log_radius) * (long double)grid->length > 300;
    int64_t width = run->own.end - run->own.first;
    for (int64_t i = 0; i < grid->rows + width; i++) {
        bool is_row = i < grid->rows;
        int64_t h = is_row ? i * grid->columns : run->own.first + i - grid->rows;
        bt_wide power = bt_wide_exp((is_row ? log_gain : 0) + (long double)h * log_radius);
        if (!powers->is_wide)
            power = (bt_wide){bt_shifted(power.mantissa, power.exponent), 0};
        *(is_row ? &powers->of_row[i] : &powers->of_column[i - grid->rows]) = power;
    }
}

void bt_prepare_powers(bt_sweep_run *run) {
    const bt_sweep *sweep = run->sweep;
    if (sweep->input_count > 0)
        fill_powers(&run->space.scaling, run, 0, sweep->log_radius);
    fill_powers(&run->space.unscaling, run, sweep->log_gain, -sweep->log_radius);
}

void bt_prepare_phases(const bt_sweep_run *run) {
    for (int64_t a = 0; a < run->grid.rows; a++)
        run->space.phases[a] = bt_unit_root(run->offset * a / run->grid.rows);
}

/* The first row whose block in this column is `block` or later. */
static int64_t row_from(int64_t block, int64_t column, int64_t columns) {
    return block <= column ? 0 : bt_ceil_div(block - column, columns);
}

static void describe_tile(const bt_sweep_run *run, bool is_input, int64_t chunk, int64_t entry,
                          strand *strands) {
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
    for (int64_t i = 0, b = chunk * BT_CHUNK; i < BT_CHUNK; i++, b++) {
        strands[i] = (strand){0};
        if (b >= width)
            continue;
        int64_t column = run->own.first + b;
        strands[i] = (strand){
            .data = strip->data,
            .origin = (b - skipped) * strip->entries + entry,
            .stride = width * strip->entries,
            .rows = {row_from(strip->blocks.first, column, columns),
                     row_from(strip->blocks.end, column, columns)},
            .scale = {powers->of_column[b].mantissa * factor, powers->of_column[b].exponent}};
    }
}

static int64_t tile_count(const bt_sweep_run *run, int64_t entries) {
    return bt_ceil_div(run->own.end - run->own.first, BT_CHUNK) * entries;
}

static void describe_panel(const bt_sweep_run *run, bool is_input, int64_t first_tile,
                           panel *described) {
    int64_t entries = is_input ? run->input_entries : run->output_entries;
    described->tiles = (int)bt_min(BT_PANEL_TILES, tile_count(run, entries) - first_tile);
    for (int t = 0; t < described->tiles; t++) {
        int64_t chunk = (first_tile + t) / entries, entry = (first_tile + t) % entries;
        described->places[t] = (chunk * run->grid.entries + entry) * BT_CHUNK;
        describe_tile(run, is_input, chunk, entry, described->strands + t * BT_CHUNK);
    }
}

/* The panel has one line more than it needs, so that each transform can go to the line before. */
static double complex *panel_line(const bt_sweep_run *run, int slot) {
    return run->space.panel + slot * run->grid.column_stride;
}

static void transform_lines(const bt_sweep_run *run, fftw_plan plan, int lines) {
    for (int line = 0; line < lines; line++)
        fftw_execute_dft(plan, panel_line(run, line + 1), panel_line(run, line));
}

static inline double scaled(double x, bt_wide of_row, bt_wide of_column, bool is_wide) {
    x *= of_row.mantissa * of_column.mantissa;
    return is_wide ? bt_shifted(x, of_row.exponent + of_column.exponent) : x;
}

static inline bt_range strand_rows(const strand *source, int64_t first) {
    return (bt_range){bt_max(first, source->rows.first),
                      bt_min(first + ROWS_AT_ONCE, source->rows.end)};
}

/* No hardware prefetcher follows steps of a whole row. */
static inline void prefetch_strand(const strand *source, int64_t first) {
    bt_range rows = strand_rows(source, first + ROWS_AHEAD);
    for (int64_t a = rows.first; a < rows.end; a++)
        __builtin_prefetch(source->data + (source->origin + a * source->stride));
}

static inline void read_strips(const bt_sweep_run *run, const panel *from, bool is_wide) {
    const double complex *restrict phases = run->space.phases;
    const bt_wide *restrict powers = run->space.scaling.of_row;
    int64_t row_count = run->grid.rows;
    int lines = from->tiles * BT_CHUNK;
    for (int l = 0; l < lines; l++) {
        bt_range rows = from->strands[l].rows;
        double complex *line = panel_line(run, l + 1);
        memset(line, 0, rows.first * sizeof *line);
        memset(line + rows.end, 0, (row_count - rows.end) * sizeof *line);
    }
    for (int64_t first = 0; first < row_count; first += ROWS_AT_ONCE)
        for (int l = 0; l < lines; l++) {
            const strand source = from->strands[l];
            double complex *restrict line = panel_line(run, l + 1);
            if (l % 5 == 0)
                prefetch_strand(&source, first);
            bt_range rows = strand_rows(&source, first);
            for (int64_t a = rows.first; a < rows.end; a++)
                line[a] = phases[a] * scaled(source.data[source.origin + a * source.stride],
                                             powers[a], source.scale, is_wide);
        }
}

static inline void write_strips(const bt_sweep_run *run, const panel *to, bool is_wide, bool add) {
    const double complex *restrict phases = run->space.phases;
    const bt_wide *restrict powers = run->space.unscaling.of_row;
    for (int64_t first = 0; first < run->grid.rows; first += ROWS_AT_ONCE)
        for (int l = 0; l < to->tiles * BT_CHUNK; l++) {
            const strand target = to->strands[l];
            const double complex *restrict line = panel_line(run, l);
            if (l % 5 == 0)
                prefetch_strand(&target, first);
            bt_range rows = strand_rows(&target, first);
            for (int64_t a = rows.first; a < rows.end; a++) {
                double x = creal(line[a]) * creal(phases[a]) + cimag(line[a]) * cimag(phases[a]);
                x = scaled(x, powers[a], target.scale, is_wide);
                double *place = target.data + (target.origin + a * target.stride);
                *place = add ? *place + x : x;
            }
        }
}

static inline void move_panel(const bt_sweep_run *run, const panel *moved, bool to_rows) {
    int64_t stride = run->grid.column_stride, row_size = run->grid.row_size;
    int64_t rows = run->grid.visited_rows;
    for (int64_t c = 0; c < rows; c++)
        for (int t = 0; t < moved->tiles; t++) {
            double complex *tile = run->space.work + c * row_size + moved->places[t];
            double complex *lines = panel_line(run, t * BT_CHUNK + !to_rows) + c;
            if (c + ROWS_AHEAD < rows)
                __builtin_prefetch(tile + ROWS_AHEAD * row_size);
            for (int i = 0; i < BT_CHUNK; i++)
                memcpy(to_rows ? tile + i : lines + i * stride,
                       to_rows ? lines + i * stride : tile + i, sizeof *tile);
        }
}

void bt_columns_forward(const bt_sweep_run *run) {
    panel current;
    int64_t tiles = tile_count(run, run->input_entries);
    for (int64_t tile = 0; tile < tiles; tile += BT_PANEL_TILES) {
        if (tile % TILES_A_REPORT == 0)
            bt_step_progress(run, 0, BT_COLUMN_SHARE, tile, tiles);
        describe_panel(run, true, tile, &current);
        if (run->space.scaling.is_wide)
            read_strips(run, &current, true);
        else
            read_strips(run, &current, false);
        transform_lines(run, run->column_forward, current.tiles * BT_CHUNK);
        move_panel(run, &current, true);
    }
}

void bt_columns_backward(const bt_sweep_run *run, bool add) {
    const bt_grid *grid = &run->grid;
    if (run->sweep->imaginary_part) /* Im x = Re(x conj(i)) */
        for (int64_t a = 0; a < grid->rows; a++)
            run->space.phases[a] = bt_product(run->space.phases[a], I);
    panel current;
    int64_t tiles = tile_count(run, run->output_entries);
    for (int64_t tile = 0; tile < tiles; tile += BT_PANEL_TILES) {
        if (tile % TILES_A_REPORT == 0)
            bt_step_progress(run, 1 - BT_COLUMN_SHARE, BT_COLUMN_SHARE, tile, tiles);
        describe_panel(run, false, tile, &current);
        move_panel(run, &current, false);
        for (int l = 0; l < current.tiles * BT_CHUNK; l++)
            memset(panel_line(run, l + 1) + grid->visited_rows, 0,
                   (grid->rows - grid->visited_rows) * sizeof(double complex));
        transform_lines(run, run->column_backward, current.tiles * BT_CHUNK);
        if (run->space.unscaling.is_wide)
            write_strips(run, &current, true, add);
        else
            write_strips(run, &current, false, add);
    }
}
