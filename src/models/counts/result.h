/* The inside of a count's distribution. */
#ifndef BT_MODELS_COUNTS_RESULT_H
#define BT_MODELS_COUNTS_RESULT_H

#include "core/series.h"
#include <btexp/counts.h>

struct btexp_counts {
    btexp_series *pmf, *cdf, *tail, *pmf_error;
    btexp_answer *answer;
};

/* Collective. The least k with cdf[k] >= probability, or -1. */
int64_t bt_first_to_reach(const btexp_series *cdf, double probability);

#endif
