/* The circle on which the generating functions of an Erlangized queue are sampled. */
#include "core/numbers.h"
#include "models/fluid/model.h"
#include <math.h>

double bt_balanced_decay(const bt_contour *contour, int64_t blocks) {
    return -log(BT_UNIT_ROUNDOFF) / (bt_alias_distance(contour) + (double)blocks);
}

bt_sweep bt_contour_sweep(const bt_contour *contour) {
    return (bt_sweep){.length = contour->length,
                      .points = contour->points,
                      .log_radius = -contour->decay,
                      .turn = 0.25 / contour->points,
                      .subdivision = 1};
}

void bt_contour_points(const bt_contour *contour, const bt_nodes *nodes, double complex *s) {
    double at_zero = -contour->nu * expm1(-contour->decay);
    double per_chord = contour->nu * exp(-contour->decay);
    for (int64_t d = 0; d < nodes->batch.count; d++)
        s[d] = at_zero - per_chord * nodes->chords[d];
}
