#include "inversion/circle.h"

#include "core/numbers.h"
#include <math.h>

double bt_balanced_log_radius(const bt_circle *circle, int64_t blocks) {
    return log(BT_UNIT_ROUNDOFF) / (bt_alias_distance(circle) + (double)blocks);
}

bt_sweep bt_circle_sweep(const bt_circle *circle) {
    return (bt_sweep){.length = circle->length,
                      .points = circle->points,
                      .log_radius = circle->log_radius,
                      .turn = 0.25 / circle->points,
                      .subdivision = 1};
}

void bt_circle_nodes(const bt_circle *circle, const bt_nodes *nodes, double complex *s) {
    double at_zero = -circle->nu * expm1(circle->log_radius);
    double per_chord = circle->nu * exp(circle->log_radius);
    for (int64_t d = 0; d < nodes->batch.count; d++)
        s[d] = at_zero - per_chord * nodes->chords[d];
}
