/* The inside of a count's distribution. */
#ifndef BT_MODELS_COUNTS_RESULT_H
#define BT_MODELS_COUNTS_RESULT_H

#include "core/report.h"
#include "core/series.h"
#include <btexp/counts.h>

struct btexp_counts {
    btexp_series *pmf, *cdf, *tail, *pmf_error;
    double start[]; /* and room for as many again */
};

/* Collective. Reports the quantiles that lie in the window. */
void bt_report_quantiles(const btexp_counts *result, btexp_report *report);

/* Collective. A block can be accurate as a whole and not in the rows that the start picks, so the
 * loose blocks are counted again, on the probabilities. */
void bt_report_loose_counts(const btexp_counts *result, int64_t loose_blocks, btexp_report *report);

#endif
