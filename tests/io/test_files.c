/* What the Python tests cannot reach: files by matio, the caller's HDF5 state, and huge offsets. */
#include "io/hdf5_support.h"
#include "io/readers.h"
#include "support/harness.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    char path[256];
    bool is_mine;
} scratch;

static scratch new_scratch(const char *extension) {
    scratch file;
    int rank, process = getpid();
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Bcast(&process, 1, MPI_INT, 0, MPI_COMM_WORLD);
    snprintf(file.path, sizeof file.path, "io-test-%d%s", process, extension);
    file.is_mine = rank == 0;
    return file;
}

static void remove_scratch(const scratch *file) {
    MPI_Barrier(MPI_COMM_WORLD);
    if (file->is_mine)
        unlink(file->path);
}

#ifdef BT_HAVE_MATIO
#include <matio.h>

/* Three blocks [1 2; 0 4], [5 6; 7 8], [9 10; 11 12], by columns. */
static double by_columns[] = {1, 0, 2, 4, 5, 7, 6, 8, 9, 11, 10, 12};

static matvar_t *dense(const char *name, int rank, size_t *sizes, double *values) {
    return Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, rank, sizes, values, 0);
}

static void write_matlab_file(const char *path) {
    size_t pages[] = {2, 2, 3}, block[] = {2, 2}, cells[] = {1, 3};
    mat_sparse_t first = {3, (mat_uint32_t[]){0, 0, 1}, 3, (mat_uint32_t[]){0, 1, 3}, 3,
                          3, (double[]){1, 2, 4}};
    matvar_t *elements[] = {Mat_VarCreate(NULL, MAT_C_SPARSE, MAT_T_DOUBLE, 2, block, &first, 0),
                            dense(NULL, 2, block, by_columns + 4),
                            dense(NULL, 2, block, by_columns + 8)};
    mat_complex_split_t parts = {by_columns, by_columns};
    matvar_t *variables[] = {
        dense("U", 3, pages, by_columns), dense("row", 2, (size_t[]){2, 6}, by_columns),
        Mat_VarCreate("D", MAT_C_CELL, MAT_T_CELL, 2, cells, elements, 0),
        Mat_VarCreate("z", MAT_C_DOUBLE, MAT_T_DOUBLE, 2, block, &parts, MAT_F_COMPLEX),
        Mat_VarCreate("s", MAT_C_CHAR, MAT_T_UINT8, 2, block, "text", 0)};
    mat_t *file = Mat_CreateVer(path, NULL, MAT_FT_MAT73);
    for (size_t index = 0; index < 5; index++) {
        Mat_VarWrite(file, variables[index], MAT_COMPRESSION_ZLIB);
        Mat_VarFree(variables[index]);
    }
    Mat_Close(file);
}

static btexp_status read_variable(const scratch *file, const char *name, btexp_series **series) {
    char source[300];
    snprintf(source, sizeof source, "%s:%s", file->path, name);
    btexp_input *input;
    BT_TRY(btexp_input_open(MPI_COMM_WORLD, source, BTEXP_INPUT_SERIES, 0, &input));
    btexp_status status = btexp_input_read(input, 0, series);
    btexp_input_close(input);
    return status;
}

TEST(matlab_7_3_is_not_read_transposed) {
    scratch file = new_scratch(".h5");
    if (file.is_mine)
        write_matlab_file(file.path);
    btexp_series *series;
    setenv("BTEXP_PIECE_LIMIT", "3", 1);
    for (const char *const *name = (const char *[]){"U", "row", "D", NULL}; *name; name++) {
        assert_ok(read_variable(&file, *name, &series));
        assert_int_equal(btexp_series_blocks(series), 3);
        double *whole = gather_series(series);
        for (int at = 0; at < 12; at++)
            assert_true(whole[at] == (at == 2 ? 0 : at + 1));
        free(whole);
        btexp_series_destroy(series);
    }
    unsetenv("BTEXP_PIECE_LIMIT");
    assert_refused(read_variable(&file, "z", &series), BTEXP_ERROR_INPUT, "z is complex");
    assert_refused(read_variable(&file, "s", &series), BTEXP_ERROR_INPUT, "s is not an array");
    remove_scratch(&file);
}
#else
TEST(matlab_7_3_is_not_read_transposed) {
    skip();
}
#endif

static herr_t count_call(hid_t stack, void *calls) {
    (void)stack;
    ++*(int *)calls;
    return 0;
}

TEST(the_callers_hdf5_state_is_kept) {
    scratch file = new_scratch(".h5");
    int calls = 0;
    bt_hdf5_handler before = bt_hdf5_silence();
    H5Eset_auto2(H5E_DEFAULT, count_call, &calls);
    btexp_series *series;
    btexp_output *output;
    btexp_input *input;
    assert_ok(btexp_series_generate(MPI_COMM_WORLD, 2, 3, 1, &series));
    assert_ok(btexp_output_open(MPI_COMM_WORLD, file.path, NULL, 0, &output));
    assert_ok(btexp_output_add_series(output, "U", series, BTEXP_LAYOUT_BLOCKS));
    assert_ok(btexp_output_commit(output, NULL));
    assert_refused(btexp_output_commit(output, NULL), BTEXP_ERROR_ARGUMENT, "committed already");
    assert_true(!file.is_mine || truncate(file.path, 1000) == 0);
    assert_refused(btexp_input_open(MPI_COMM_WORLD, file.path, BTEXP_INPUT_SERIES, 0, &input),
                   BTEXP_ERROR_INPUT, "cut short");
    assert_int_equal(calls, 0);
    assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
    assert_true(H5Dget_space(H5I_INVALID_HID) < 0);
    assert_int_equal(calls, 1);
    bt_hdf5_restore(before);
    btexp_output_close(output);
    btexp_series_destroy(series);
    remove_scratch(&file);
}

TEST(a_result_that_cannot_be_stored_is_known_early) {
    scratch file = new_scratch(".mat"), large = new_scratch(".h5");
    btexp_output *output;
    assert_ok(btexp_output_open(MPI_COMM_WORLD, file.path, NULL, 0, &output));
    assert_ok(btexp_output_check_size(output, 1000, 2, 2));
    assert_refused(btexp_output_check_size(output, 1 << 26, 2, 2), BTEXP_ERROR_ARGUMENT, "2 GiB");
    btexp_output_close(output);
    assert_ok(btexp_output_open(MPI_COMM_WORLD, large.path, NULL, 0, &output));
    assert_refused(btexp_output_check_size(output, BTEXP_MAX_BLOCKS, 999, 999), BTEXP_ERROR_OUTPUT,
                   "No space left");
    btexp_output_close(output);
    assert_int_not_equal(access(large.path, F_OK), 0);
    remove_scratch(&large);
}

static const int64_t many_blocks = 5000000000, far_number = 4 * 4999999990 + 3;
static const double marks[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
enum { MARKS = sizeof marks / sizeof *marks };

static void assert_marks_are_far(btexp_status (*list)(const char *, bt_catalog *),
                                 const scratch *file) {
    MPI_Barrier(MPI_COMM_WORLD);
    bt_catalog catalog = {0};
    double values[MARKS + 2] = {0};
    assert_ok(list(file->path, &catalog));
    assert_int_equal(catalog.arrays->blocks, many_blocks);
    assert_ok(catalog.read(&catalog, catalog.arrays, far_number - 1, MARKS + 2, values));
    for (int at = 0; at < MARKS + 2; at++)
        assert_true(values[at] == at % (MARKS + 1));
    bt_catalog_release(&catalog);
    remove_scratch(file);
}

TEST(hdf5_offsets_pass_32_bits) {
    scratch file = new_scratch(".h5");
    if (file.is_mine) {
        hid_t stored = H5Fcreate(file.path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
        hid_t space = H5Screate_simple(3, (hsize_t[]){many_blocks, 2, 2}, NULL);
        hid_t dataset =
            H5Dcreate2(stored, "U", H5T_IEEE_F64LE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
        bt_hdf5_write(dataset, far_number, MARKS, marks);
        H5Dclose(dataset);
        H5Sclose(space);
        H5Fclose(stored);
    }
    assert_marks_are_far(bt_list_hdf5, &file);
}

TEST(npy_offsets_pass_32_bits) {
    scratch file = new_scratch(".npy");
    char header[128] = "\x93NUMPY\1\0\x76\0{'descr': '=f8', 'fortran_order': False, "
                       "'shape': (5000000000, 2, 2)}";
    if (file.is_mine) {
        int descriptor = open(file.path, O_WRONLY | O_CREAT, 0600);
        assert_true(write(descriptor, header, sizeof header) > 0 &&
                    pwrite(descriptor, marks, sizeof marks, sizeof header + 8 * far_number) > 0 &&
                    ftruncate(descriptor, sizeof header + 32 * many_blocks) == 0);
        close(descriptor);
    }
    assert_marks_are_far(bt_list_npy, &file);
}

RUN_TESTS(cmocka_unit_test(matlab_7_3_is_not_read_transposed),
          cmocka_unit_test(the_callers_hdf5_state_is_kept),
          cmocka_unit_test(a_result_that_cannot_be_stored_is_known_early),
          cmocka_unit_test(hdf5_offsets_pass_32_bits), cmocka_unit_test(npy_offsets_pass_32_bits))
