/* Scaling and squaring on a short series of large blocks, by real matrix products. */
#ifndef BT_METHODS_FEW_BLOCKS_FEW_BLOCKS_H
#define BT_METHODS_FEW_BLOCKS_FEW_BLOCKS_H

#include "methods/method.h"

/* Logarithms of absolute sizes. The error is infinite if nothing can be vouched for. */
typedef struct {
    double log_norm, log_error;
} bt_few_blocks_outcome;

/* Whether the default method should begin so. */
bool bt_few_blocks_chosen(const bt_problem *problem, bt_job_size size);

/* Whether it should go on so, when a contour has missed the tolerance on signed blocks. */
bool bt_few_blocks_worth_retry(const bt_problem *problem, bt_job_size size);

/* The work space and the traffic. */
void bt_forecast_few_blocks(const bt_problem *problem, bt_job_size size, bt_forecast *forecast);

/* Collective. Writes the first `blocks` blocks of `a`. */
btexp_status bt_exp_few_blocks(btexp_solver *solver, bt_buffer *buffer, const bt_problem *problem,
                               int64_t blocks, btexp_series *a, bt_few_blocks_outcome *outcome);

#endif
