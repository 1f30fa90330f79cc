#include "peak.h"

#include "kernels/isa/vector.h"

/* Enough independent chains to hide the latency, and few enough to stay in 16 registers. */
enum { CHAINS = 12, STEPS = 100000 };

static void multiply_add(void *value) {
    double *number = value;
    bt_vector chains[CHAINS], factor = bt_splat(*number), term = bt_splat(1 - *number);
    for (int c = 0; c < CHAINS; c++)
        chains[c] = bt_splat(c + 2);
    for (int step = 0; step < STEPS; step++) {
#pragma GCC unroll 12
        for (int c = 0; c < CHAINS; c++)
            chains[c] = chains[c] * factor + term;
    }
    double sum = 0;
    for (int c = 0; c < CHAINS; c++)
        for (int lane = 0; lane < BT_LANES; lane++)
            sum += chains[c][lane];
    *number = sum / (2 * CHAINS * BT_LANES);
}

const peak_loop BT_ISA_NAME(peak) = {2.0 * BT_LANES * CHAINS * STEPS, multiply_add};
