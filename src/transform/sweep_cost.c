/* The memory and the traffic of a sweep, and the group count that follows from them. */
#include "core/arena.h"
#include "transform/steps.h"

size_t bt_sweep_space_carve(const bt_grid *grid, int64_t input_doubles, int64_t output_doubles,
                            size_t function_bytes, char *base, bt_sweep_space *space) {
    bt_arena arena = {.used = 0};
    arena.base = base;
    const size_t number = sizeof(double complex);
    int64_t width = grid->chunks * BT_CHUNK, tuple = grid->piece_rows * grid->row_size;
    int64_t piece = tuple * grid->ranks;

    space->twiddles = bt_arena_take(&arena, grid->row_stride, number);
    space->fine_twiddles =
        bt_arena_take(&arena, (int64_t)sqrt((double)grid->segment_length) + 8, number);
    space->column_chords = bt_arena_take(&arena, grid->row_stride, number);
    space->chords = bt_arena_take(&arena, grid->row_stride, number);
    space->phases = bt_arena_take(&arena, grid->rows, number);
    space->row_factors = bt_arena_take(&arena, grid->rows, number);
    bt_powers *powers[] = {&space->scaling, &space->unscaling};
    for (int i = 0; i < 2; i++) {
        powers[i]->of_row = bt_arena_take(&arena, grid->rows, sizeof(bt_wide));
        powers[i]->of_column = bt_arena_take(&arena, width, sizeof(bt_wide));
    }
    int64_t panel_lines = grid->panel_tiles * BT_CHUNK + grid->panel_batch;
    space->panel = bt_arena_take(&arena, panel_lines, grid->panel_stride * number);
    space->row = bt_arena_take(&arena, grid->entries + 1, grid->row_stride * number);
    space->segments = bt_arena_take(&arena, grid->segments > 1 ? grid->segments : 0,
                                    grid->segment_stride * number);
    space->function_work = bt_arena_take(&arena, 1, function_bytes);
    space->work = bt_arena_take(&arena, grid->pieces, piece * number);
    space->staged = bt_arena_take(&arena, grid->ranks > 1 ? piece : 0, number);
    space->bounce =
        bt_arena_take(&arena, bt_transpose_bounce_size(grid->ranks, 2 * tuple), sizeof(double));
    space->scratch = bt_arena_take(&arena, output_doubles ? BT_STRIP_PIECE : 0, sizeof(double));
    if (grid->single_point)
        input_doubles = bt_max(input_doubles, output_doubles);
    space->input_strips = bt_arena_take(&arena, input_doubles, width * sizeof(double));
    space->output_strips = grid->single_point
                               ? space->input_strips
                               : bt_arena_take(&arena, output_doubles, width * sizeof(double));
    return arena.used;
}

double bt_sweep_memory(bt_sweep_size size) {
    size.groups = (int)bt_max(1, size.groups);
    bt_grid grid = bt_grid_make(size, size.groups - 1);
    int64_t strip_rows = size.ranks > 1 ? grid.rows : 0;
    int64_t input_rows =
        size.input_blocks ? bt_ceil_div(size.input_blocks, grid.columns) : grid.rows;
    bt_sweep_space space;
    return (double)bt_sweep_space_carve(&grid, bt_min(strip_rows, input_rows) * size.input_entries,
                                        strip_rows * size.output_entries, 0, NULL, &space);
}

/* The bytes that leave their part, when the ranks fall into equal parts and groups keep to those.
 */
static double traffic_between(bt_sweep_size size, double parts) {
    double groups = (double)bt_max(1, size.groups);
    double strips = groups * (1 - 1 / parts) * (double)(size.input_entries + size.output_entries);
    double transposes = size.points * (size.input_entries ? 2 : 1) * fmax(0, 1 - groups / parts) *
                        (size.real_symmetric ? 1 : 2) *
                        (double)bt_max(size.input_entries, size.output_entries);
    return (strips + transposes) * (double)size.length * sizeof(double);
}

double bt_sweep_traffic(bt_sweep_size size) {
    return traffic_between(size, size.ranks);
}

/* Bytes sent, with each message counted as what a link carries in one latency. */
static double exchange_cost(bt_sweep_size size, int hosts) {
    const double bytes_a_message = 16384;
    /* A judgement: a host's ranks share one link, which gives each a fifth of memory's rate. */
    const double network_surcharge = 4;
    double peers = (double)size.ranks / size.groups - 1;
    double messages = 2 * peers * size.points / size.groups * size.ranks;
    return bt_sweep_traffic(size) + network_surcharge * traffic_between(size, fmax(1, hosts)) +
           bytes_a_message * messages;
}

int bt_choose_groups(bt_sweep_size size, int hosts, int wanted, double spare_bytes) {
    int most = (int)bt_min(size.points, size.ranks);
    if (wanted > 0)
        return (int)bt_min(wanted, most);
    int best = size.groups = 1;
    double best_cost = exchange_cost(size, hosts);
    for (size.groups = 2; size.groups <= most; size.groups++) {
        if (size.ranks % size.groups != 0 || size.points % size.groups != 0)
            continue;
        double cost = exchange_cost(size, hosts);
        if (cost < best_cost && (isinf(spare_bytes) || bt_sweep_memory(size) <= spare_bytes))
            best = size.groups, best_cost = cost;
    }
    return best;
}
