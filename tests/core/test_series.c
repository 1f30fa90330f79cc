/* Slabs, handles, and moving blocks between them. Ranks: 1 5 */
#include "core/random.h"
#include "core/series.h"
#include "support/harness.h"

#include <stdlib.h>

enum { ROWS = 2, COLUMNS = 3, ENTRIES = ROWS * COLUMNS };

/* Entry k of the whole series is k + 1. */
static btexp_series *counting_series(int64_t blocks) {
    btexp_series *series;
    assert_ok(btexp_series_create(MPI_COMM_WORLD, blocks, ROWS, COLUMNS, &series));
    for (int64_t k = 0; k < series->count * ENTRIES; k++)
        series->data[k] = (double)(series->first * ENTRIES + k + 1);
    return series;
}

/* Entries that are not those of counting_series(source_blocks) from block `first` on, or zero. */
static int miscounted(const double *values, int64_t first, int64_t count, int64_t source_blocks) {
    int wrong = 0;
    for (int64_t k = 0; k < count * ENTRIES; k++) {
        int64_t at = first * ENTRIES + k;
        wrong += values[k] != (at >= 0 && at < source_blocks * ENTRIES ? (double)(at + 1) : 0);
    }
    return wrong;
}

TEST(slabs_tile_any_length_evenly) {
    const int64_t lengths[] = {1, 7, 4096, INT32_MAX, 4000000007, BTEXP_MAX_BLOCKS - 1};
    const int rank_counts[] = {1, 2, 3, 4096, 100003};
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 5; j++) {
            int64_t next = 0, share = lengths[i] / rank_counts[j];
            for (int rank = 0; rank < rank_counts[j]; rank++) {
                int64_t first, count;
                btexp_slab(lengths[i], rank_counts[j], rank, &first, &count);
                assert_int_equal(first, next);
                assert_in_range(count, share, share + 1);
                next += count;
            }
            assert_int_equal(next, lengths[i]);
        }
}

TEST(a_wrapped_series_may_pass_2_to_the_32_blocks) {
    /* Only the first block of each slab is touched, so one number stands for the slab. */
    const int64_t blocks = ((int64_t)1 << 34) + 5;
    double head = 0;
    btexp_series *series;
    assert_ok(btexp_series_wrap(MPI_COMM_WORLD, blocks, 1, 1, &head, &series));
    assert_int_equal(btexp_series_blocks(series), blocks);
    assert_true(btexp_series_local_blocks(series) > INT32_MAX);
    head = (double)btexp_series_local_first(series);
    int64_t last_first = blocks - blocks / series->ranks;
    double fetched = -1;
    assert_ok(btexp_series_fetch(series, last_first, 1, &fetched));
    assert_at_most(fetched != (double)last_first, 0);
    btexp_series_destroy(series);
}

TEST(bad_shapes_are_refused) {
    btexp_series *series;
    MPI_Comm world = MPI_COMM_WORLD;
    const btexp_status bad = BTEXP_ERROR_ARGUMENT;
    assert_refused(btexp_series_create(world, 0, 1, 1, &series), bad, "not 0");
    assert_refused(btexp_series_create(world, BTEXP_MAX_BLOCKS + 1, 1, 1, &series), bad, "2^44");
    assert_refused(btexp_series_create(world, 1, 2, -1, &series), bad, "2 x -1");
    assert_refused(btexp_series_create(world, 1, BTEXP_MAX_BLOCK_SIZE + 1, 1, &series), bad, "x 1");
    assert_refused(btexp_series_create(MPI_COMM_NULL, 1, 1, 1, &series), bad, "MPI_COMM_NULL");
    assert_refused(btexp_series_wrap(world, 1, 1, 1, NULL, &series), bad, "rank 0 is NULL");
    assert_null(series);
}

static void copy_with_random_shifts(uint64_t seed) {
    for (uint64_t trial = 0; trial < 40; trial++) {
        int64_t from = 1 + (int64_t)(12 * bt_uniform(seed, 3 * trial));
        int64_t to = 1 + (int64_t)(12 * bt_uniform(seed, 3 * trial + 1));
        int64_t offset = (int64_t)(30 * bt_uniform(seed, 3 * trial + 2)) - 15;
        btexp_series *source = counting_series(from), *target = counting_series(to), *resized;
        bt_series_copy(source, offset, target);
        assert_at_most(miscounted(target->data, target->first + offset, target->count, from), 0);
        assert_ok(btexp_series_resize(source, to, &resized));
        assert_int_equal(resized->blocks, to);
        assert_at_most(miscounted(resized->data, resized->first, resized->count, from), 0);
        btexp_series_destroy(source);
        btexp_series_destroy(target);
        btexp_series_destroy(resized);
    }
}

TEST(copies_shift_pad_and_cut) {
    copy_with_random_shifts(1);
    setenv("BTEXP_PIECE_LIMIT", "5", 1);
    copy_with_random_shifts(2);
    unsetenv("BTEXP_PIECE_LIMIT");
}

TEST(every_rank_fetches_any_run_of_blocks) {
    enum { BLOCKS = 4 };
    btexp_series *series = counting_series(BLOCKS);
    for (int first = 0; first <= BLOCKS; first++)
        for (int count = 0; first + count <= BLOCKS; count++) {
            double values[BLOCKS * ENTRIES + 1] = {0};
            assert_ok(btexp_series_fetch(series, first, count, values));
            assert_at_most(miscounted(values, first, count, BLOCKS) + values[count * ENTRIES], 0);
        }
    assert_refused(btexp_series_fetch(series, 3, 2, NULL), BTEXP_ERROR_ARGUMENT, "block 3 of 4");
    assert_refused(btexp_series_fetch(series, -1, 1, NULL), BTEXP_ERROR_ARGUMENT, "block -1");
    assert_refused(btexp_series_fetch(series, 1, INT64_MAX, NULL), BTEXP_ERROR_ARGUMENT, "fetch");
    btexp_series_destroy(series);
}

TEST(a_smaller_shape_reuses_the_memory) {
    btexp_series *series = NULL;
    assert_ok(bt_series_reserve(MPI_COMM_WORLD, 100, 3, 3, &series));
    double *before = series->data;
    assert_ok(bt_series_reserve(MPI_COMM_WORLD, 150, 2, 2, &series));
    assert_ptr_equal(series->data, before);
    assert_int_equal(series->entries, 4);
    assert_ok(bt_series_reserve(MPI_COMM_WORLD, 200000, 2, 2, &series));
    assert_true(series->storage.bytes >= series->count * 4 * sizeof(double));
    assert_int_equal((uintptr_t)series->data % 64, 0);
    btexp_series_destroy(series);
}

RUN_TESTS(cmocka_unit_test(slabs_tile_any_length_evenly),
          cmocka_unit_test(a_wrapped_series_may_pass_2_to_the_32_blocks),
          cmocka_unit_test(bad_shapes_are_refused), cmocka_unit_test(copies_shift_pad_and_cut),
          cmocka_unit_test(every_rank_fetches_any_run_of_blocks),
          cmocka_unit_test(a_smaller_shape_reuses_the_memory))
