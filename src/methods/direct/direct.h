/* What the direct method costs, for those who must decide whether to call it. */
#ifndef BT_METHODS_DIRECT_DIRECT_H
#define BT_METHODS_DIRECT_DIRECT_H

#include <stdint.h>

/* Of all ranks together, if no block is zero; `norm` is that of the exponent. Scalar work in
 * extended precision counts as the vector work that would take as long. */
double bt_direct_flops(int64_t blocks, int m, double norm);

#endif
