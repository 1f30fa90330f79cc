/* The circle on which generating functions in the stages of an Erlang time are sampled. */
#ifndef BT_INVERSION_CIRCLE_H
#define BT_INVERSION_CIRCLE_H

#include "transform/sweep.h"

/* The k L nodes z of a sweep, where s = nu (1 - z). The radius is below 1. */
typedef struct {
    double nu, log_radius;
    int points;
    int64_t length;
} bt_circle;

/* Block h of the result is off by exp(log_radius N) times block h + N, for this N. */
static inline double bt_alias_distance(const bt_circle *circle) {
    return 2.0 * circle->points * (double)circle->length;
}

/* Where that error and rounding weigh the same in the first `blocks` blocks. */
double bt_balanced_log_radius(const bt_circle *circle, int64_t blocks);

/* A sweep over the circle with no input, whose nodes come with chords. */
bt_sweep bt_circle_sweep(const bt_circle *circle);

/* s at each node. */
void bt_circle_nodes(const bt_circle *circle, const bt_nodes *nodes, double complex *s);

#endif
