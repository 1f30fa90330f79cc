/* What a host program may do with its communicators. Ranks: 3 */
#include "poisson.h"
#include <stdio.h>

static bool duplicating_fails;
static int live_duplicates;
static int counted_key = MPI_KEYVAL_INVALID;

static int count_free(MPI_Comm comm, int key, void *value, void *unused) {
    (void)comm, (void)key, (void)value, (void)unused;
    live_duplicates--;
    return MPI_SUCCESS;
}

int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *newcomm) {
    int code = PMPI_Comm_dup(comm, newcomm);
    if (duplicating_fails) {
        MPI_Comm_free(newcomm);
        return MPI_ERR_INTERN;
    }
    if (counted_key == MPI_KEYVAL_INVALID)
        MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, count_free, &counted_key, NULL);
    MPI_Comm_set_attr(*newcomm, counted_key, NULL);
    live_duplicates++;
    return code;
}

static int world_rank(void) {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

static MPI_Comm new_comm(int colour) {
    MPI_Comm comm;
    MPI_Comm_split(MPI_COMM_WORLD, colour, 0, &comm);
    MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN);
    return comm;
}

static const char model[] = BT_TESTS_DIR "/../jobs/examples/bursty-mmpp.txt";

TEST(handles_outlive_the_hosts_communicator) {
    int before = live_duplicates;
    MPI_Comm comm = new_comm(0);
    poisson problem = poisson_create(comm, 1000);
    btexp_input *input;
    btexp_output *output, *refused;
    btexp_series *read;
    FILE *stream = tmpfile();
    assert_ok(btexp_input_open(comm, model, BTEXP_INPUT_SERIES, 0, &input));
    assert_ok(btexp_output_open_stream(comm, stream, &output));
    assert_int_not_equal(btexp_output_open(comm, "no/such/place.h5", NULL, 0, &refused), BTEXP_OK);
    MPI_Comm_free(&comm);

    poisson_check(&problem);
    poisson_destroy(&problem);
    assert_ok(btexp_input_read(input, 0, &read));
    btexp_input_close(input);
    assert_ok(btexp_output_add_series(output, "A", read, BTEXP_LAYOUT_BLOCKS));
    assert_ok(btexp_output_commit(output, NULL));
    btexp_series_destroy(read);
    assert_int_equal(live_duplicates, before + 1);
    btexp_output_close(output);
    assert_int_equal(live_duplicates, before);
    fclose(stream);
}

TEST(the_hosts_error_handler_stays) {
    MPI_Comm comm = new_comm(0);
    poisson problem = poisson_create(comm, 10);
    MPI_Errhandler handler;
    MPI_Comm_get_errhandler(comm, &handler);
    assert_true(handler == MPI_ERRORS_RETURN);
    MPI_Errhandler_free(&handler);
    poisson_destroy(&problem);
    MPI_Comm_free(&comm);
}

TEST(a_failure_to_duplicate_on_one_rank_is_a_status_on_all) {
    int before = live_duplicates;
    MPI_Comm comm = new_comm(0);
    btexp_solver *solver;
    duplicating_fails = world_rank() == 1;
    btexp_status status = btexp_solver_create(comm, &solver);
    duplicating_fails = false;
    assert_refused(status, BTEXP_ERROR_LIBRARY, "cannot duplicate");
    assert_int_equal(live_duplicates, before);
    poisson problem = poisson_create(comm, 100);
    poisson_check(&problem);
    poisson_destroy(&problem);
    MPI_Comm_free(&comm);
}

TEST(an_intercommunicator_is_refused) {
    MPI_Comm side = new_comm(world_rank() == 0), across;
    MPI_Intercomm_create(side, 0, MPI_COMM_WORLD, world_rank() == 0, 7, &across);
    btexp_solver *solver;
    btexp_series *series;
    assert_refused(btexp_solver_create(across, &solver), BTEXP_ERROR_ARGUMENT, "intercommunicator");
    assert_refused(btexp_series_create(across, 4, 1, 1, &series), BTEXP_ERROR_ARGUMENT,
                   "intercommunicator");
    MPI_Comm_free(&across);
    MPI_Comm_free(&side);
}

#define assert_too_late(call) assert_refused(call, BTEXP_ERROR_ARGUMENT, "after MPI_Finalize")

/* This one ends MPI, so it comes last. */
TEST(calls_after_the_end_are_refused_and_handles_can_be_destroyed) {
    poisson late = poisson_create(MPI_COMM_WORLD, 1000);
    poisson_check(&late);
    btexp_input *input;
    btexp_output *output;
    btexp_counts *counts, *no_counts;
    btexp_fluid *fluid;
    btexp_question *question;
    assert_ok(btexp_input_open(MPI_COMM_WORLD, model, BTEXP_INPUT_SERIES, 0, &input));
    assert_ok(btexp_output_open_stream(MPI_COMM_WORLD, stdout, &output));
    assert_ok(btexp_solver_set_method(late.solver, BTEXP_METHOD_AUTO));
    assert_ok(btexp_count_arrivals(late.solver, late.u, 1, 0, NULL, 50, &counts));
    assert_ok(btexp_fluid_create(2, (double[]){-1, 1, 2, -2}, (double[]){1, -1}, NULL, &fluid));
    assert_ok(btexp_question_create(&question));
    MPI_Finalize();

    btexp_solver *solver;
    btexp_series *series;
    btexp_answer *answer;
    btexp_process *process;
    btexp_bounds *bounds;
    double numbers[4];
    assert_too_late(btexp_solver_create(MPI_COMM_WORLD, &solver));
    assert_too_late(btexp_memory_check(MPI_COMM_WORLD, 1, NULL));
    assert_too_late(btexp_exp(late.solver, late.u, late.a));
    assert_too_late(btexp_plan(late.solver, late.u, 10, 1));
    assert_too_late(btexp_multiply(late.solver, BTEXP_TRIANGULAR, late.u, late.u, late.a));
    assert_too_late(btexp_count_arrivals(late.solver, late.u, 1, 0, NULL, 50, &no_counts));
    assert_too_late(btexp_fluid_passages(late.solver, fluid, question, &answer));
    assert_too_late(btexp_fluid_level(late.solver, fluid, question, &answer));
    assert_too_late(btexp_series_resize(late.u, 5, &series));
    assert_too_late(btexp_series_fetch(late.u, 0, 1, numbers));
    assert_too_late(btexp_series_norm(late.u, numbers));
    assert_too_late(btexp_series_compare(late.u, late.a, numbers));
    assert_too_late(btexp_process_from_series(late.u, &process));
    assert_too_late(btexp_bounds_create(late.u, 1, &bounds));
    assert_too_late(btexp_input_read(input, 0, &series));
    assert_too_late(btexp_output_commit(output, NULL));
    assert_int_equal(btexp_counts_quantile(counts, 0.5), -1);
    assert_true(btexp_comm_from_fortran(0) == MPI_COMM_NULL);
    btexp_question_destroy(question);
    btexp_fluid_destroy(fluid);
    btexp_counts_destroy(counts);
    btexp_output_close(output);
    btexp_input_close(input);
    poisson_destroy(&late);

    poisson serial = poisson_create(MPI_COMM_SELF, 1000);
    poisson_check(&serial);
    poisson_destroy(&serial);
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(handles_outlive_the_hosts_communicator),
        cmocka_unit_test(the_hosts_error_handler_stays),
        cmocka_unit_test(a_failure_to_duplicate_on_one_rank_is_a_status_on_all),
        cmocka_unit_test(an_intercommunicator_is_refused),
        cmocka_unit_test(calls_after_the_end_are_refused_and_handles_can_be_destroyed)};
    start_tests(&argc, &argv);
    return cmocka_run_group_tests(tests, NULL, NULL) != 0;
}
