/* What the direct method costs, for those who must decide whether to call it. */
#ifndef BT_METHODS_DIRECT_DIRECT_H
#define BT_METHODS_DIRECT_DIRECT_H

#include "methods/problem.h"

/* Collective. Of all ranks together, for the first `blocks` blocks. Scalar work in
 * extended precision counts as the vector work that would take as long. */
double bt_direct_flops(const bt_problem *problem, int64_t blocks);

/* Collective. How many products of series that takes. */
int bt_direct_products(const bt_problem *problem, int64_t blocks);

#endif
