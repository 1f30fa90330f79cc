/* Synthetic division: with Q_h = sum_{g > h} U_g r^(g - h), Q_{h-1} = r (U_h + Q_h). It runs in
 * extended precision, since Q_0 cancels against U_0. */
#include "core/comm.h"
#include "core/numbers.h"
#include "methods/auto/pass.h"

#include <math.h>
#include <string.h>

/* Takes `carry` from Q_{end-1} to Q_{first-1}, and stores the blocks between if asked to. */
static void recur(const btexp_series *u, bt_range own, double log_radius, long double *carry,
                  btexp_series *quotient) {
    enum { RUN = 256 };
    long double growth = expm1l(log_radius), radius = expl(log_radius);
    for (int64_t end = own.end; end > own.first; end -= RUN)
        for (int64_t e = 0; e < u->entries; e++) {
            long double sum = carry[e];
            for (int64_t h = end - 1; h >= bt_max(own.first, end - RUN); h--) {
                int64_t at = (h - u->first) * u->entries + e;
                if (quotient)
                    quotient->data[at] = (double)sum;
                if (h > 0) {
                    sum += u->data[at];
                    sum = growth > -0.5L ? sum + sum * growth : sum * radius;
                }
            }
            carry[e] = sum;
        }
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
