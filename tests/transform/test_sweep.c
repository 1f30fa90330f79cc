/* The sweep against its definition, summed term by term in long double. Ranks: 1 2 3 5 */
#include "context/solver.h"
#include "core/elementary.h"
#include "core/random.h"
#include "kernels/dispatch.h"
#include "support/harness.h"
#include "transform/grid.h"

#include <stdlib.h>

enum { IN_ENTRIES = 3, OUT_ENTRIES = 2 };

typedef struct {
    int64_t length, blocks;
    bt_range used;
    int points, groups;
    double log_radius, turn, log_gain, live_angle;
    bool real_symmetric, imaginary_part;
} setting;

/* Three entries in and two out; it depends on the node in both ways that a function can. */
static void mix_at_node(const long double complex *in, long double complex chord, long double angle,
                        long double complex *out) {
    out[0] = in[0] * in[1] + chord;
    out[1] = in[2] * in[2] * cosl(angle);
}

static void mix(void *context, const bt_nodes *nodes) {
    double live_angle = *(const double *)context;
    double complex *values = nodes->batch.values;
    int64_t stride = nodes->batch.stride;
    for (int64_t d = 0; d < nodes->batch.count; d++) {
        long double complex in[] = {values[d], values[stride + d], values[2 * stride + d]}, out[2];
        double angle = nodes->first_angle + (double)d * nodes->angle_step;
        mix_at_node(in, nodes->chords[d], angle, out);
        for (int e = 0; e < OUT_ENTRIES; e++)
            values[e * stride + d] = live_angle > 0 && fabs(angle) > live_angle ? 0 : out[e];
    }
}

static void add_node(const setting *s, const double *u, long double turns, long double *sums) {
    long double angle = BT_TWO_PI_LONG * (turns - roundl(turns));
    if (s->live_angle > 0 && fabsl(angle) > s->live_angle)
        return;
    long double complex z = cexpl(s->log_radius + I * angle), in[IN_ENTRIES] = {0}, out[2];
    for (int64_t h = s->blocks - 1; h >= 0; h--)
        for (int e = 0; e < IN_ENTRIES; e++)
            in[e] = in[e] * z + (h >= s->used.first && h < s->used.end ? u[h * 3 + e] / 2 : 0);
    mix_at_node(in, cexpl(I * angle) - 1, angle, out);
    long double complex turn_back = cexpl(-I * angle), weight = s->imaginary_part ? -I : 1;
    for (int64_t h = 0; h < s->blocks; h++, weight *= turn_back)
        for (int e = 0; e < OUT_ENTRIES; e++)
            sums[h * OUT_ENTRIES + e] += creall(out[e] * weight) / (s->length * s->points);
}

static double *run_sweep(btexp_solver *solver, const setting *s, const double *u) {
    btexp_series *input = scatter_series(s->blocks, 1, IN_ENTRIES, u), *output;
    assert_ok(btexp_series_create(MPI_COMM_WORLD, s->blocks, OUT_ENTRIES, 1, &output));
    double live_angle = s->live_angle;
    bt_sweep sweep = {.length = s->length,
                      .points = s->points,
                      .log_radius = s->log_radius,
                      .turn = s->turn,
                      .log_gain = s->log_gain,
                      .input_count = 1,
                      .output_count = 1,
                      .inputs = {{input, s->used, 0.5}},
                      .outputs = {output},
                      .imaginary_part = s->imaginary_part,
                      .function = mix,
                      .context = &live_angle,
                      .subdivision = 1,
                      .live_angle = s->live_angle,
                      .real_symmetric = s->real_symmetric,
                      .groups = s->groups};
    assert_ok(bt_transform_run(solver->transform, solver->options.kernel, &sweep));
    double *result = gather_series(output);
    btexp_series_destroy(input);
    btexp_series_destroy(output);
    return result;
}

static void check_setting(btexp_solver *solver, setting s) {
    double *u = new_doubles(s.blocks * IN_ENTRIES);
    for (int64_t h = 0; h < s.blocks; h++)
        for (int e = 0; e < IN_ENTRIES; e++)
            u[h * IN_ENTRIES + e] = (bt_uniform(s.length, h * IN_ENTRIES + e) - 0.5) *
                                    exp(-s.log_radius * (double)h) / sqrt((double)s.blocks);
    double *result = run_sweep(solver, &s, u), worst = 0;
    long double *sums = calloc(s.blocks * OUT_ENTRIES, sizeof *sums);
    assert_non_null(sums);
    for (int64_t node = 0; node < s.length * s.points; node++)
        add_node(&s, u, (s.turn + (long double)node / s.points) / s.length, sums);
    for (int64_t h = 0; h < s.blocks; h++)
        for (int64_t at = h * OUT_ENTRIES; at < (h + 1) * OUT_ENTRIES; at++) {
            long double unscaled = result[at] * expl((long double)s.log_radius * h - s.log_gain);
            double error = (double)fabsl(unscaled - sums[at]);
            worst = error <= worst ? worst : (isnan(error) ? INFINITY : error);
        }
    assert_at_most(worst, 1e-15);
    free(sums), free(result), free(u);
}

static void check_random_settings(uint64_t seed, int count) {
    static const int64_t lengths[] = {1, 2, 3, 7, 8, 12, 31, 36, 64, 90, 97, 128, 210, 256};
    btexp_solver *solver;
    assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
    for (uint64_t trial = 0, draw = 0; trial < (uint64_t)count; trial++) {
        setting s = {.length = lengths[trial % (sizeof lengths / sizeof *lengths)]};
        s.blocks = s.length - (int64_t)(bt_uniform(seed, draw++) * (double)s.length / 2);
        s.used.first = (int64_t)(bt_uniform(seed, draw++) * (double)s.blocks / 3);
        s.used.end = s.blocks - (int64_t)(bt_uniform(seed, draw++) * (double)s.blocks / 3);
        s.real_symmetric = trial % 5 == 0;
        s.imaginary_part = trial % 5 == 1;
        s.live_angle = trial % 3 == 0 ? 0.7 : 0;
        s.points = s.real_symmetric ? 1 : 1 + (int)(bt_uniform(seed, draw++) * 4);
        s.groups = 1 + (int)(bt_uniform(seed, draw++) * 3);
        s.turn = s.real_symmetric ? 0 : bt_uniform(seed, draw++);
        double reach = trial % 4 == 0 ? 1200 : 10;
        s.log_radius = (bt_uniform(seed, draw++) - 0.5) * reach / (double)s.length;
        s.log_gain = s.log_radius * (double)s.length / 2;
        btexp_kernel kernel = (btexp_kernel)(1 + trial % 3);
        assert_ok(btexp_solver_set_kernel(solver, bt_kernel_is_usable(kernel) ? kernel : 0));
        check_setting(solver, s);
    }
    btexp_solver_destroy(solver);
}

TEST(sweeps_equal_their_definition) {
    check_random_settings(1, 70);
}

TEST(sweeps_in_small_pieces_equal_their_definition) {
    setenv("BTEXP_PIECE_LIMIT", "50", 1);
    check_random_settings(2, 28);
    unsetenv("BTEXP_PIECE_LIMIT");
}

TEST(sweeps_with_segmented_rows_equal_their_definition) {
    setenv("BTEXP_ROUTES", "segments", 1);
    assert_int_equal(
        bt_grid_make((bt_sweep_size){.length = 256, .points = 1, .ranks = 1, .groups = 1}, 0)
            .segments,
        4);
    check_random_settings(3, 70);
    unsetenv("BTEXP_ROUTES");
}

TEST(grids_past_32_bits_cover_their_length_with_short_lines) {
    const int64_t sizes[] = {((int64_t)1 << 31) + 1, 4000000000, ((int64_t)1 << 40) - 87};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        bt_sweep_size size = {bt_good_length(sizes[i]), 4, 4, 2, 4096, 1, false, 0};
        bt_grid grid = bt_grid_make(size, 0);
        assert_true(size.length >= sizes[i] && size.length < sizes[i] / 8 * 9);
        assert_true(grid.rows * grid.columns == size.length);
        assert_true(grid.pieces * grid.piece_rows * grid.ranks >= grid.rows);
        assert_true(bt_grid_columns(grid.columns, 4096, 4095).end == grid.columns);
        assert_at_most((double)bt_max(grid.rows, grid.columns), 4 * sqrt((double)size.length));
        assert_at_most(2.0 * (double)(grid.piece_rows * grid.row_size) * grid.ranks, INT32_MAX);
        assert_at_most(bt_sweep_memory(size), 5.0 * 32 * (double)sizes[i] / 4096 + 80e6);
    }
}

RUN_TESTS(cmocka_unit_test(sweeps_equal_their_definition),
          cmocka_unit_test(sweeps_in_small_pieces_equal_their_definition),
          cmocka_unit_test(sweeps_with_segmented_rows_equal_their_definition),
          cmocka_unit_test(grids_past_32_bits_cover_their_length_with_short_lines))
