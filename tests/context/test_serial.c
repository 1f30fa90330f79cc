/* A program that never starts MPI, so that any MPI call would abort it. Ranks: 1 */
#include "support/harness.h"
#include <math.h>
#include <stdio.h>
#include <unistd.h>

TEST(a_result_is_solved_written_and_read_back) {
    double rates[40] = {-2, 2}, values[40], read_back;
    btexp_series *u, *a, *stored;
    btexp_solver *solver;
    assert_ok(btexp_series_wrap(MPI_COMM_SELF, 40, 1, 1, rates, &u));
    assert_ok(btexp_series_wrap(MPI_COMM_SELF, 40, 1, 1, values, &a));
    assert_ok(btexp_solver_create(MPI_COMM_SELF, &solver));
    assert_ok(btexp_exp(solver, u, a));
    assert_true(fabs(values[3] - 8 * exp(-2) / 6) < 1e-15);

    const char *const formats[] = {"h5", "npy", "txt"};
    for (int i = 0; i < 3; i++) {
        char path[64];
        snprintf(path, sizeof path, "serial-%d.%s", (int)getpid(), formats[i]);
        btexp_output *output;
        btexp_input *input;
        assert_ok(btexp_output_open(MPI_COMM_SELF, path, NULL, 0, &output));
        assert_ok(btexp_output_add_series(output, "A", a, BTEXP_LAYOUT_BLOCKS));
        assert_ok(btexp_output_commit(output, btexp_solver_report(solver)));
        btexp_output_close(output);
        assert_ok(btexp_input_open(MPI_COMM_SELF, path, BTEXP_INPUT_SERIES, 0, &input));
        assert_ok(btexp_input_read(input, 0, &stored));
        assert_ok(btexp_series_fetch(stored, 3, 1, &read_back));
        assert_true(read_back == values[3]);
        btexp_series_destroy(stored);
        btexp_input_close(input);
        remove(path);
    }
    btexp_solver_destroy(solver);
    btexp_series_destroy(u);
    btexp_series_destroy(a);
}

TEST(another_communicator_is_refused) {
    btexp_solver *solver;
    assert_int_equal(btexp_solver_create(MPI_COMM_WORLD, &solver), BTEXP_ERROR_ARGUMENT);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_result_is_solved_written_and_read_back),
                                       cmocka_unit_test(another_communicator_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
