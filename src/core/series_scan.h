/* Running sums and maxima along a distributed series. All calls are collective. */
#ifndef BT_CORE_SERIES_SCAN_H
#define BT_CORE_SERIES_SCAN_H

#include "core/series.h"

/* For blocks of 1 x 1: sums[h] = terms[0] + ... + terms[h]. */
void bt_sum_from_start(const btexp_series *terms, btexp_series *sums);

/* For blocks of 1 x 1: sums[h] = beyond + terms[n - 1] + ... + terms[h + 1]. */
void bt_sum_from_end(const btexp_series *terms, double beyond, btexp_series *sums);

/* Makes each entry a distribution function: within [0, 1], and rising from block to block. This
 * moves no entry further from such a function than the entries before it are. */
btexp_status bt_make_distribution(btexp_series *series);

#endif
