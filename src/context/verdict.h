/* Holding an error against the tolerance, in the same way for every computation. */
#ifndef BT_CONTEXT_VERDICT_H
#define BT_CONTEXT_VERDICT_H

#include "context/solver.h"

/* Relative accuracy is promised down to this size, which leaves 18 digits above underflow. */
#define BT_LEAST_JUDGED 1e-290

static inline double bt_wanted_tolerance(const bt_options *options, double by_default) {
    return options->tolerance > 0 ? options->tolerance : by_default;
}

/* The error relative to the value, or to BT_LEAST_JUDGED if that is larger. */
static inline double bt_relative_to(double error, double value) {
    return error / (value > BT_LEAST_JUDGED ? value : BT_LEAST_JUDGED);
}

/* Reports tolerance, error_estimate and tolerance_met, and returns the last. */
static inline bool bt_report_verdict(btexp_report *report, double tolerance, double error) {
    btexp_report_set_real(report, "tolerance", tolerance);
    btexp_report_set_real(report, "error_estimate", error);
    btexp_report_set_integer(report, "tolerance_met", error <= tolerance);
    return error <= tolerance;
}

#endif
