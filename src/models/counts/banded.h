/* The stationary phase of a long, thin chain, such as a queue. It mixes too slowly to be iterated,
 * but its rates lie in a band, which elimination does not leave. */
#ifndef BT_MODELS_COUNTS_BANDED_H
#define BT_MODELS_COUNTS_BANDED_H

#include "core/monitor.h"
#include "models/counts/graph.h"

typedef struct {
    const bt_graph *graph;
    int size, *order, *places; /* a closed class; the place in it of each phase, or -1 */
    int below, above;          /* how many places a rate may lead back, and ahead */
} bt_banded;

/* Orders the closed class of `root`. The caller gives `graph`, and room for `order` and `places`.
 * Returns whether the band is narrow enough to eliminate. */
bool bt_find_narrow_band(bt_banded *band, const bt_graph *reverse, const bool *in_class, int root);

/* Sets the weights of that class's phases, of which the largest is near 1. */
btexp_status bt_weigh_banded(const bt_banded *band, const bt_monitor *monitor,
                             long double *weights);

#endif
