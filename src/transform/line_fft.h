/* FFTW plans for local lines, kept for the shapes last used. */
#ifndef BT_TRANSFORM_LINE_FFT_H
#define BT_TRANSFORM_LINE_FFT_H

#include <complex.h>
#include <stdbool.h>
#include <stdint.h>

#include <fftw3.h>

enum { BT_KEPT_PLANS = 64 };

/* Element h of line l is at l * stride + h * step. */
typedef struct {
    int64_t length, count, stride, step;
} bt_lines_shape;

/* All zeros is an empty cache. */
typedef struct {
    struct {
        fftw_plan plan;
        bt_lines_shape shape;
        int64_t last_use;
        int sign;
        bool in_place;
    } kept[BT_KEPT_PLANS];
    int64_t uses;
} bt_line_plans;

/* A plan for sum_h x_h exp(sign 2 pi i f h / length), which may destroy its input. `in` and `out`
 * are any aligned arrays, and are not touched; the plan is in place if they are one. NULL on
 * failure. */
fftw_plan bt_line_plan(bt_line_plans *plans, bt_lines_shape shape, int sign, double complex *in,
                       double complex *out);

void bt_line_plans_release(bt_line_plans *plans);

#endif
