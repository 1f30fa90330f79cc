/* Synthetic division, against ball arithmetic. */
#include "methods/auto/pass.h"
#include "support/harness.h"
#include <arb.h>
#include <math.h>
#include <stdlib.h>

enum { BITS = 256, ENTRIES = 4 };

static double distance(long double value, const arb_t exact) {
    arb_t difference, part;
    arb_init(difference), arb_init(part);
    arb_set_d(part, (double)value);
    arb_sub(difference, exact, part, BITS);
    arb_set_d(part, (double)(value - (double)value));
    arb_sub(difference, difference, part, BITS);
    double size = fabs(arf_get_d(arb_midref(difference), ARF_RND_NEAR));
    arb_clear(difference), arb_clear(part);
    return size;
}

/* Positive blocks that fall like exp(-decay h) from `size`. Only the first `used` count. */
static void check(int64_t used, double log_radius, double size, double decay) {
    int64_t blocks = used + 3;
    double *whole = new_doubles(blocks * ENTRIES);
    for (int64_t at = 0; at < blocks * ENTRIES; at++) {
        int64_t h = at / ENTRIES;
        if (at % ENTRIES > 0 || h % 700 == 1)
            whole[at] = (double)(size * expl(-decay * (long double)h) * (1.5 + sin((double)at)));
    }
    btexp_series *u = scatter_series(blocks, 2, 2, whole), *q = scatter_series(blocks, 2, 2, whole);
    long double value[ENTRIES], carry[ENTRIES];
    bt_divide_difference(u, used, log_radius, q, value, carry);
    double *quotient = gather_series(q), worst_block = 0, worst_value = 0;
    arb_t radius, sum, term;
    arb_init(radius), arb_init(sum), arb_init(term);
    arb_set_d(radius, log_radius);
    arb_exp(radius, radius, BITS);
    for (int e = 0; e < ENTRIES; e++) {
        arb_zero(sum);
        for (int64_t h = used - 1; h >= 0; h--) {
            double got = quotient[h * ENTRIES + e];
            worst_block = fmax(worst_block, distance(got, sum) / fmax(got, 0x1p-1021));
            arb_set_d(term, whole[h * ENTRIES + e]);
            if (h > 0) {
                arb_add(sum, sum, term, BITS);
                arb_mul(sum, sum, radius, BITS);
            }
        }
        assert_true(isfinite(value[e]));
        if (value[e] > 1e-280)
            worst_value = fmax(worst_value, distance(value[e], sum) / (double)value[e]);
    }
    /* The radius is a long double, whose rounding grows with log r^h. */
    double of_radius = 0x1p-63 * fmin(fabs(log_radius), 1) * (double)used;
    assert_at_most(worst_block, 0x1.1p-53 + of_radius);
    assert_at_most(worst_value, 0x1p-61 + of_radius);
    arb_clear(radius), arb_clear(sum), arb_clear(term);
    btexp_series_destroy(q), btexp_series_destroy(u);
    free(quotient), free(whole);
}

TEST(long_sums_keep_the_digits_of_a_long_double) {
    check(20000, 0, 1, 0);
    check(20000, -1e-4, 1, 0);
    check(20000, 3e-5, 1, 1e-5);
    check(2, -0.3, 1, 0);
    check(600, -2, 1, 0);
}

TEST(sums_may_leave_the_range_of_doubles_on_the_way) {
    check(800, 0.97, 1, 0.95);
    check(1500, -1.5, 1, 0);
    check(600, -0.01, 1e305, 0);
    check(5, 100, 1e-10, 101);
}

RUN_TESTS(cmocka_unit_test(long_sums_keep_the_digits_of_a_long_double),
          cmocka_unit_test(sums_may_leave_the_range_of_doubles_on_the_way))
