#include "inversion/extrapolate.h"

#include <math.h>

enum { MOST_ORDER = BT_EXTRAPOLATION_TERMS - 3 };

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

/* How many times the last change the error may be. A step of size J that n stages do not resolve
 * leaves an error near J / 2, but moves the values by as little as J / (200 sqrt(n)). */
static double allowance(bt_sequence sequence) {
    double root = sqrt((double)sequence.stages[sequence.count - 1]);
    return 20 + 240 * fmin(root, 1 / (root * sequence.finest_detail));
}

static bt_estimate best_order(bt_sequence sequence, double *rounding) {
    bt_estimate best = {sequence.terms[sequence.count - 1].value, INFINITY};
    *rounding = 0;
    for (int order = 1; order <= MOST_ORDER && order + 2 <= sequence.count; order++) {
        int first = sequence.count - order;
        bt_estimate limit = limit_of(order, sequence.stages + first, sequence.terms + first);
        double erlang =
            allowance(sequence) * last_change(order, first, sequence.stages, sequence.terms);
        if (limit.error + erlang < best.error) {
            best = (bt_estimate){limit.value, limit.error + erlang};
            *rounding = limit.error;
        }
    }
    return best;
}

bt_estimate bt_extrapolate(bt_sequence sequence, bool logarithms, double *rounding) {
    bt_estimate plain = best_order(sequence, rounding), logs[BT_EXTRAPOLATION_TERMS];
    int usable = 0;
    for (; logarithms && usable < sequence.count && usable < BT_EXTRAPOLATION_TERMS; usable++) {
        bt_estimate term = sequence.terms[sequence.count - 1 - usable];
        if (!(term.value > 2 * term.error))
            break;
        logs[BT_EXTRAPOLATION_TERMS - 1 - usable] =
            (bt_estimate){log(term.value), -log1p(-term.error / term.value)};
    }
    if (usable == 0)
        return plain;
    sequence.stages += sequence.count - usable;
    sequence.terms = logs + BT_EXTRAPOLATION_TERMS - usable;
    sequence.count = usable;
    double log_rounding;
    bt_estimate limit = best_order(sequence, &log_rounding);
    bt_estimate relative = {exp(limit.value), exp(limit.value) * expm1(limit.error)};
    if (!(limit.error < 1 && relative.error < plain.error))
        return plain;
    *rounding = relative.value * log_rounding;
    return relative;
}
