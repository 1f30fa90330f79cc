#include "models/extrapolate.h"

#include <math.h>

enum { MOST_ORDER = BT_EXTRAPOLATION_TERMS - 3 };

/* A jump of size J within 1 / sqrt(n) of the horizon leaves an error near J / 2, but moves the
 * extrapolated values by as little as J / (100 sqrt(n)) from one n to the next. */
static const double jump_allowance = 60;

/* The value at 1 / n = 0 of the polynomial through `order` terms. */
static bt_estimate limit_of(int order, const int64_t *stages, const bt_estimate *terms) {
    bt_estimate limit = {0, 0};
    for (int i = 0; i < order; i++) {
        double weight = 1;
        for (int j = 0; j < order; j++)
            weight *= j == i ? 1 : (double)stages[i] / (double)(stages[i] - stages[j]);
        limit.value += weight * (terms[i].value - terms[order - 1].value);
        limit.error += fabs(weight) * terms[i].error;
    }
    limit.value += terms[order - 1].value;
    return limit;
}

/* The last change may be small by accident, so it counts for no less than what the two before it
 * lead us to expect. */
static double last_change(int order, int first, const int64_t *stages, const bt_estimate *terms) {
    double changes[3] = {0};
    for (int back = 0; back < 3 && back < first; back++) {
        int at = first - back;
        changes[back] = fabs(limit_of(order, stages + at, terms + at).value -
                             limit_of(order, stages + at - 1, terms + at - 1).value);
    }
    double shrinking = changes[1] < changes[2] ? changes[1] / changes[2] : 1;
    return fmax(changes[0], changes[1] * fmax(shrinking, ldexp(1, -order)));
}

static bt_estimate best_order(int count, const int64_t *stages, const bt_estimate *terms,
                              double *rounding) {
    bt_estimate best = {terms[count - 1].value, INFINITY};
    *rounding = 0;
    for (int order = 1; order <= MOST_ORDER && order + 2 <= count; order++) {
        int first = count - order;
        bt_estimate limit = limit_of(order, stages + first, terms + first);
        double erlang = jump_allowance * sqrt((double)stages[count - 1]) *
                        last_change(order, first, stages, terms);
        if (limit.error + erlang < best.error) {
            best = (bt_estimate){limit.value, limit.error + erlang};
            *rounding = limit.error;
        }
    }
    return best;
}

bt_estimate bt_extrapolate(int count, const int64_t *stages, const bt_estimate *terms,
                           bool logarithms, double *rounding) {
    bt_estimate plain = best_order(count, stages, terms, rounding), logs[BT_EXTRAPOLATION_TERMS];
    int usable = 0;
    for (; logarithms && usable < count && usable < BT_EXTRAPOLATION_TERMS; usable++) {
        bt_estimate term = terms[count - 1 - usable];
        if (!(term.value > 2 * term.error))
            break;
        logs[BT_EXTRAPOLATION_TERMS - 1 - usable] =
            (bt_estimate){log(term.value), -log1p(-term.error / term.value)};
    }
    if (usable == 0)
        return plain;
    double log_rounding;
    bt_estimate limit = best_order(usable, stages + count - usable,
                                   logs + BT_EXTRAPOLATION_TERMS - usable, &log_rounding);
    bt_estimate relative = {exp(limit.value), exp(limit.value) * expm1(limit.error)};
    if (!(limit.error < 1 && relative.error < plain.error))
        return plain;
    *rounding = relative.value * log_rounding;
    return relative;
}
