/* Counts from C: each form of a process on each route, and refusals. Ranks: 1 3 5 */
#include "support/harness.h"

#include <math.h>
#include <stdlib.h>

static btexp_question *new_question(double time, btexp_lost lost) {
    btexp_question *question;
    assert_ok(btexp_question_create(&question));
    assert_ok(btexp_question_set_times(question, 1, &time));
    assert_ok(btexp_question_set_lost(question, lost));
    return question;
}

/* Destroys the process and the question. */
static btexp_counts *ask(btexp_process *process, btexp_question *question, bool tails,
                         double mean) {
    btexp_solver *solver;
    btexp_counts *counts;
    assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
    assert_ok(btexp_solver_set_tails(solver, tails));
    assert_ok(btexp_count(solver, process, question, &counts));
    const btexp_report *report = btexp_solver_report(solver);
    assert_int_equal(btexp_report_integer(report, "tolerance_met"), 1);
    assert_int_equal(btexp_report_warning_count(report), 0);
    assert_at_most(fabs(btexp_report_real(report, "mean") / mean - 1), 1e-13);
    btexp_question_destroy(question);
    btexp_process_destroy(process);
    btexp_solver_destroy(solver);
    return counts;
}

static void assert_probability(const btexp_counts *counts, int64_t count, double exact) {
    double value;
    assert_ok(btexp_series_fetch(btexp_counts_pmf(counts), count, 1, &value));
    assert_at_most(fabs(value / exact - 1), 1e-10);
}

static void assert_first(const btexp_counts *counts, const char *name, double exact) {
    assert_at_most(fabs(btexp_answer_values(btexp_counts_answer(counts), name)[0] / exact - 1),
                   1e-9);
}

static void on_each_route(void (*check)(void)) {
    for (int i = 0; i < 2; i++) {
        setenv("BTEXP_ROUTES", i ? "vector,iteration" : "no-vector", 1);
        check();
    }
    unsetenv("BTEXP_ROUTES");
}

/* Three phases in a ring, each with arrivals at rate 2. */
static void check_ring(void) {
    btexp_process *process;
    assert_ok(btexp_process_from_entries(
        3, 9, (int64_t[]){0, 0, 0, 0, 0, 0, 1, 1, 1}, (int[]){0, 1, 2, 0, 1, 2, 0, 1, 2},
        (int[]){0, 1, 2, 1, 2, 0, 0, 1, 2}, (double[]){-3, -4, -4, 1, 2, 2, 2, 2, 2}, &process));
    btexp_question *question = new_question(1, BTEXP_LOST_UNSAID);
    assert_ok(btexp_question_set_blocks(question, 101));
    btexp_counts *counts = ask(process, question, true, 2);
    assert_first(counts, "start", 0.5);
    assert_probability(counts, 100, exp(-2) * 0x1p100 / tgamma(101));
    btexp_counts_destroy(counts);
}

TEST(sparse_rates_have_accurate_tails) {
    on_each_route(check_ring);
}

static void check_rare_losses(void) {
    btexp_process *process;
    assert_ok(
        btexp_process_from_sizes(2, (double[]){25, 0.5}, (double[]){1e-13, 1e-13}, 0.5, &process));
    btexp_question *question = new_question(1, BTEXP_LOST_UNSAID);
    assert_ok(btexp_question_set_quantiles(question, 1, &(double){0.5}));
    btexp_counts *counts = ask(process, question, false, 25.5e-13);
    assert_first(counts, "tail_mean", 12.75);
    btexp_counts_destroy(counts);
}

TEST(rare_losses_keep_their_mean) {
    on_each_route(check_rare_losses);
}

/* Arrivals at rate 3, and a rate of 1 that is lost. */
static btexp_series *new_leaking_series(void) {
    btexp_series *series;
    assert_ok(btexp_series_create(MPI_COMM_WORLD, 2, 1, 1, &series));
    for (int64_t h = 0; h < btexp_series_local_blocks(series); h++)
        btexp_series_data(series)[h] = btexp_series_local_first(series) + h ? 3 : -4;
    return series;
}

static void check_lost_mass(void) {
    btexp_series *series = new_leaking_series();
    const struct {
        double time;
        btexp_lost lost;
        double mean, none;
    } cases[] = {{INFINITY, BTEXP_LOST_STOP, 3, 0.25},
                 {1, BTEXP_LOST_STOP, -3 * expm1(-1), 0.25 + 0.75 * exp(-4)},
                 {1, BTEXP_LOST_BEYOND, 5, exp(-4)}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        btexp_process *process;
        assert_ok(btexp_process_from_series(series, &process));
        btexp_counts *counts =
            ask(process, new_question(cases[i].time, cases[i].lost), false, cases[i].mean);
        assert_probability(counts, 0, cases[i].none);
        btexp_counts_destroy(counts);
    }
    btexp_series_destroy(series);
}

TEST(a_series_may_lose_mass) {
    on_each_route(check_lost_mass);
}

TEST(refusals_leave_no_result) {
    btexp_process *process;
    assert_refused(btexp_process_from_sizes(1, &(double){1.5}, &(double){1}, 0, &process),
                   BTEXP_ERROR_INPUT, "no whole number");
    assert_null(process);
    assert_ok(btexp_process_from_severity(2, NULL, (double[]){0.25, 0.5}, 1, 0, &process));
    btexp_question *question = new_question(1, BTEXP_LOST_BEYOND);
    assert_ok(btexp_question_set_quantiles(question, 1, &(double){0.99}));
    btexp_solver *solver;
    btexp_counts *counts;
    assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
    assert_refused(btexp_count(solver, process, question, &counts), BTEXP_ERROR_INPUT,
                   "past the input's last size");
    assert_null(counts);
    btexp_solver_destroy(solver);
    btexp_question_destroy(question);
    btexp_process_destroy(process);
}

RUN_TESTS(cmocka_unit_test(sparse_rates_have_accurate_tails),
          cmocka_unit_test(rare_losses_keep_their_mean), cmocka_unit_test(a_series_may_lose_mass),
          cmocka_unit_test(refusals_leave_no_result))
