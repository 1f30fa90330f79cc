#include "inversion/filters.h"

#include <math.h>
#include <string.h>

/* weights += factor times the taper of this length, which need not be whole. `spare` is as long. */
static void add_taper(double length, double sharpness, double factor, double *spare,
                      double *weights) {
    int64_t count = (int64_t)ceil(length - 0.5);
    double sum = 0;
    for (int64_t k = count - 1; k >= 0; k--) {
        double x = 2 * (((double)k + 0.5) / length - BT_FLAT_SHARE) / (1 - BT_FLAT_SHARE) - 1;
        spare[k] = sum += fabs(x) < 1 ? exp(sharpness * (sqrt(1 - x * x) - 1)) : 0;
    }
    for (int64_t k = 0; k < count; k++)
        weights[k] += factor * (spare[k] / sum);
}

/* Three tapers, each shorter than the last, become the first and two fringes. */
static void take_differences(int64_t nodes, double *tapers) {
    for (int64_t k = 0; k < nodes; k++) {
        tapers[2 * nodes + k] = tapers[nodes + k] - tapers[2 * nodes + k];
        tapers[nodes + k] = tapers[k] - tapers[nodes + k];
    }
}

/* A filter gains the factor times a taper; its twin for kinks, if there is one, the extrapolation.
 */
static void add_to_filter(bt_filter filter, int count, int64_t nodes, double length,
                          double sharpness, double factor, double *filters) {
    static const double richardson[] = {8 / 3., -2, 1 / 3.};
    double *spare = filters + count * nodes;
    add_taper(length, sharpness, factor, spare, filters + filter * nodes);
    for (int halvings = 0; count > BT_KINK_TAPER && halvings < 3; halvings++)
        add_taper(ldexp(length, -halvings), sharpness, factor * richardson[halvings], spare,
                  filters + (BT_KINK_TAPER + filter) * nodes);
}

void bt_make_filters(int count, int64_t nodes, double sharpness, double gap, double *filters) {
    memset(filters, 0, count * nodes * sizeof *filters);
    for (bt_filter filter = BT_TAPER; filter <= BT_INNER_FRINGE; filter++) {
        double length = (double)nodes * exp(-BT_FRINGE_WIDTH * filter);
        add_to_filter(filter, count, nodes, length, sharpness, 1, filters);
        if (gap > 1 && filter != BT_OUTER_FRINGE)
            add_to_filter(BT_GAP_FRINGE, count, nodes, length / gap, sharpness,
                          filter == BT_TAPER ? 1 : -1, filters);
    }
    take_differences(nodes, filters);
    if (count > BT_KINK_TAPER)
        take_differences(nodes, filters + BT_KINK_TAPER * nodes);
}
