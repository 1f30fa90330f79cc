/* What a plan reports of the paper's bounds. */
#ifndef BT_METHODS_PAPER_BOUNDS_REPORT_H
#define BT_METHODS_PAPER_BOUNDS_REPORT_H

#include "methods/problem.h"

/* Collective. For u padded to `blocks`; an `embedding` of 0 is the default one. */
btexp_status bt_report_bounds(btexp_report *report, const bt_problem *problem, int64_t blocks,
                              int64_t embedding);

#endif
