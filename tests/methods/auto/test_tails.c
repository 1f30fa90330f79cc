/* Tails against ball arithmetic: relative accuracy, and block errors that hold. Ranks: 1 3 */
#include "core/norm.h"
#include "support/families.h"
#include "support/harness.h"
#include "support/reference.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double relative;   /* the largest error of a block above 1e-290, over its size */
    double over_bound; /* the largest error of a block, over its figure */
    int64_t loose, direct_blocks;
    bool names_loose;
} findings;

static findings solve_with_tails(const btexp_series *input, const double *exact,
                                 btexp_method method) {
    int64_t blocks = btexp_series_blocks(input);
    int m = btexp_series_rows(input);
    btexp_solver *solver;
    btexp_series *result;
    assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
    assert_ok(btexp_solver_set_tails(solver, 1));
    assert_ok(btexp_solver_set_method(solver, method));
    assert_ok(btexp_series_create(MPI_COMM_WORLD, blocks, m, m, &result));
    assert_ok(btexp_exp(solver, input, result));

    const btexp_report *report = btexp_solver_report(solver);
    findings found = {.loose = btexp_report_integer(report, "loose_blocks"),
                      .direct_blocks = btexp_report_integer(report, "direct_blocks")};
    for (int i = 0; i < btexp_report_warning_count(report); i++)
        found.names_loose |= strstr(btexp_report_warning(report, i), "are loose") != NULL;
    btexp_series *reference = scatter_series(blocks, m, m, exact);
    double measures[4];
    assert_ok(btexp_series_compare(result, reference, measures));
    assert_at_most(measures[BTEXP_NW_REL], btexp_report_real(report, "error_estimate"));
    btexp_series_destroy(reference);
    double *errors = gather_series(result);
    double *bounds = gather_series(btexp_solver_block_error(solver));
    for (int64_t at = 0; at < blocks * m * m; at++)
        errors[at] -= exact[at];
    for (int64_t h = 0; h < blocks; h++) {
        double error = bt_block_norm(m, errors + h * m * m);
        double size = bt_block_norm(m, exact + h * m * m);
        found.relative = fmax(found.relative, size > 1e-290 ? error / size : 0);
        found.over_bound = fmax(found.over_bound, bounds[h] > 0 ? error / bounds[h] : INFINITY);
    }
    free(errors), free(bounds);
    btexp_series_destroy(result);
    btexp_solver_destroy(solver);
    return found;
}

static btexp_series *read_case(const char *name, const char *dataset) {
    char source[1024];
    snprintf(source, sizeof source, BT_TESTS_DIR "/data/cases/%s.h5:%s", name, dataset);
    btexp_input *file;
    btexp_series *series;
    assert_ok(btexp_input_open(MPI_COMM_WORLD, source, BTEXP_INPUT_SERIES, 0, &file));
    assert_ok(btexp_input_read(file, 0, &series));
    btexp_input_close(file);
    return series;
}

TEST(tilting_alone_gives_ten_digits_down_to_1e_290) {
    static const char *const names[] = {"queue-horizon2-n4096", "queue-horizon10-n512",
                                        "poisson-1000", "mmpp-bursty", "absorbing"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        btexp_series *input = read_case(names[i], "U"), *answer = read_case(names[i], "A");
        double *exact = gather_series(answer);
        findings found = solve_with_tails(input, exact, BTEXP_METHOD_AUTO);
        assert_at_most(found.relative, 1e-10);
        assert_at_most(found.over_bound, 1);
        assert_true(found.loose == 0 && found.direct_blocks == 0);
        btexp_series_destroy(input), btexp_series_destroy(answer);
        free(exact);
    }
}

TEST(block_errors_hold_on_every_family) {
    static const int sizes[] = {2, 47, 90};
    for (int trial = 0; trial < 3 * FAMILY_COUNT; trial++) {
        family kind = (family)(trial % FAMILY_COUNT);
        int blocks = sizes[trial % 3], m = 1 + trial / 4 % 3;
        double *u = family_series(kind, 100 + trial, blocks, m);
        double *exact = reference_exp(blocks, m, u, 1);
        btexp_series *input = scatter_series(blocks, m, m, u);
        bool direct = kind != FAMILY_SIGNED && trial % 7 == 0;
        findings found =
            solve_with_tails(input, exact, direct ? BTEXP_METHOD_DIRECT : BTEXP_METHOD_AUTO);
        assert_at_most(found.over_bound, 1);
        if (kind != FAMILY_SIGNED) {
            assert_at_most(found.relative, 1e-10);
            assert_int_equal(found.loose, 0);
        }
        btexp_series_destroy(input);
        free(u), free(exact);
    }
}

TEST(gaps_are_finished_directly_or_named) {
    enum { BLOCKS = 60 };
    double u[BLOCKS] = {-20, 0, 20, [BLOCKS - 1] = 1e-9}; /* the last block spoils the lattice */
    for (int is_signed = 0; is_signed < 2; is_signed++) {
        u[4] = is_signed ? -0.001 : 0;
        double *exact = reference_exp(BLOCKS, 1, u, 1);
        btexp_series *input = scatter_series(BLOCKS, 1, 1, u);
        findings found = solve_with_tails(input, exact, BTEXP_METHOD_AUTO);
        assert_at_most(found.over_bound, 1);
        assert_true(is_signed ? found.direct_blocks == 0 : found.direct_blocks >= BLOCKS - 2);
        assert_int_equal(found.names_loose, is_signed);
        assert_true(is_signed ? found.loose >= BLOCKS / 2 - 1 : found.loose == 0);
        btexp_series_destroy(input);
        free(exact);
    }
}

TEST(block_errors_hold_on_a_lattice) {
    enum { BLOCKS = 200 };
    double u[BLOCKS] = {-30, [6] = 20, [9] = 1, [15] = 0.5, [90] = 8.5};
    double *exact = reference_exp(BLOCKS, 1, u, 1);
    btexp_series *input = scatter_series(BLOCKS, 1, 1, u);
    findings found = solve_with_tails(input, exact, BTEXP_METHOD_AUTO);
    assert_at_most(found.over_bound, 1);
    assert_at_most(found.relative, 1e-10);
    assert_int_equal(found.loose, 0);
    btexp_series_destroy(input);
    free(exact);
}

TEST(a_result_near_the_smallest_double_is_kept_whole) {
    double u[40] = {-700, 5};
    double *exact = reference_exp(40, 1, u, 1);
    btexp_series *input = scatter_series(40, 1, 1, u);
    assert_at_most(solve_with_tails(input, exact, BTEXP_METHOD_AUTO).over_bound, 1);
    btexp_series_destroy(input);
    free(exact);
}

RUN_TESTS(cmocka_unit_test(a_result_near_the_smallest_double_is_kept_whole),
          cmocka_unit_test(block_errors_hold_on_a_lattice),
          cmocka_unit_test(tilting_alone_gives_ten_digits_down_to_1e_290),
          cmocka_unit_test(block_errors_hold_on_every_family),
          cmocka_unit_test(gaps_are_finished_directly_or_named))
