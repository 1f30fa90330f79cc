/* The extended-precision exponential and its error estimate, kind by kind. Ranks: 1 */
#include "core/random.h"
#include "kernels/exponential/careful_exp.h"
#include "support/harness.h"
#include "support/reference.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST = 6, ROOM = LARGEST * LARGEST, SEEDS = 36 };

typedef long double complex wide;

static long double norm_of(int m, const wide *a, const wide *less) {
    long double norm = 0;
    for (int i = 0; i < m; i++) {
        long double sum = 0;
        for (int e = i * m; e < (i + 1) * m; e++)
            sum += cabsl(a[e] - (less ? less[e] : 0));
        norm = sum > norm || isnan(sum) ? sum : norm;
    }
    return norm;
}

static long double careful_exp(int m, wide *v, const double *uncertainty) {
    double *work = new_doubles((int64_t)bt_careful_work_bytes(m) / 8);
    long double estimate = bt_careful_exp(m, v, uncertainty, work);
    free(work);
    return estimate;
}

/* Checks that the estimate for v covers the error from exp(truth), and returns it over the norm. */
static double checked_estimate(int m, const wide *v, const wide *truth, const double *uncertainty) {
    wide result[ROOM], exact[ROOM];
    memcpy(result, v, m * m * sizeof *v);
    long double estimate = careful_exp(m, result, uncertainty);
    reference_matrix_exp(m, truth, exact);
    assert_at_most((double)(norm_of(m, result, exact) / estimate), 1);
    return (double)(estimate / norm_of(m, exact, NULL));
}

static double signed_uniform(uint64_t seed, uint64_t index) {
    return 2 * bt_uniform(seed, index) - 1;
}

/* Reads the numbers of the next "matrix" in the text, and returns its size or 0. */
static int next_matrix(char **text, wide *v) {
    char *at = strstr(*text, "\"matrix\"");
    if (!at)
        return 0;
    int count = 0;
    for (*text = strstr(at, "]]"); (at += strcspn(at, "-0123456789")) < *text && count < ROOM;)
        v[count++] = strtod(at, &at);
    return (int)sqrt(count);
}

TEST(published_hard_matrices) {
    static char text[1 << 14];
    FILE *file = fopen(BT_TESTS_DIR "/data/hard-matrices.json", "r");
    assert_non_null(file);
    assert_true(fread(text, 1, sizeof text - 1, file) > 0);
    fclose(file);
    wide v[ROOM];
    int count = 0;
    char *at = text;
    for (int m; (m = next_matrix(&at, v)) > 0; count++)
        assert_at_most(checked_estimate(m, v, v, NULL), 4e-15);
    assert_int_equal(count, 11);
}

typedef enum { GENERAL, TRIANGULAR, UNBALANCED, DEFECTIVE, STIFF, UNDERFLOWING, KINDS } kind;

static wide random_entry(kind which, uint64_t seed, int m, int i, int j) {
    double x = signed_uniform(seed, 3 * (i * m + j)), y = signed_uniform(seed, 3 * (i * m + j) + 1);
    double spread = bt_uniform(seed, 3 * (i * m + j) + 2), size = bt_uniform(~seed, 0);
    switch (which) {
    case TRIANGULAR: /* in the order of a random key, with one slow phase */
        if (i == j)
            return i == 0 ? x : -pow(1e60, spread) * fabs(x);
        return bt_uniform(~seed, i) < bt_uniform(~seed, j) ? x * pow(1e60, spread) : 0;
    case UNBALANCED:
        return 5 * (x + I * y) * pow(1e100, bt_uniform(~seed, i) - bt_uniform(~seed, j));
    case DEFECTIVE: /* I + a b', where b' a = 0 */
        return (i == j) + round(pow(1e5, size)) * (j == 0 ? m - 1 : -1);
    case STIFF:
        return i == j ? 0 : round(pow(1e15, size * spread));
    case UNDERFLOWING:
        return 10 * (x + I * y) - (i == j ? 9000 * size : 0);
    default:
        return (x + I * y) * pow(10, 22 * sqrt(sqrt(size)) - 20);
    }
}

static void random_matrix(kind which, uint64_t seed, int m, wide *v) {
    for (int i = 0; i < m; i++) {
        wide sum = 0;
        for (int j = 0; j < m; j++)
            sum += v[i * m + j] = random_entry(which, seed, m, i, j);
        if (which == STIFF)
            v[i * m + i] = -sum;
    }
}

TEST(every_kind_reaches_double_precision) {
    wide v[ROOM];
    for (kind which = 0; which < KINDS; which++)
        for (int seed = 0; seed < SEEDS; seed++) {
            int m = 1 + seed % LARGEST;
            random_matrix(which, seed, m, v);
            assert_at_most(checked_estimate(m, v, v, NULL), 4e-15);
        }
}

/* The true matrix lies at the edge of the uncertainty: all entries up, or by random signs. */
TEST(uncertain_entries_are_covered) {
    wide v[ROOM], truth[ROOM];
    double uncertainty[ROOM];
    for (kind which = 0; which < KINDS; which++)
        for (int seed = 0; seed < SEEDS; seed++) {
            int m = 1 + seed % LARGEST;
            random_matrix(which, seed, m, v);
            for (int e = 0; e < m * m; e++) {
                uncertainty[e] = 0x1p-53 * (double)cabsl(v[e]);
                double sign = seed / LARGEST % 2 ? 1 : signed_uniform(seed + 1, e);
                truth[e] = v[e] + copysign(0.99 * uncertainty[e], sign);
            }
            double estimate = checked_estimate(m, v, truth, uncertainty);
            if (which != DEFECTIVE && which != STIFF)
                assert_at_most(estimate, which == UNDERFLOWING ? 1e-10 : 1e-12);
        }
}

TEST(fast_rotations_are_not_overestimated) {
    wide v[] = {0, 1e9, -1e9, 0};
    assert_at_most(checked_estimate(2, v, v, NULL), 4e-15);
    assert_at_most(checked_estimate(2, v, v, (double[]){0, 1e-7, 1e-7, 0}), 1e-5);
}

TEST(hopeless_input_gets_no_small_estimate) {
    wide swamped[] = {-1e90, 1e90, 1e90, -1e90}, overflowing[] = {1e5}, broken[] = {NAN};
    assert_true(careful_exp(2, swamped, NULL) > 1);
    assert_true(isinf(careful_exp(1, overflowing, NULL)));
    assert_true(isinf(careful_exp(1, broken, NULL)));
}

RUN_TESTS(cmocka_unit_test(published_hard_matrices),
          cmocka_unit_test(every_kind_reaches_double_precision),
          cmocka_unit_test(uncertain_entries_are_covered),
          cmocka_unit_test(fast_rotations_are_not_overestimated),
          cmocka_unit_test(hopeless_input_gets_no_small_estimate))
