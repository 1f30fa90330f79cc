#include "kernels/sums.h"

#include <math.h>

static void weigh(const double *restrict x, int64_t period, int64_t repeats, double sign,
                  double *restrict sizes, double *restrict moments, double *restrict negatives) {
    for (int64_t stretch = 0; stretch < repeats; stretch++, x += period)
        for (int64_t i = 0; i < period; i++) {
            double size = fabs(x[i]);
            sizes[i] += size;
            moments[i] += size * (double)stretch;
            negatives[i] += size - sign * x[i];
        }
}

static void settle(double *restrict x, int64_t period, int64_t repeats, double least,
                   double *restrict sizes) {
    for (int64_t stretch = 0; stretch < repeats; stretch++, x += period)
        for (int64_t i = 0; i < period; i++) {
            x[i] = x[i] <= least ? least : x[i];
            sizes[i] += fabs(x[i]);
        }
}

const bt_sum_kernels BT_ISA_NAME(bt_sums) = {weigh, settle};
