#include "support/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void start_tests(int *argc, char ***argv) {
    MPI_Init(argc, argv);
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (rank != 0 && !freopen("/dev/null", "w", stdout))
        abort();
    if (*argc > 1)
        cmocka_set_test_filter((*argv)[1]);
}

int end_tests(int failures) {
    MPI_Finalize();
    return failures != 0;
}

void fail_test(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void check_refusal(btexp_status status, btexp_status expected, const char *words, const char *file,
                   int line) {
    if (status != expected || !strstr(btexp_last_message(), words))
        fail_test(file, line, "wanted '%s' with \"%s\", got '%s': %s", btexp_status_name(expected),
                  words, btexp_status_name(status), btexp_last_message());
}

void check_at_most(double value, double limit, const char *what, const char *file, int line) {
    int holds = value <= limit, everywhere;
    MPI_Allreduce(&holds, &everywhere, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
    if (!everywhere)
        fail_test(file, line, "%s = %.4g against the limit %.4g%s", what, value, limit,
                  holds ? " (fails on another rank)" : "");
}

double *new_doubles(int64_t count) {
    double *values = calloc(count + 1, sizeof(double));
    if (!values)
        abort();
    return values;
}

btexp_series *scatter_series(int64_t blocks, int rows, int columns, const double *whole) {
    btexp_series *series;
    assert_ok(btexp_series_create(MPI_COMM_WORLD, blocks, rows, columns, &series));
    memcpy(btexp_series_data(series), whole + btexp_series_local_first(series) * rows * columns,
           btexp_series_local_blocks(series) * rows * columns * sizeof(double));
    return series;
}

double *gather_series(const btexp_series *series) {
    int64_t blocks = btexp_series_blocks(series);
    double *whole = new_doubles(blocks * btexp_series_rows(series) * btexp_series_columns(series));
    assert_ok(btexp_series_fetch(series, 0, blocks, whole));
    return whole;
}
