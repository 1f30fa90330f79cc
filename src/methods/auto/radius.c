#include "methods/auto/radius.h"

#include <math.h>

/* Aliasing does not matter to a pass whose result is thrown away. */
static btexp_status probe(bt_attempts *attempts, double log_radius, bt_sample *sample) {
    bt_contour contour = bt_contour_at_radius(&attempts->survey, log_radius, INFINITY, false);
    bt_outcome outcome;
    BT_TRY(bt_probe_contour(attempts, &contour, &outcome));
    *sample = (bt_sample){log_radius, outcome.log_rounding};
    return BTEXP_OK;
}

/* Each probe is a whole pass, so the search is short. The factors are not reciprocal, so that a
 * step back does not land on a radius already tried. */
enum { MOST_PROBES = 16 };
static const double step_growth = 1.5, step_shrinkage = 0.4;

/* The logarithm of the error is convex in the radius: steps grow while they gain, and then shrink.
 */
btexp_status bt_measure_best_radius(bt_attempts *attempts, bt_sample *best) {
    *best = (bt_sample){attempts->last.contour.log_radius, attempts->last.outcome.log_rounding};
    double unit = 1 / (double)attempts->window.end, step = fmax(2 * unit, -best->log_radius / 2);
    for (int probes = 0; probes < MOST_PROBES && fabs(step) >= unit; probes++) {
        bt_monitor_task(&attempts->solver->monitor, "choosing a radius", probes, MOST_PROBES);
        bt_sample tried = *best;
        double log_radius = fmin(best->log_radius + step, 2 * unit);
        if (log_radius != best->log_radius)
            BT_TRY(probe(attempts, log_radius, &tried));
        if (tried.value < best->value)
            *best = tried, step *= step_growth;
        else
            step *= step > 0 ? -1 : -step_shrinkage;
    }
    return BTEXP_OK;
}
