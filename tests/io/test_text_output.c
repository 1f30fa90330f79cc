/* Texts in a result, and files that the caller lays out: what the program never gets wrong. */
#include "support/harness.h"
#include <btexp/io.h>
#include <unistd.h>

static const char *scratch_path(const char *extension) {
    static char path[64];
    int process = getpid();
    MPI_Bcast(&process, 1, MPI_INT, 0, MPI_COMM_WORLD);
    snprintf(path, sizeof path, "text-output-%d%s", process, extension);
    return path;
}

static btexp_status put_and_return(void *status, FILE *stream) {
    if (stream)
        fputs("a,b\n", stream);
    return stream ? BTEXP_OK : *(btexp_status *)status;
}

TEST(a_text_appears_only_if_all_ranks_succeed) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const char *path = scratch_path(".any");
    btexp_output *output;
    btexp_status fails = BTEXP_ERROR_MEMORY, works = BTEXP_OK;
    assert_int_equal(btexp_output_open_text(MPI_COMM_WORLD, path, NULL, 0, &output), BTEXP_OK);
    if (ranks > 1)
        assert_int_equal(btexp_output_commit_text(output, put_and_return, &fails), fails);
    assert_true(rank > 0 || access(path, F_OK) != 0);
    assert_int_equal(btexp_output_commit_text(output, put_and_return, &works), BTEXP_OK);
    assert_int_equal(btexp_output_commit_text(output, put_and_return, &works),
                     BTEXP_ERROR_ARGUMENT);
    btexp_output_close(output);
    assert_true(rank > 0 || unlink(path) == 0);
}

TEST(texts_and_arrays_share_their_names) {
    btexp_output *output;
    const char *texts[] = {"a", NULL};
    btexp_status works = BTEXP_OK;
    assert_int_equal(btexp_output_open(MPI_COMM_WORLD, scratch_path(".h5"), NULL, 0, &output),
                     BTEXP_OK);
    assert_int_equal(btexp_output_add_texts(output, "x", 2, texts), BTEXP_ERROR_ARGUMENT);
    assert_int_equal(btexp_output_add_texts(output, "x", 1, texts), BTEXP_OK);
    assert_int_equal(btexp_output_add_array(output, "/x", 0, NULL, &(double){1}),
                     BTEXP_ERROR_ARGUMENT);
    assert_int_equal(btexp_output_commit_text(output, put_and_return, &works),
                     BTEXP_ERROR_ARGUMENT);
    btexp_output_close(output);
}

RUN_TESTS(cmocka_unit_test(a_text_appears_only_if_all_ranks_succeed),
          cmocka_unit_test(texts_and_arrays_share_their_names))
