#include "kernels/convolution.h"

#include "core/numbers.h"
#include "kernels/isa/vector_math.h"

enum { VECTORS = 8, WIDTH = VECTORS * BT_LANES, TAPS = 4, SPAN = TAPS * BT_LANES };

/* Terms of a that lie a vector apart meet the same vectors of b, so each load serves `taps` sums.
 */
BT_INLINE void add_terms(bt_vector *sums, const double *a, const double *b, int taps) {
    BT_UNROLLED
    for (int v = 1 - taps; v < VECTORS; v++) {
        bt_vector values = bt_load(b + v * BT_LANES);
        BT_UNROLLED
        for (int t = 0; t < taps; t++)
            if (v + t >= 0 && v + t < VECTORS)
                sums[v + t] += a[t * BT_LANES] * values;
    }
}

/* c[j] += sum over l < terms of a[l] b[j - l], for j < WIDTH. */
BT_INLINE void add_run(const double *a, const double *b, double *c, int64_t terms) {
    bt_vector sums[VECTORS] = {0};
    int64_t l = 0;
    for (; l + SPAN <= terms; l += SPAN) {
        BT_ROLLED
        for (int lane = 0; lane < BT_LANES; lane++)
            add_terms(sums, a + l + lane, b - l - lane, TAPS);
    }
    BT_ROLLED
    for (; l < terms; l++)
        add_terms(sums, a + l, b - l, 1);
    BT_UNROLLED
    for (int v = 0; v < VECTORS; v++)
        bt_store(c + v * BT_LANES, bt_load(c + v * BT_LANES) + sums[v]);
}

static void convolve(const bt_convolution *task) {
    bt_convolution t = *task;
    int64_t end = bt_min(t.end, t.a_length + t.b_length - 1);
    for (int64_t q = t.first; q < end; q += WIDTH) {
        int64_t last = bt_min(t.a_length, bt_min(q + WIDTH, end));
        for (int64_t l = bt_max(0, q - t.b_length + 1); l < last; l += BT_CONVOLUTION_RUN)
            add_run(t.a + l, t.b + (q - l), t.c + q, bt_min(BT_CONVOLUTION_RUN, last - l));
    }
}

const bt_convolution_table BT_ISA_NAME(bt_convolution) = {convolve};
