#include "models/start.h"

#include "models/generator.h"
#include <math.h>

btexp_status bt_take_start(int m, int count, const double *given, double *start, double *sum) {
    if (count != m)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "the start vector has %d entr%s, but the process has %d phase%s", count,
                       count == 1 ? "y" : "ies", m, m == 1 ? "" : "s");
    long double total = 0; /* in double, thousands of equal entries would lose three digits */
    for (int i = 0; i < m; i++) {
        if (!(given[i] >= 0))
            return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                           "entry %d of the start vector (counting from 1) is %.10g, which is no "
                           "probability",
                           i + 1, given[i]);
        total += given[i];
    }
    *sum = (double)total;
    if (!(fabs(*sum - 1) <= BT_TYPED_ROUNDING))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the start vector sums to %.10g, not to 1", *sum);
    for (int i = 0; i < m; i++)
        start[i] = given[i] / *sum;
    return BTEXP_OK;
}

void bt_report_start(double sum, btexp_report *report) {
    if (fabs(sum - 1) > BT_BINARY_ROUNDING)
        bt_report_warn(report, "the start vector sums to %.10g; it was scaled to sum to 1", sum);
}
