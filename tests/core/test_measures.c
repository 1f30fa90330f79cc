/* Norms, the four errors, and the random generator. */
#include "support/harness.h"

#include <math.h>
#include <stdlib.h>

static void compare(const double result[8], const double reference[8], double errors[4]) {
    btexp_series *x = scatter_series(2, 2, 2, result), *y = scatter_series(2, 2, 2, reference);
    assert_ok(btexp_series_compare(x, y, errors));
    btexp_series_destroy(x);
    btexp_series_destroy(y);
}

TEST(the_four_errors_follow_their_definitions) {
    /* The reference's row sums are 7 and 16, and the error's 3.5 and 1.25. */
    const double reference[8] = {1, -2, 8, 0.5, 0, 4, -7, 0.5};
    const double result[8] = {1, -2.5, 8, 1.5, 3, 4, -7.25, 0.5};
    double errors[4];
    compare(result, reference, errors);
    assert_true(errors[BTEXP_CW_ABS] == 3);
    assert_true(errors[BTEXP_CW_REL] == 2);
    assert_true(errors[BTEXP_NW_ABS] == 3.5);
    assert_true(errors[BTEXP_NW_REL] == 3.5 / 16);
}

TEST(nan_is_infinitely_wrong_and_equal_zeros_are_right) {
    const double ones[8] = {1, 1, 1, 1, 1, 1, 1, 1}, holed[8] = {1, 1, 1, 1, 1, NAN, 1, 1};
    const double zeros[8] = {0};
    double wrong[4], right[4];
    compare(holed, ones, wrong);
    compare(zeros, zeros, right);
    for (int i = 0; i < 4; i++)
        assert_true(isinf(wrong[i]) && right[i] == 0);
}

TEST(different_shapes_are_not_compared) {
    const double zeros[8] = {0};
    btexp_series *x = scatter_series(2, 2, 2, zeros), *y = scatter_series(4, 1, 2, zeros);
    double errors[4];
    assert_refused(btexp_series_compare(x, y, errors), BTEXP_ERROR_INPUT,
                   "(2, 2, 2) against (4, 1, 2)");
    btexp_series_destroy(x);
    btexp_series_destroy(y);
}

TEST(the_first_entry_that_is_not_finite_is_named) {
    double values[5 * 6] = {0};
    values[3 * 6 + 5] = -INFINITY;
    values[4 * 6] = NAN;
    btexp_series *series = scatter_series(5, 2, 3, values);
    assert_refused(btexp_series_check_finite(series), BTEXP_ERROR_INPUT,
                   "block 3, entry (1, 2) is -Inf");
    btexp_series_destroy(series);
}

static double *generated(MPI_Comm comm, int64_t blocks, int size, uint64_t seed) {
    btexp_series *series;
    assert_ok(btexp_series_generate(comm, blocks, size, seed, &series));
    double norm, *whole = gather_series(series);
    assert_ok(btexp_series_norm(series, &norm));
    assert_at_most(fabs(norm - 40), 1e-12);
    btexp_series_destroy(series);
    return whole;
}

TEST(generate_depends_on_the_seed_and_not_on_the_ranks) {
    const int64_t lengths[] = {1, 2, 1001};
    for (int i = 0; i < 3; i++) {
        double *shared = generated(MPI_COMM_WORLD, lengths[i], 3, 7);
        double *alone = generated(MPI_COMM_SELF, lengths[i], 3, 7);
        double *other = generated(MPI_COMM_WORLD, lengths[i], 3, 8);
        assert_memory_equal(shared, alone, lengths[i] * 9 * sizeof(double));
        assert_true(shared[1] != other[1]);
        free(shared);
        free(alone);
        free(other);
    }
}

TEST(generate_gives_a_generator) {
    enum { BLOCKS = 50, M = 4 };
    double *u = generated(MPI_COMM_WORLD, BLOCKS, M, 1), sums[M] = {0};
    for (int at = 0; at < BLOCKS * M * M; at++) {
        bool diagonal = at < M * M && at / M == at % M;
        assert_true(diagonal ? u[at] < 0 : u[at] > 0);
        sums[at / M % M] += u[at];
    }
    for (int i = 0; i < M; i++)
        assert_at_most(fabs(sums[i]), 1e-13);
    free(u);
}

RUN_TESTS(cmocka_unit_test(the_four_errors_follow_their_definitions),
          cmocka_unit_test(nan_is_infinitely_wrong_and_equal_zeros_are_right),
          cmocka_unit_test(different_shapes_are_not_compared),
          cmocka_unit_test(the_first_entry_that_is_not_finite_is_named),
          cmocka_unit_test(generate_depends_on_the_seed_and_not_on_the_ranks),
          cmocka_unit_test(generate_gives_a_generator))
