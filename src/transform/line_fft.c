#include "transform/line_fft.h"

#include "transform/planner.h"

static bool same_shape(bt_lines_shape a, bt_lines_shape b) {
    return a.length == b.length && a.count == b.count && a.stride == b.stride && a.step == b.step;
}

fftw_plan bt_line_plan(bt_line_plans *plans, bt_lines_shape shape, int sign, double complex *in,
                       double complex *out) {
    int slot = 0;
    for (int i = 0; i < BT_KEPT_PLANS; i++) {
        if (plans->kept[i].plan && same_shape(plans->kept[i].shape, shape) &&
            plans->kept[i].sign == sign && plans->kept[i].in_place == (in == out)) {
            plans->kept[i].last_use = ++plans->uses;
            return plans->kept[i].plan;
        }
        if (plans->kept[i].last_use < plans->kept[slot].last_use)
            slot = i;
    }
    bt_destroy_plan(plans->kept[slot].plan);
    /* Measuring plans takes far longer than it saves. */
    fftw_iodim64 line = {.n = shape.length, .is = shape.step, .os = shape.step};
    fftw_iodim64 lines = {.n = shape.count, .is = shape.stride, .os = shape.stride};
    bt_enter_planner();
    plans->kept[slot].plan = fftw_plan_guru64_dft(1, &line, 1, &lines, in, out, sign,
                                                  FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
    bt_leave_planner();
    plans->kept[slot].shape = shape;
    plans->kept[slot].sign = sign;
    plans->kept[slot].in_place = in == out;
    plans->kept[slot].last_use = ++plans->uses;
    return plans->kept[slot].plan;
}

void bt_line_plans_release(bt_line_plans *plans) {
    for (int i = 0; i < BT_KEPT_PLANS; i++)
        bt_destroy_plan(plans->kept[i].plan);
    *plans = (bt_line_plans){0};
}
