/* FFTW plans for single lines, kept for the lengths last used. */
#ifndef BT_TRANSFORM_LINE_FFT_H
#define BT_TRANSFORM_LINE_FFT_H

#include <complex.h>
#include <stdint.h>

#include <fftw3.h>

enum { BT_KEPT_PLANS = 64 };

/* All zeros is an empty cache. */
typedef struct {
    struct {
        fftw_plan plan;
        int64_t length, last_use;
        int sign;
    } kept[BT_KEPT_PLANS];
    int64_t uses;
} bt_line_plans;

/* An out-of-place plan for sum_h x_h exp(sign 2 pi i f h / length), which may destroy its input.
 * `in` and `out` are any two distinct aligned lines, and are not touched. NULL on failure. */
fftw_plan bt_line_plan(bt_line_plans *plans, int64_t length, int sign, double complex *in,
                       double complex *out);

void bt_line_plans_release(bt_line_plans *plans);

#endif
