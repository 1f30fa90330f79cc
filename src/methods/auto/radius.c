#include "methods/auto/radius.h"

#include <math.h>

/* Aliasing does not matter to a pass whose result is thrown away. */
static btexp_status probe(bt_attempts *attempts, double tilt, bt_sample *sample) {
    bt_auto_state *state = attempts->solver->auto_state;
    const btexp_series *a = attempts->a;
    BT_TRY(bt_series_reserve(a->comm, a->blocks, a->rows, a->columns, &state->candidate));
    bt_contour contour = bt_contour_at_tilt(&state->survey, tilt, INFINITY, false);
    bt_outcome outcome;
    BT_TRY(bt_run_pass(attempts->solver, attempts->problem, &contour, state->candidate, &outcome));
    *sample = (bt_sample){tilt, outcome.log_rounding};
    return BTEXP_OK;
}

/* The logarithm of the error is convex in the tilt: steps grow while they gain, and then shrink. */
btexp_status bt_measure_best_tilt(bt_attempts *attempts, bt_sample *best) {
    enum { MOST_PROBES = 16 };
    *best = (bt_sample){attempts->last.contour.tilt, attempts->last.outcome.log_rounding};
    double unit = 1 / (double)attempts->window.end, step = fmax(2 * unit, -best->tilt / 2);
    for (int probes = 0; probes < MOST_PROBES && fabs(step) >= unit; probes++) {
        bt_monitor_task(&attempts->solver->monitor, "choosing a radius", probes, MOST_PROBES);
        bt_sample tried = *best;
        double tilt = fmin(best->tilt + step, 2 * unit);
        if (tilt != best->tilt)
            BT_TRY(probe(attempts, tilt, &tried));
        if (tried.value < best->value)
            *best = tried, step *= 1.5;
        else
            step *= step > 0 ? -1 : -0.4;
    }
    return BTEXP_OK;
}
