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

void bt_make_filters(int count, int64_t nodes, double sharpness, double gap, double *filters) {
    static const double richardson[] = {8 / 3., -2, 1 / 3.};
    double *spare = filters + count * nodes;
    memset(filters, 0, count * nodes * sizeof *filters);
    for (int i = 0; i < 3; i++) {
        double length = (double)nodes * exp(-i * BT_FRINGE_WIDTH), *plain = filters + i * nodes;
        add_taper(length, sharpness, 1, spare, plain);
        if (gap > 1 && i != 1)
            add_taper(length / gap, sharpness, 1 - i, spare, filters + BT_GAP_FRINGE * nodes);
        if (count <= BT_KINK_TAPER)
            continue;
        double *extrapolated = filters + (BT_KINK_TAPER + i) * nodes;
        for (int64_t k = 0; k < nodes; k++)
            extrapolated[k] = richardson[0] * plain[k];
        add_taper(length / 2, sharpness, richardson[1], spare, extrapolated);
        add_taper(length / 4, sharpness, richardson[2], spare, extrapolated);
    }
    take_differences(nodes, filters);
    if (count > BT_KINK_TAPER)
        take_differences(nodes, filters + BT_KINK_TAPER * nodes);
}
