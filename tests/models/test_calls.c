/* The models' library calls: refusals, kernels, and ranks that hold nothing. Ranks: 1 3 5 */
#include "support/harness.h"

#include "core/series_scan.h"
#include "kernels/dispatch.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double switching[] = {-1, 1, 1, -1}, premium[] = {1.1, -1}, claims[] = {1, 0};

static btexp_solver *new_solver(void) {
    btexp_solver *solver;
    assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
    return solver;
}

static btexp_fluid *new_insurer(void) {
    btexp_fluid *model;
    assert_ok(btexp_fluid_create(2, switching, premium, claims, &model));
    return model;
}

TEST(every_kernel_gives_the_ruin_probability) {
    btexp_solver *solver = new_solver();
    btexp_fluid *model = new_insurer();
    for (btexp_kernel kernel = BTEXP_KERNEL_PORTABLE; kernel <= BTEXP_KERNEL_AVX512; kernel++) {
        if (!bt_kernel_is_usable(kernel))
            continue;
        assert_ok(btexp_solver_set_kernel(solver, kernel));
        assert_ok(btexp_solver_set_tails(solver, kernel == BTEXP_KERNEL_AVX2));
        btexp_passage *passage;
        assert_ok(btexp_fluid_passage(solver, model, 10, 0, 2, (double[]){-1, 5}, &passage));
        assert_at_most(fabs(btexp_passage_at_horizon(passage)[2] - 0.190566840499), 1e-9);
        btexp_passage_destroy(passage);
    }
    btexp_fluid_destroy(model);
    btexp_solver_destroy(solver);
}

/* With one stage of rate s, ruin from 0 is the small root of c x^2 - (1 + c + s) x + 1. */
TEST(one_stage_leaves_ranks_empty) {
    btexp_solver *solver = new_solver();
    btexp_fluid *model = new_insurer();
    double sum = 1 + 1.1 + 0.5, exact = 2 / (sum + sqrt(sum * sum - 4 * 1.1)), found[2];
    btexp_erlangized *matrices;
    assert_ok(btexp_erlangize(solver, model, 2, 1, &matrices));
    assert_ok(btexp_series_fetch(btexp_erlangized_matrix(matrices, BTEXP_MATRIX_PSI), 0, 1, found));
    assert_at_most(fabs(found[0] - exact), 1e-14);
    for (int tails = 0; tails < 2; tails++) {
        btexp_passage *passage;
        assert_ok(btexp_solver_set_tails(solver, tails));
        assert_ok(btexp_fluid_passage(solver, model, 2, 1, 1, (double[]){0}, &passage));
        assert_ok(btexp_series_fetch(btexp_passage_curve(passage), 0, 1, found));
        assert_at_most(fabs(found[0] - exact), 1e-13);
        btexp_passage_destroy(passage);
    }
    btexp_erlangized_destroy(matrices);
    btexp_fluid_destroy(model);
    btexp_solver_destroy(solver);
}

static void refuse_table(int columns, const double *rows, const char *words) {
    btexp_series *table = scatter_series(1, 2, columns, rows);
    btexp_fluid *model;
    assert_refused(btexp_fluid_from_table(table, &model), BTEXP_ERROR_INPUT, words);
    assert_null(model);
    btexp_series_destroy(table);
}

TEST(bad_models_are_named) {
    refuse_table(3, (double[]){-1, 1, 1, 1, -1.1, -1}, "row 2 of the generator");
    refuse_table(3, (double[]){1, -1, 1, 1, -1, -1}, "row 1, column 2");
    refuse_table(3, (double[]){-1, 1, 1, 1, -1, NAN}, "rate in row 2");
    refuse_table(3, (double[]){-1, 1, 1e-200, 1, -1, -1}, "out of range");
    refuse_table(4, (double[]){-1, 1, 1, 1, 1, -1, -1, -0.5}, "clock weight in row 2");
    refuse_table(2, switching, "not 2");
}

TEST(bad_questions_are_named) {
    const btexp_status bad = BTEXP_ERROR_ARGUMENT;
    btexp_solver *solver = new_solver();
    btexp_fluid *model = new_insurer();
    btexp_passage *passage;
    btexp_erlangized *matrices;
    double one = 1, infinite = INFINITY;
    assert_refused(btexp_fluid_passage(solver, model, -3, 0, 1, &one, &passage), bad, "-3");
    assert_refused(btexp_fluid_passage(solver, model, NAN, 0, 1, &one, &passage), bad, "horizon");
    assert_refused(btexp_fluid_passage(solver, model, 1, -7, 1, &one, &passage), bad, "-7");
    assert_refused(btexp_fluid_passage(solver, model, 1, 0, 0, &one, &passage), bad, "levels");
    assert_refused(btexp_fluid_passage(solver, model, 1, 0, 1, &infinite, &passage), bad, "inf");
    assert_refused(btexp_erlangize(solver, model, 0, 8, &matrices), bad, "horizon is 0");
    assert_refused(btexp_erlangize(solver, model, 1, 0, &matrices), bad, "stages");
    btexp_fluid_destroy(model);
    btexp_solver_destroy(solver);
}

static btexp_question *new_question(int time_count, const double *times, int level_count,
                                    const double *levels) {
    btexp_question *question;
    assert_ok(btexp_question_create(&question));
    assert_ok(btexp_question_set_times(question, time_count, times));
    assert_ok(btexp_question_set_levels(question, level_count, levels));
    return question;
}

/* Destroys the question. */
static btexp_answer *ask_insurer(btexp_kernel kernel, btexp_question *question) {
    btexp_solver *solver = new_solver();
    btexp_fluid *model = new_insurer();
    btexp_answer *answer;
    assert_ok(btexp_solver_set_kernel(solver, kernel));
    assert_ok(btexp_fluid_passages(solver, model, question, &answer));
    assert_int_equal(btexp_report_integer(btexp_solver_report(solver), "tolerance_met"), 1);
    btexp_question_destroy(question);
    btexp_fluid_destroy(model);
    btexp_solver_destroy(solver);
    return answer;
}

static void assert_shape(const btexp_answer *answer, const char *name, int count,
                         const int64_t *dimensions) {
    assert_int_equal(btexp_answer_dimension_count(answer, name), count);
    assert_memory_equal(btexp_answer_dimensions(answer, name), dimensions, count * sizeof(int64_t));
}

/* The exact values have 12 decimals. */
static void assert_entry(const btexp_answer *answer, const char *name, int index, double exact) {
    char error_name[32];
    snprintf(error_name, sizeof error_name, "%s_error", name);
    double figure = btexp_answer_values(answer, error_name)[index];
    assert_at_most(fabs(btexp_answer_values(answer, name)[index] - exact), figure + 1e-12);
    assert_at_most(figure, 1e-9);
}

TEST(every_kernel_answers_a_list_on_every_rank) {
    for (btexp_kernel kernel = BTEXP_KERNEL_PORTABLE; kernel <= BTEXP_KERNEL_AVX512; kernel++) {
        if (!bt_kernel_is_usable(kernel))
            continue;
        btexp_answer *answer = ask_insurer(
            kernel, new_question(4, (double[]){10, INFINITY, 0, 1}, 3, (double[]){0, 1, 5}));
        assert_string_equal(btexp_answer_name(answer, 0), "probability");
        assert_shape(answer, "probability", 3, (int64_t[]){4, 3, 2});
        assert_entry(answer, "probability", 4, 0.190566840499);
        assert_entry(answer, "probability", 6, 1 / 1.1);
        assert_entry(answer, "probability", 15, exp(-1));
        assert_entry(answer, "probability", 20, 0.238055985589);
        assert_entry(answer, "at_horizon", 0, 1 / 1.1);
        assert_null(btexp_answer_values(answer, "mixed"));
        assert_int_equal(btexp_answer_dimension_count(answer, "curve"), 0);
        assert_null(btexp_answer_erlang_curve(answer));
        btexp_answer_destroy(answer);
    }
}

TEST(a_start_and_curves_come_when_asked_for) {
    double horizon = 10;
    btexp_question *question = new_question(1, &horizon, 2, (double[]){0, 5});
    horizon = -1; /* the question has its own copy */
    assert_ok(btexp_question_set_start(question, 0, NULL));
    assert_ok(btexp_question_set_curve(question, 10));
    assert_ok(btexp_question_set_stages(question, 7));
    btexp_answer *answer = ask_insurer(BTEXP_KERNEL_BEST, question);
    assert_memory_equal(btexp_answer_values(answer, "start"), claims, sizeof claims);
    assert_shape(answer, "mixed", 2, (int64_t[]){1, 2});
    assert_entry(answer, "mixed", 1, 0.190566840499);
    assert_shape(answer, "curve", 3, (int64_t[]){10, 2, 2});
    assert_shape(answer, "curve_mixed", 2, (int64_t[]){10, 2});
    assert_at_most(fabs(btexp_answer_values(answer, "curve_time")[0] - 1), 1e-15);
    assert_at_most(fabs(btexp_answer_values(answer, "curve_mixed")[0] - 0.463400659402), 1e-6);
    assert_int_equal(btexp_series_blocks(btexp_answer_erlang_curve(answer)), 7);
    btexp_answer_destroy(answer);
}

/* Destroys the question. */
static void refuse_question(btexp_question *question, const char *words) {
    btexp_solver *solver = new_solver();
    btexp_fluid *model = new_insurer();
    btexp_answer *answer;
    assert_refused(btexp_fluid_passages(solver, model, question, &answer), BTEXP_ERROR_ARGUMENT,
                   words);
    assert_null(answer);
    btexp_question_destroy(question);
    btexp_fluid_destroy(model);
    btexp_solver_destroy(solver);
}

static void refuse_start(int count, const double *start, const char *words) {
    btexp_question *question = new_question(1, (double[]){1}, 1, (double[]){1});
    assert_ok(btexp_question_set_start(question, count, start));
    refuse_question(question, words);
}

TEST(bad_items_of_a_question_are_named) {
    const double good[] = {1, 2};
    btexp_question *empty;
    assert_ok(btexp_question_create(&empty));
    assert_refused(btexp_question_set_levels(empty, 3, (double[]){1, 2, INFINITY}),
                   BTEXP_ERROR_ARGUMENT, "level inf");
    refuse_question(empty, "has no level");
    refuse_question(new_question(3, (double[]){1, -3, 2}, 2, good), "horizon is -3");
    refuse_question(new_question(2, (double[]){1, NAN}, 2, good), "horizon is nan");
    refuse_start(1, good, "has 2 phases");
    refuse_start(2, (double[]){1.5, -0.5}, "entry 2");
    refuse_start(2, (double[]){0.5, 0.4}, "sums to 0.9");
}

static void refuse_counts(const double *blocks, double time, int start_count, const double *start,
                          btexp_status status, const char *words) {
    btexp_solver *solver = new_solver();
    btexp_series *process = scatter_series(2, 2, 2, blocks);
    btexp_counts *counts;
    assert_refused(btexp_count_arrivals(solver, process, time, start_count, start, 0, &counts),
                   status, words);
    assert_null(counts);
    btexp_series_destroy(process);
    btexp_solver_destroy(solver);
}

TEST(bad_counts_are_named) {
    const btexp_status input = BTEXP_ERROR_INPUT, argument = BTEXP_ERROR_ARGUMENT;
    const double good[] = {-2, 1, 1, -3, 1, 0, 0, 2};
    refuse_counts((double[]){-2, 1, 1, -3, 1, 0, 0, 1}, 1, 0, NULL, input, "row 2 of D0 + D1");
    refuse_counts((double[]){-2, 1, 1, -3, 1, 0, -1, 3}, 1, 0, NULL, input, "column 1 of D1");
    refuse_counts((double[]){-1, 0, 0, -2, 1, 0, 0, 2}, 1, 0, NULL, input, "rows 1 and 2");
    refuse_counts(good, -1, 0, NULL, argument, "time is -1");
    refuse_counts(good, 1e15, 0, NULL, argument, "2^44");
    refuse_counts(good, 1, 1, (double[]){1}, argument, "has 2 phases");
    refuse_counts(good, 1, 2, (double[]){1.5, -0.5}, argument, "entry 2");
    refuse_counts(good, 1, 2, (double[]){0.5, 0.4}, argument, "sums to 0.9");
}

/* Phase 1 is transient, so the stationary process is Poisson at the rate of phase 2. */
TEST(two_counts_leave_ranks_empty_and_the_solver_as_it_was) {
    btexp_solver *solver = new_solver();
    btexp_series *process = scatter_series(2, 2, 2, (double[]){-9, 1, 0, -2, 8, 0, 0, 2});
    btexp_counts *counts;
    assert_ok(btexp_count_arrivals(solver, process, 0.5, 0, NULL, 2, &counts));
    double tail[2], before[8], after[8];
    assert_ok(btexp_series_fetch(btexp_counts_tail(counts), 0, 2, tail));
    assert_at_most(fabs(tail[0] - (1 - exp(-1))) + fabs(tail[1] - (1 - 2 * exp(-1))), 1e-12);
    assert_int_equal(btexp_counts_quantile(counts, 0.5), 1);
    assert_int_equal(btexp_counts_quantile(counts, 0.9), -1);

    btexp_series *a = scatter_series(2, 2, 2, (double[8]){0});
    assert_ok(btexp_series_fetch(process, 0, 2, before));
    assert_ok(btexp_exp(solver, process, a));
    assert_ok(btexp_series_fetch(a, 0, 2, after));
    assert_at_most(fabs(after[3] - exp(before[3])), 1e-12);
    btexp_series_destroy(a);
    btexp_counts_destroy(counts);
    btexp_series_destroy(process);
    btexp_solver_destroy(solver);
}

TEST(sums_from_the_end_keep_tiny_terms) {
    const double terms[] = {0.5, 1e-20, 1e-40, 1e-60, 1e-80, 1e-100, 1e-120};
    btexp_series *series = scatter_series(7, 1, 1, terms), *sums = scatter_series(7, 1, 1, terms);
    bt_sum_from_end(series, 1e-140, sums);
    double *whole = gather_series(sums);
    for (int h = 0; h < 7; h++)
        assert_at_most(fabs(whole[h] / pow(1e-20, h + 1) - 1), 1e-14);
    free(whole);
    btexp_series_destroy(sums);
    btexp_series_destroy(series);
}

RUN_TESTS(cmocka_unit_test(every_kernel_gives_the_ruin_probability),
          cmocka_unit_test(one_stage_leaves_ranks_empty), cmocka_unit_test(bad_models_are_named),
          cmocka_unit_test(bad_questions_are_named),
          cmocka_unit_test(every_kernel_answers_a_list_on_every_rank),
          cmocka_unit_test(a_start_and_curves_come_when_asked_for),
          cmocka_unit_test(bad_items_of_a_question_are_named),
          cmocka_unit_test(bad_counts_are_named),
          cmocka_unit_test(two_counts_leave_ranks_empty_and_the_solver_as_it_was),
          cmocka_unit_test(sums_from_the_end_keep_tiny_terms))
