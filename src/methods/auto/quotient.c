/* Synthetic division: with Q_h = sum_{g > h} U_g r^(g - h), Q_{h-1} = r (U_h + Q_h). It runs in
 * extended precision, since Q_0 cancels against U_0. */
#include "core/comm.h"
#include "core/compensated.h"
#include "core/numbers.h"
#include "methods/auto/pass.h"

#include <math.h>
#include <string.h>

/* So many steps lose under 2^-88 in compensated doubles, and their blocks stay in cache. */
enum { RUN = 256 };

/* Between these sizes a product of two numbers, and its rounding error, are normal doubles. */
static const double least_sum = 0x1p-890, largest_sum = 0x1p890, largest_log_radius = 40;

typedef struct {
    const btexp_series *u;
    btexp_series *quotient;     /* or NULL */
    long double radius, growth; /* r, and r - 1 */
    bt_compensated factor;      /* r, or 0 if it is out of range */
} division;

static division division_by(const btexp_series *u, double log_radius, btexp_series *quotient) {
    division by = {u, quotient, expl(log_radius), expm1l(log_radius), {0, 0}};
    if (fabs(log_radius) <= largest_log_radius)
        by.factor = by.growth > -0.5L ? bt_compensated_plus(bt_compensated_from(by.growth), 1)
                                      : bt_compensated_from(by.radius);
    return by;
}

/* Takes entry e of the carry from Q_{end-1} to Q_{first-1}, and stores the blocks between. Returns
 * false, with the carry as it was, if a sum leaves the range. */
static bool run_in_doubles(const division *by, bt_range run, int64_t e, long double *carry) {
    bt_compensated sum = bt_compensated_from(*carry), factor = by->factor;
    if (factor.value == 0 || (fabs(sum.value) < least_sum && *carry != 0))
        return false;
    const btexp_series *u = by->u;
    for (int64_t h = run.end - 1; h >= run.first; h--) {
        int64_t at = (h - u->first) * u->entries + e;
        if (by->quotient)
            by->quotient->data[at] = sum.value + sum.error;
        sum = bt_compensated_plus(sum, u->data[at]);
        double size = fabs(sum.value);
        if (!(size <= largest_sum) || (size < least_sum && size > 0))
            return false;
        sum = bt_compensated_times(sum, factor);
    }
    *carry = (long double)sum.value + sum.error;
    return true;
}

/* The same in any range. */
static void run_in_long_doubles(const division *by, bt_range run, int64_t e, long double *carry) {
    const btexp_series *u = by->u;
    long double sum = *carry;
    for (int64_t h = run.end - 1; h >= run.first; h--) {
        int64_t at = (h - u->first) * u->entries + e;
        if (by->quotient)
            by->quotient->data[at] = (double)sum;
        sum += u->data[at];
        sum = by->growth > -0.5L ? sum + sum * by->growth : sum * by->radius;
    }
    *carry = sum;
}

/* Takes `carry` from Q_{end-1} to Q_{first-1}, or to Q_0, and stores the blocks if asked to. */
static void recur(const btexp_series *u, bt_range own, double log_radius, long double *carry,
                  btexp_series *quotient) {
    division by = division_by(u, log_radius, quotient);
    int64_t first = bt_max(own.first, 1);
    for (int64_t end = own.end; end > first; end -= RUN) {
        bt_range run = {bt_max(first, end - RUN), end};
        for (int64_t e = 0; e < u->entries; e++)
            if (!run_in_doubles(&by, run, e, carry + e))
                run_in_long_doubles(&by, run, e, carry + e);
    }
    if (quotient && own.first == 0 && own.end > 0)
        for (int64_t e = 0; e < u->entries; e++)
            quotient->data[e] = (double)carry[e];
}

static void shift_down(const btexp_series *u, int distance, const long double *sent,
                       long double *received) {
    int64_t doubles = u->entries * (int64_t)(sizeof *sent / sizeof(double));
    int to = u->rank - distance, from = u->rank + distance;
    memset(received, 0, u->entries * sizeof *received);
    bt_send_receive(u->comm, (const double *)sent, to >= 0 ? doubles : 0, to, (double *)received,
                    from < u->ranks ? doubles : 0, from);
}

/* What the slabs of all later ranks carry into this one, in log2(ranks) steps. */
static void find_carry(const btexp_series *u, bt_range own, double log_radius, long double *suffix,
                       long double *carry) {
    memset(suffix, 0, u->entries * sizeof *suffix);
    if (u->rank > 0)
        recur(u, own, log_radius, suffix, NULL);
    for (int distance = 1; distance < u->ranks; distance *= 2) {
        shift_down(u, distance, suffix, carry);
        int last = (int)bt_min(u->rank + distance, u->ranks) - 1;
        int64_t span = bt_slab_range(u->blocks, u->ranks, last).end - u->first;
        long double power = expl((long double)log_radius * span);
        for (int64_t e = 0; e < u->entries; e++)
            if (carry[e] != 0)
                suffix[e] += power * carry[e];
    }
    shift_down(u, 1, suffix, carry);
}

void bt_divide_difference(const btexp_series *u, int64_t used, double log_radius,
                          btexp_series *quotient, long double *value, long double *carry) {
    bt_range own = bt_range_meet((bt_range){u->first, u->first + u->count}, (bt_range){0, used});
    find_carry(u, own, log_radius, carry, value);
    recur(u, own, log_radius, value, quotient);
    bt_broadcast_as(u->comm, value, (int)u->entries, MPI_LONG_DOUBLE, 0);
}
