/* A third level for long rows, on which FFTW is three times slower. With b = s segment_length + b'
 * and d = j + segments d', a transform over s turns row c into `segments` short ones: short row j
 * holds the nodes of row c + rows j in a grid that has `segments` times the rows. */
#include "transform/steps.h"

/* Copies a row into its segments (sign 1) or back (sign -1), with their share of the twiddle. */
static void move_row(const bt_sweep_run *run, int64_t c, bt_row_tiles row, int sign) {
    const bt_grid *grid = &run->grid;
    int64_t chunks = grid->segment_length / BT_CHUNK, chunk_size = grid->entries * BT_CHUNK;
    long double turns = sign * (c + run->offset) / (grid->rows * grid->segments);
    for (int64_t s = 0; s < grid->segments; s++) {
        double complex factor = bt_unit_root(turns * s);
        for (int64_t done = 0, count; done < chunks; done += count) {
            int64_t part = (s * chunks + done) / row.part_chunks;
            int64_t within = (s * chunks + done) % row.part_chunks;
            count = bt_min(chunks - done, row.part_chunks - within);
            double complex *in_row = row.first + part * row.part_stride + within * chunk_size;
            double complex *in_segment = bt_segment_tiles(run, s).first + done * chunk_size;
            run->kernels->multiply(sign > 0 ? in_segment : in_row, sign > 0 ? in_row : in_segment,
                                   factor, count * grid->entries);
        }
    }
}

bt_row_tiles bt_segment_tiles(const bt_sweep_run *run, int64_t segment) {
    return (bt_row_tiles){run->space.segments + segment * run->grid.segment_stride, 0,
                          run->grid.segment_length / BT_CHUNK};
}

void bt_split_row(const bt_sweep_run *run, int64_t c, bt_row_tiles row) {
    move_row(run, c, row, 1);
    fftw_execute_dft(run->forward.segments, run->space.segments, run->space.segments);
}

void bt_join_row(const bt_sweep_run *run, int64_t c, bt_row_tiles row) {
    fftw_execute_dft(run->backward.segments, run->space.segments, run->space.segments);
    move_row(run, c, row, -1);
}
