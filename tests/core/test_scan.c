/* Running sums, against ones that integers give exactly. */
#include "core/series_scan.h"
#include "support/harness.h"
#include <math.h>
#include <stdlib.h>

/* Each small term is under half the last digit of a half, even in x87's long doubles. */
TEST(terms_below_the_last_digit_add_up) {
    enum { TERMS = 1 << 18 };
    double *terms = new_doubles(TERMS);
    for (int h = 0; h < TERMS; h++)
        terms[h] = h == 0 || h == TERMS - 1 ? 0.5 : 0x1p-66;
    btexp_series *series = scatter_series(TERMS, 1, 1, terms);
    btexp_series *sums = scatter_series(TERMS, 1, 1, terms);
    bt_sum_from_start(series, sums);
    double *rising = gather_series(sums), worst = 0;
    bt_sum_from_end(series, 0, sums);
    double *falling = gather_series(sums);
    for (int h = 0; h < TERMS - 1; h++) {
        worst = fmax(worst, fabs(rising[h] - 0.5 - ldexp(h, -66)));
        worst = fmax(worst, fabs(falling[h] - 0.5 - ldexp(TERMS - 2 - h, -66)));
    }
    assert_at_most(worst, 0x1p-52);
    btexp_series_destroy(sums), btexp_series_destroy(series);
    free(falling), free(rising), free(terms);
}

RUN_TESTS(cmocka_unit_test(terms_below_the_last_digit_add_up))
