/* cmocka under MPI. A check must come out the same on every rank, or the others would wait. */
#ifndef TESTS_SUPPORT_HARNESS_H
#define TESTS_SUPPORT_HARNESS_H

#include <btexp/btexp.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

#define RUN_TESTS(...)                                                                             \
    int main(int argc, char **argv) {                                                              \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        start_tests(&argc, &argv);                                                                 \
        return end_tests(cmocka_run_group_tests(tests, NULL, NULL));                               \
    }

void start_tests(int *argc, char ***argv);
int end_tests(int failures);

_Noreturn void fail_test(const char *file, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

static inline void check_status(btexp_status status, const char *file, int line) {
    if (status != BTEXP_OK)
        fail_test(file, line, "%s: %s", btexp_status_name(status), btexp_last_message());
}

void check_refusal(btexp_status status, btexp_status expected, const char *words, const char *file,
                   int line);
void check_at_most(double value, double limit, const char *what, const char *file, int line);

#define assert_ok(call) check_status(call, __FILE__, __LINE__)

/* The call fails with this status, and its message holds these words. */
#define assert_refused(call, status, words) check_refusal(call, status, words, __FILE__, __LINE__)

/* Collective: fails everywhere if it fails on any rank, or if the value is NaN. */
#define assert_at_most(value, limit) check_at_most(value, limit, #value, __FILE__, __LINE__)

/* Collective. A series on MPI_COMM_WORLD from all of its blocks, and the way back (to free). */
btexp_series *scatter_series(int64_t blocks, int rows, int columns, const double *whole);
double *gather_series(const btexp_series *series);

/* Zeros, to free. */
double *new_doubles(int64_t count);

#endif
