/* Quantiles of a solved count, from its sums from the far end. All calls are collective. */
#ifndef BT_MODELS_COUNTS_QUANTILES_H
#define BT_MODELS_COUNTS_QUANTILES_H

#include "models/answer.h"
#include "models/counts/counting.h"

/* Sharpens the probabilities, if noise would spoil the mean beyond one of the question's. */
btexp_status bt_resolve_tail_means(bt_counting *job);

/* Reports the usual four, where they are certain. */
void bt_report_quantiles(const bt_counting *job, const btexp_series *tail);

/* Adds those of the question to the answer, with the means beyond them. Fails if one is not
 * certain. */
btexp_status bt_add_quantiles(const bt_counting *job, const btexp_series *tail,
                              btexp_answer *answer);

#endif
