/* Plans and memory checks for an input that has not been read. */
#include "support/dense.h"

static btexp_input *open_queue(void) {
    btexp_input *input;
    assert_ok(btexp_input_open(MPI_COMM_WORLD, BT_TESTS_DIR "/data/cases/queue-horizon2-n4096.h5",
                               BTEXP_INPUT_SERIES, 0, &input));
    return input;
}

TEST(a_short_input_is_planned_as_its_series_is) {
    static const char *const names[] = {"points", "length", "log_radius", "memory_per_rank_bytes",
                                        "bytes_exchanged"};
    enum { RANKS = 8 };
    btexp_input *input = open_queue();
    btexp_solver *of_input = new_solver(BTEXP_METHOD_AUTO),
                 *of_series = new_solver(BTEXP_METHOD_AUTO);
    int64_t blocks = btexp_input_blocks(input);
    btexp_series *u;
    assert_ok(btexp_plan_input(of_input, input, 0, RANKS));
    assert_ok(btexp_input_read(input, 0, &u));
    assert_ok(btexp_plan(of_series, u, blocks, RANKS));
    assert_int_equal(btexp_report_integer(btexp_solver_report(of_input), "blocks_read"), blocks);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        assert_true(reported(of_input, names[i]) == reported(of_series, names[i]));
    assert_refused(btexp_plan_input(of_input, input, 0, 0), BTEXP_ERROR_ARGUMENT, "a rank or more");
    btexp_series_destroy(u);
    btexp_solver_destroy(of_input);
    btexp_solver_destroy(of_series);
    btexp_input_close(input);
}

TEST(only_a_solve_that_cannot_fit_is_refused) {
    btexp_input *input = open_queue();
    btexp_solver *solver = new_solver(BTEXP_METHOD_AUTO);
    assert_refused(btexp_check_exp_memory(solver, input, BTEXP_MAX_BLOCKS), BTEXP_ERROR_MEMORY,
                   "the solve needs");
    assert_ok(btexp_check_exp_memory(solver, input, 0));
    btexp_solver_destroy(solver);
    btexp_input_close(input);
}

RUN_TESTS(cmocka_unit_test(a_short_input_is_planned_as_its_series_is),
          cmocka_unit_test(only_a_solve_that_cannot_fit_is_refused))
