/* G(z) = E z^N from a sparse chain, by uniformization of one vector. */
#ifndef BT_MODELS_COUNTS_GENERATING_H
#define BT_MODELS_COUNTS_GENERATING_H

#include "kernels/uniformization.h"
#include "models/counts/counting.h"

/* The uniform rate over the largest outflow. Above 1, no step cancels a phase's own value. */
#define BT_UNIFORM_MARGIN 1.0625

/* The steps after which a Poisson law of this mean has only exp(-log_rarity) left. */
double bt_poisson_reach(double mean, double log_rarity);

typedef struct {
    const bt_graph *graph;
    const bt_uniform_kernels *kernels;
    bt_uniform_chain chain;
    double rate;
    bt_uniform_sum at_one; /* whose rounding all others share */
    double complex *arrivals;
    void *work;
    bt_buffer storage;
} bt_generating;

/* Collective. Release the storage whatever the status. */
btexp_status bt_generating_make(bt_counting *job, bt_generating *function);

/* These take as many points as the kernels do at once. This gives log G(exp theta), or INFINITY
 * where that would take far more steps than the unit circle does. */
void bt_log_moments(const bt_generating *function, const double *thetas, double *logs);

/* From this angle to pi, G is negligible on the unit circle; pi if no such angle is found. */
double bt_dead_angle(const bt_generating *function, double mean);

/* G at the nodes from `first` on of `length` round the unit circle, and the error of each. */
void bt_values_on_circle(const bt_generating *function, int64_t first, int64_t length,
                         double complex *values, double *errors);

#endif
