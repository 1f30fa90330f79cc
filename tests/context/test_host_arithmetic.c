/* A host program that traps floating-point exceptions, rounds upward and, on x86, flushes
 * subnormals and shortens long doubles. It gets the same bits as any other, and its modes back. */
#include "support/harness.h"
#include <fenv.h>
#include <math.h>
#include <stdio.h>

#ifdef __x86_64__
#include <fpu_control.h>
#include <xmmintrin.h>
#endif

enum { BLOCKS = 96, ROOM = 4 * BLOCKS };

typedef struct {
    int traps, rounding, flags;
    unsigned x87, sse;
} modes;

static modes current_modes(void) {
    modes now = {fegetexcept(), fegetround(), fetestexcept(FE_ALL_EXCEPT), 0, 0};
#ifdef __x86_64__
    fpu_control_t word;
    _FPU_GETCW(word);
    now.x87 = word;
    now.sse = _mm_getcsr();
#endif
    return now;
}

/* Even an inexact result traps, so any arithmetic outside the library's own modes shows. */
static void set_odd_modes(void) {
    feclearexcept(FE_ALL_EXCEPT);
    fesetround(FE_UPWARD);
    feenableexcept(FE_ALL_EXCEPT);
#ifdef __x86_64__
    fpu_control_t word;
    _FPU_GETCW(word);
    word = (word & ~_FPU_EXTENDED) | _FPU_DOUBLE;
    _FPU_SETCW(word);
    _mm_setcsr(_mm_getcsr() | 0x8040);
#endif
}

static void compare(void (*work)(btexp_solver *, double *)) {
    double results[2][ROOM] = {{0}};
    for (int odd = 0; odd < 2; odd++) {
        if (odd)
            set_odd_modes();
        modes before = current_modes();
        btexp_solver *solver;
        assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
        work(solver, results[odd]);
        btexp_solver_destroy(solver);
        modes after = current_modes();
        fesetenv(FE_DFL_ENV);
        assert_memory_equal(&before, &after, sizeof before);
    }
    assert_true(results[0][0] != 0);
    assert_memory_equal(results[0], results[1], sizeof results[0]);
}

static void exponentials(btexp_solver *solver, double *results) {
    btexp_series *u, *a, *product;
    btexp_bounds *bounds;
    assert_ok(btexp_series_generate(MPI_COMM_WORLD, BLOCKS, 2, 1, &u));
    assert_ok(btexp_series_resize(u, BLOCKS, &a));
    assert_ok(btexp_series_resize(u, BLOCKS, &product));
    assert_ok(btexp_solver_set_time(solver, 0.7));
    assert_ok(btexp_plan(solver, u, 1 << 24, 4));
    assert_ok(btexp_circulant_exp(solver, u, 0.1, 0.1, a, product));
    for (btexp_method method = BTEXP_METHOD_AUTO; method <= BTEXP_METHOD_DENSE; method++) {
        assert_ok(btexp_solver_set_method(solver, method));
        assert_ok(btexp_exp(solver, u, a));
        assert_ok(btexp_series_fetch(a, 0, 8, results));
        results += 32;
    }
    assert_ok(btexp_multiply(solver, BTEXP_TRIANGULAR, u, a, product));
    assert_ok(btexp_series_norm(product, results++));
    assert_ok(btexp_apply(solver, BTEXP_CIRCULANT, u, a, product));
    assert_ok(btexp_bounds_create(u, 1, &bounds));
    *results++ = btexp_bounds_phi(bounds);
    *results++ = btexp_bounds_circulant_rounding(bounds, 1000);
    *results++ = btexp_bounds_balanced_epsilon(bounds, 2);
    *results++ = btexp_bounds_decay(bounds, 1e3, 5);
    *results++ = btexp_bounds_best_log_sigma(bounds, 1e-9);
    assert_ok(btexp_series_compare(product, a, results));
    assert_ok(btexp_memory_check(MPI_COMM_WORLD, 2e7, NULL));
    btexp_bounds_destroy(bounds);
    btexp_series_destroy(product), btexp_series_destroy(a), btexp_series_destroy(u);
}

static void fluid_models(btexp_solver *solver, double *results) {
    btexp_phase_type *waits, *claims;
    btexp_fluid *model;
    btexp_question *question;
    btexp_answer *passage, *level;
    btexp_erlangized *matrices;
    assert_ok(btexp_phase_type_parse("exp:0.7", &waits));
    assert_ok(btexp_phase_type_read(MPI_COMM_WORLD, "erlang:2:3.3", &claims));
    assert_ok(btexp_fluid_create_insurer(1.1, waits, claims, 0, &model));
    assert_ok(btexp_question_create(&question));
    assert_ok(btexp_question_set_times(question, 1, (double[]){2.1}));
    assert_ok(btexp_question_set_levels(question, 1, (double[]){0.9}));
    assert_ok(btexp_fluid_passages(solver, model, question, &passage));
    results[0] = *btexp_answer_values(passage, "at_horizon");
    btexp_question_destroy(question);
    assert_ok(btexp_question_create(&question));
    assert_ok(btexp_question_set_times(question, 1, (double[]){2.1}));
    assert_ok(btexp_question_set_thresholds(question, 1, (double[]){0.9}));
    assert_ok(btexp_fluid_level(solver, model, question, &level));
    results[1] = *btexp_answer_values(level, "mean");
    assert_ok(btexp_erlangize(solver, model, 2.1, 8, &matrices));
    assert_ok(btexp_series_norm(btexp_erlangized_matrix(matrices, 0), results + 2));
    btexp_erlangized_destroy(matrices);
    btexp_answer_destroy(level), btexp_answer_destroy(passage);
    btexp_question_destroy(question);
    btexp_fluid_destroy(model);
    btexp_phase_type_destroy(claims), btexp_phase_type_destroy(waits);
}

static void files_and_counts(btexp_solver *solver, double *results) {
    const char *source = BT_TESTS_DIR "/../jobs/examples/bursty-mmpp.txt";
    btexp_input *input;
    btexp_series *u;
    btexp_process *process;
    btexp_question *question;
    btexp_counts *counts;
    btexp_output *output;
    assert_ok(btexp_input_open(MPI_COMM_WORLD, source, BTEXP_INPUT_SERIES, 0, &input));
    assert_ok(btexp_check_exp_memory(solver, input, 1 << 20));
    assert_ok(btexp_input_read(input, 0, &u));
    assert_ok(btexp_series_norm(u, results));
    assert_ok(btexp_process_read(MPI_COMM_WORLD, 1, &source, 0, 0, 0, &process));
    assert_ok(btexp_question_create(&question));
    assert_ok(btexp_question_set_times(question, 1, (double[]){2.1}));
    assert_ok(btexp_question_set_quantiles(question, 1, (double[]){0.99}));
    assert_ok(btexp_count(solver, process, question, &counts));
    assert_ok(btexp_series_fetch(btexp_counts_cdf(counts), 0, 8, results + 1));
    assert_true(btexp_counts_quantile(counts, 0.5) >= 0);
    FILE *stream = fmemopen(results + 16, 1024, "w");
    assert_ok(btexp_output_open_stream(MPI_COMM_WORLD, stream, &output));
    assert_ok(btexp_output_add_array(output, "A", 1, (int64_t[]){9}, results));
    assert_ok(btexp_output_commit(output, NULL));
    btexp_output_close(output);
    fclose(stream);
    btexp_counts_destroy(counts);
    btexp_question_destroy(question);
    btexp_process_destroy(process);
    btexp_series_destroy(u);
    btexp_input_close(input);
}

static void refusals(btexp_solver *solver, double *results) {
    btexp_question *question;
    btexp_fluid *model;
    btexp_process *process;
    btexp_series *u, *a;
    const double bad[] = {NAN, 1, 1, -1};
    assert_ok(btexp_question_create(&question));
    assert_true(btexp_solver_set_tolerance(solver, NAN) != BTEXP_OK);
    assert_true(btexp_question_set_levels(question, 1, bad) != BTEXP_OK);
    assert_true(btexp_question_set_quantiles(question, 1, bad) != BTEXP_OK);
    assert_true(btexp_fluid_create(2, bad, bad + 2, NULL, &model) != BTEXP_OK);
    assert_true(btexp_process_from_sizes(1, bad, bad, 0, &process) != BTEXP_OK);
    double huge = 1e5;
    assert_ok(btexp_series_wrap(MPI_COMM_WORLD, 1, 1, 1, &huge, &u));
    assert_ok(btexp_series_resize(u, 1, &a));
    assert_int_equal(btexp_exp(solver, u, a), BTEXP_ERROR_OVERFLOW);
    results[0] = 1;
    btexp_series_destroy(a), btexp_series_destroy(u);
    btexp_question_destroy(question);
}

TEST(exponentials_products_and_bounds) {
    compare(exponentials);
}

TEST(passages_and_levels) {
    compare(fluid_models);
}

TEST(reading_counting_and_writing) {
    compare(files_and_counts);
}

TEST(bad_numbers_are_refused) {
    compare(refusals);
}

RUN_TESTS(cmocka_unit_test(exponentials_products_and_bounds), cmocka_unit_test(passages_and_levels),
          cmocka_unit_test(reading_counting_and_writing), cmocka_unit_test(bad_numbers_are_refused))
