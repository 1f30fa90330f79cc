#include "transform/grid.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "core/routes.h"
#include "kernels/lines.h"
#include <math.h>

/* Judgements about caches and messages. They move speed and memory; any value is correct. */
enum {
    LARGEST_BATCHED_ENTRIES = 4096, /* m = 64: one larger block is work enough without a batch */
    BEST_ASPECT = 4,                /* columns over rows */
    WIDEST_ASPECT = 32,             /* the same, where that keeps the columns short */
    SHORT_COLUMN = 512,             /* a panel of longer ones is too narrow for memory to stream */
    ROWS_A_RANK = 64,   /* so that the whole row a rank holds is small beside its share */
    LONGEST_ROW = 2048, /* on longer lines, FFTW's strides crowd the first-level cache */
    LONGEST_SEGMENT = 1024,
    FEWEST_SEGMENTS = 4,         /* fewer would not repay their pass over the row */
    LEAST_WORTH_SHARING = 65536, /* numbers in a sweep; a smaller one is over too soon to care */
    LEAST_EVEN_SHARE = 64,       /* of L / ranks^2, for each rank to get several rows and chunks */
    SKEWED_LINE_FROM = 32,       /* shorter lines are too close to crowd a cache set */
    AWKWARD_TILES = 16,          /* rows of a multiple of so many would share cache sets */
    FEWEST_PANEL_TILES = 4,      /* so that a panel reads whole cache lines of a strip */
    FULL_PANEL = 8192,           /* tiles times rows; a panel grows no further, to stay in cache */
    FULL_BATCH = 1024,    /* numbers for one call of FFTW: in and out fit the first-level cache */
    CACHED_PIECE = 65536, /* complex numbers: 1 MiB, about a second-level cache */
    SHORTEST_MESSAGE = 4096, /* complex numbers: 64 KiB, to outweigh the latency */
    FEWEST_PIECES = 4        /* keeps the staged piece small beside the work array */
};

/* Decides between the two shapes that a power of two puts equally far from the best aspect. */
static const double aspect_tie_break = 0.25;
/* An aspect that is off by a factor of two counts like 2% of uneven work. */
static const double slant_cost = 0.02;
/* When the busiest rank has half as much again as its share, another length is worth seeking. */
static const double tolerable_excess = 1.5;

static int64_t chunks_for_each(int64_t columns, int ranks) {
    return bt_ceil_div(bt_ceil_div(columns, BT_CHUNK), ranks);
}

bt_range bt_grid_columns(int64_t columns, int ranks, int member) {
    int64_t width = chunks_for_each(columns, ranks) * BT_CHUNK;
    return (bt_range){bt_min(columns, width * member), bt_min(columns, width * (member + 1))};
}

int64_t bt_good_length(int64_t least) {
    /* Small odd parts keep FFTW near its best; the gaps between these lengths are under 10%. */
    static const int odd_parts[] = {1, 3, 5, 7, 9, 15, 21, 25, 35, 45};
    int64_t best = INT64_MAX;
    for (size_t i = 0; i < sizeof odd_parts / sizeof *odd_parts; i++) {
        int64_t length = odd_parts[i] * (i > 0 && least > 8 ? 8 : 1);
        while (length < least)
            length *= 2;
        best = bt_min(best, length);
    }
    return best;
}

/* The busiest rank's work, padding included, over an even share: in the row step and in the column
 * step. Large blocks are not batched, so their rows need no padding. */
static double row_excess(int64_t rows, int64_t columns, int64_t entries, int ranks) {
    int64_t padded =
        entries > LARGEST_BATCHED_ENTRIES ? columns : bt_round_up(columns, BT_BATCH_PADDING);
    return (double)bt_round_up(rows, ranks) * (double)padded / ((double)rows * (double)columns);
}

static double column_excess(int64_t columns, int ranks) {
    return (double)(chunks_for_each(columns, ranks) * BT_CHUNK * ranks) / (double)columns;
}

/* Columns are the shorter lines, since they are transformed many at a time and have no segments. */
static double best_rows(double length, int ranks) {
    double fewest =
        fmax(sqrt(length / WIDEST_ASPECT), fmax(SHORT_COLUMN, (double)ROWS_A_RANK * ranks));
    return fmin(sqrt(length / BEST_ASPECT), fewest);
}

static double shape_cost(int64_t rows, int64_t columns, int64_t entries, int ranks) {
    double length = (double)rows * (double)columns;
    double slant = 2 * log2((double)rows / best_rows(length, ranks)) - aspect_tie_break;
    return row_excess(rows, columns, entries, ranks) + column_excess(columns, ranks) / 2 +
           slant_cost * slant * slant;
}

static int64_t choose_rows(int64_t length, int64_t entries, int ranks) {
    int64_t best = 1;
    double best_cost = INFINITY;
    for (int64_t small = 1; small * small <= length; small++) {
        if (length % small != 0)
            continue;
        for (int swap = 0; swap < 2; swap++) {
            int64_t rows = swap ? length / small : small;
            double cost = shape_cost(rows, length / rows, entries, ranks);
            if (cost < best_cost)
                best = rows, best_cost = cost;
        }
    }
    return best;
}

bool bt_length_shares_well(int64_t length, int64_t entries, int ranks) {
    if (ranks == 1 || (double)length * (double)entries < LEAST_WORTH_SHARING)
        return true;
    int64_t rows = choose_rows(length, entries, ranks), columns = length / rows;
    if (length < LEAST_EVEN_SHARE * (int64_t)ranks * ranks) /* no length nearby would do better */
        return rows >= ranks || rows * rows * BEST_ASPECT >= length;
    return row_excess(rows, columns, entries, ranks) < tolerable_excess &&
           column_excess(columns, ranks) < tolerable_excess;
}

/* Strides of a power of two would send every line to the same cache sets. */
static int64_t line_stride(int64_t count) {
    return bt_round_up(count, BT_BATCH_PADDING) + (count >= SKEWED_LINE_FROM ? BT_CHUNK : 0);
}

static int64_t count_segments(int64_t columns) {
    int64_t segments = 1;
    if (!bt_take_route(BT_ROUTE_SEGMENTS, columns > LONGEST_ROW))
        return segments;
    while (columns % (2 * segments * BT_CHUNK) == 0 &&
           (segments < FEWEST_SEGMENTS || columns / segments > LONGEST_SEGMENT))
        segments *= 2;
    return segments;
}

bt_grid bt_grid_make(bt_sweep_size size, int group) {
    bt_range members = bt_group_seats(size.ranks, size.groups, group);
    bt_grid grid = {.length = size.length, .ranks = (int)(members.end - members.first)};
    grid.entries = bt_max(size.input_entries, size.output_entries);
    grid.rows = choose_rows(size.length, grid.entries, (int)bt_ceil_div(size.ranks, size.groups));
    grid.columns = size.length / grid.rows;
    grid.single_point = size.points <= size.groups;
    grid.visited_rows = size.real_symmetric ? grid.rows / 2 + 1 : grid.rows;
    grid.chunks = chunks_for_each(grid.columns, grid.ranks);
    int64_t tiles = grid.chunks * grid.entries;
    grid.row_size = (tiles + (tiles % AWKWARD_TILES == 0)) * BT_CHUNK;
    grid.panel_tiles = FEWEST_PANEL_TILES;
    while (grid.panel_tiles < bt_min(tiles, BT_MOST_PANEL_TILES) &&
           grid.panel_tiles * grid.rows < FULL_PANEL)
        grid.panel_tiles *= 2;
    grid.panel_stride = line_stride(grid.rows);
    grid.panel_batch = 1;
    while (grid.panel_batch < grid.panel_tiles * BT_CHUNK &&
           grid.panel_batch * grid.rows < FULL_BATCH)
        grid.panel_batch *= 2;
    grid.segments = count_segments(grid.columns);
    grid.segment_length = grid.columns / grid.segments;
    grid.segment_stride = line_stride(grid.segment_length * grid.entries);
    grid.row_stride = line_stride(grid.segment_length);

    /* A piece should stay in cache, but its messages should not be short. */
    int64_t piece_size =
        bt_min(bt_max(CACHED_PIECE, SHORTEST_MESSAGE * (int64_t)grid.ranks), bt_piece_limit() / 2);
    int64_t own_rows = bt_ceil_div(grid.visited_rows, grid.ranks);
    grid.piece_rows = bt_clamp(piece_size / (grid.ranks * grid.row_size), 1,
                               bt_ceil_div(own_rows, grid.ranks > 2 ? FEWEST_PIECES : 1));
    grid.pieces = bt_ceil_div(own_rows, grid.piece_rows);
    grid.piece_rows = bt_ceil_div(own_rows, grid.pieces);
    return grid;
}
