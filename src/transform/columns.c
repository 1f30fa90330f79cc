/* The column step. A panel of a few tiles is scaled out of the strips into contiguous lines, which
 * FFTW takes fastest, transformed while it is in cache, and stored in the work array; or the
 * reverse. */
#include "transform/steps.h"

enum { MOST_STRANDS = BT_MOST_PANEL_TILES * BT_CHUNK, ROWS_AHEAD = 8, PANELS_A_REPORT = 16 };

/* A strand is one entry down one column of a strip. */
typedef struct {
    int count;                           /* of strands: whole tiles */
    int64_t places[BT_MOST_PANEL_TILES]; /* in a row of the work array */
    bt_strand strands[MOST_STRANDS];
    bt_range rows[MOST_STRANDS];     /* those that each strand has */
    int64_t exponents[MOST_STRANDS]; /* of their scales */
    bt_range any_rows, plain_rows;   /* that some strand has; that all have, at a moderate scale */
    int fetched_count;
    bt_strand fetched[MOST_STRANDS]; /* about one strand for each cache line of a row */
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
        described->strands[s] = (bt_strand){strip->data, (b - skipped) * strip->entries + entry,
                                            width * strip->entries, 0};
        described->rows[s] = (bt_range){0, 0};
        if (b >= width)
            continue;
        described->rows[s] = (bt_range){row_from(strip->blocks.first, run->own.first + b, columns),
                                        row_from(strip->blocks.end, run->own.first + b, columns)};
        described->strands[s].scale = powers->of_column[b].mantissa * factor;
        described->exponents[s] = powers->of_column[b].exponent;
    }
}

static bool share_a_cache_line(bt_strand a, bt_strand b) {
    return a.data == b.data && a.origin >> 3 == b.origin >> 3;
}

static void summarise(const bt_sweep_run *run, bool is_wide, panel *described) {
    const bt_strand *strands = described->strands;
    described->any_rows = (bt_range){run->grid.rows, 0};
    described->plain_rows = (bt_range){0, is_wide ? 0 : run->grid.rows};
    described->fetched_count = 0;
    for (int s = 0; s < described->count; s++) {
        bt_range rows = described->rows[s];
        described->plain_rows = bt_range_meet(described->plain_rows, rows);
        described->any_rows.first = bt_min(described->any_rows.first, rows.first);
        described->any_rows.end = bt_max(described->any_rows.end, rows.end);
        if (!(s > 0 && share_a_cache_line(strands[s], strands[s - 1])) &&
            !(s >= BT_CHUNK && share_a_cache_line(strands[s], strands[s - BT_CHUNK])))
            described->fetched[described->fetched_count++] = strands[s];
    }
    described->any_rows.first = bt_min(described->any_rows.first, described->any_rows.end);
}

static int64_t tile_count(const bt_sweep_run *run, int64_t entries) {
    return bt_ceil_div(run->own.end - run->own.first, BT_CHUNK) * entries;
}

static void describe_panel(const bt_sweep_run *run, bool is_input, int64_t first_tile,
                           panel *described) {
    int64_t entries = is_input ? run->input_entries : run->output_entries;
    int tiles = (int)bt_min(run->grid.panel_tiles, tile_count(run, entries) - first_tile);
    described->count = tiles * BT_CHUNK;
    for (int t = 0; t < tiles; t++) {
        int64_t chunk = (first_tile + t) / entries, entry = (first_tile + t) % entries;
        described->places[t] = (chunk * run->grid.entries + entry) * BT_CHUNK;
        describe_tile(run, is_input, chunk, entry, described, t * BT_CHUNK);
    }
    summarise(run, (is_input ? run->space.scaling : run->space.unscaling).is_wide, described);
}

static inline bool has_row(bt_range rows, int64_t a) {
    return a >= rows.first && a < rows.end;
}

static inline bool has_plain_chunk(const panel *current, int64_t a) {
    return a >= current->plain_rows.first && a + BT_CHUNK <= current->plain_rows.end;
}

static inline double *element(bt_strand strand, int64_t a) {
    return strand.data + (strand.origin + a * strand.stride);
}

/* No hardware prefetcher follows steps of a whole row. Left as a function, GCC would take this to
 * have no effect and drop it. */
__attribute__((always_inline)) static inline void prefetch_strips(const panel *current, int64_t a) {
    for (int i = 0; i < BT_CHUNK && has_plain_chunk(current, a); i++)
        for (int f = 0; f < current->fetched_count; f++)
            __builtin_prefetch(element(current->fetched[f], a + i));
}

static inline double widely_scaled(double x, bt_wide of_row, const panel *current, int s) {
    return bt_shifted(x * (of_row.mantissa * current->strands[s].scale),
                      of_row.exponent + current->exponents[s]);
}

static void read_row(const bt_sweep_run *run, const panel *from, int64_t a, bt_line_set lines) {
    double complex phase = run->space.phases[a];
    bt_wide power = run->space.scaling.of_row[a];
    for (int s = 0; s < from->count; s++)
        lines.first[s * lines.stride + a] =
            has_row(from->rows[s], a)
                ? phase * widely_scaled(*element(from->strands[s], a), power, from, s)
                : 0;
}

static void write_row(const bt_sweep_run *run, const panel *to, int64_t a, bt_line_set lines,
                      bool add) {
    double complex phase = run->space.phases[a];
    bt_wide power = run->space.unscaling.of_row[a];
    for (int s = 0; s < to->count; s++)
        if (has_row(to->rows[s], a)) {
            double complex z = lines.first[s * lines.stride + a];
            double x =
                widely_scaled(creal(z) * creal(phase) + cimag(z) * cimag(phase), power, to, s);
            double *place = element(to->strands[s], a);
            *place = add ? *place + x : x;
        }
}

static void clear_rows(bt_line_set lines, bt_range rows) {
    for (int64_t l = 0; l < lines.count && rows.end > rows.first; l++)
        memset(lines.first + l * lines.stride + rows.first, 0,
               (rows.end - rows.first) * sizeof *lines.first);
}

static void prepare_factors(const bt_sweep_run *run, const bt_powers *powers) {
    for (int64_t a = 0; a < run->grid.rows; a++)
        run->space.row_factors[a] = run->space.phases[a] * powers->of_row[a].mantissa;
}

/* The panel's room has a spare batch in front, and each batch is transformed into the place of the
 * one before it. That takes half the cache of a second panel. */
static bt_line_set lines_to_transform(const bt_sweep_run *run, const panel *current) {
    const bt_grid *grid = &run->grid;
    return (bt_line_set){run->space.panel + grid->panel_batch * grid->panel_stride,
                         grid->panel_stride, current->count};
}

static bt_line_set transform(const bt_sweep_run *run, fftw_plan plan, bt_line_set lines) {
    int64_t batch = run->grid.panel_batch, shift = batch * lines.stride;
    clear_rows((bt_line_set){lines.first + lines.count * lines.stride, lines.stride,
                             bt_round_up(lines.count, batch) - lines.count},
               (bt_range){0, run->grid.rows});
    lines.first -= shift;
    for (int64_t l = 0; l < lines.count; l += batch)
        fftw_execute_dft(plan, lines.first + l * lines.stride + shift,
                         lines.first + l * lines.stride);
    return lines;
}

static bt_tiles tiles_of(const bt_sweep_run *run, const panel *current) {
    return (bt_tiles){run->space.work, run->grid.row_size, run->grid.visited_rows, current->places};
}

void bt_columns_forward(const bt_sweep_run *run) {
    const bt_grid *grid = &run->grid;
    panel current = {0};
    int64_t tiles = tile_count(run, run->input_entries);
    if (tiles > 0)
        prepare_factors(run, &run->space.scaling);
    for (int64_t tile = 0; tile < tiles && !run->monitor->cancelled; tile += grid->panel_tiles) {
        if (tile / grid->panel_tiles % PANELS_A_REPORT == 0)
            bt_step_progress(run, 0, BT_COLUMN_SHARE, tile, tiles);
        describe_panel(run, true, tile, &current);
        bt_line_set lines = lines_to_transform(run, &current);
        clear_rows(lines, (bt_range){0, current.any_rows.first});
        for (int64_t a = current.any_rows.first; a < current.any_rows.end;) {
            if (!has_plain_chunk(&current, a)) {
                read_row(run, &current, a++, lines);
                continue;
            }
            prefetch_strips(&current, a + ROWS_AHEAD);
            run->kernels->gather(lines, current.strands, run->space.row_factors, a);
            a += BT_CHUNK;
        }
        clear_rows(lines, (bt_range){current.any_rows.end, grid->rows});
        run->kernels->to_tiles(transform(run, run->forward.columns, lines),
                               tiles_of(run, &current));
    }
}

void bt_columns_backward(const bt_sweep_run *run, bool add) {
    const bt_grid *grid = &run->grid;
    if (run->sweep->imaginary_part) /* Im x = Re(x conj(i)) */
        for (int64_t a = 0; a < grid->rows; a++)
            run->space.phases[a] = bt_product(run->space.phases[a], I);
    prepare_factors(run, &run->space.unscaling);
    panel current = {0};
    int64_t tiles = tile_count(run, run->output_entries);
    for (int64_t tile = 0; tile < tiles && !run->monitor->cancelled; tile += grid->panel_tiles) {
        if (tile / grid->panel_tiles % PANELS_A_REPORT == 0)
            bt_step_progress(run, 1 - BT_COLUMN_SHARE, BT_COLUMN_SHARE, tile, tiles);
        describe_panel(run, false, tile, &current);
        bt_line_set lines = lines_to_transform(run, &current);
        run->kernels->from_tiles(lines, tiles_of(run, &current));
        clear_rows(lines, (bt_range){grid->visited_rows, grid->rows});
        lines = transform(run, run->backward.columns, lines);
        for (int64_t a = current.any_rows.first; a < current.any_rows.end;) {
            if (!has_plain_chunk(&current, a)) {
                write_row(run, &current, a++, lines, add);
                continue;
            }
            prefetch_strips(&current, a + ROWS_AHEAD);
            run->kernels->scatter(lines, current.strands, run->space.row_factors, a, add);
            a += BT_CHUNK;
        }
    }
}
