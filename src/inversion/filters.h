/* Weights for the nodes of a Bromwich line. A taper is flat at first, then falls to 0 along the
 * integral of exp(b sqrt(1 - x^2)) for a sharpness b. Of all tapers it has about the shortest reach
 * in time: a jump or kink b / pi periods over the falling nodes away changes a value by exp(-b). */
#ifndef BT_INVERSION_FILTERS_H
#define BT_INVERSION_FILTERS_H

#include <stdint.h>

/* A fringe is the difference of two tapers of slightly different length. Its sum, as a complex
 * number, shows how much detail F has at those frequencies near a time. */
typedef enum {
    BT_TAPER,
    BT_OUTER_FRINGE,
    BT_INNER_FRINGE,
    BT_GAP_FRINGE, /* both of those, for a taper that is shorter by the gap */
    /* The same four again, extrapolated from half and a quarter of the nodes. That removes the
     * errors in 1 / nodes and 1 / nodes^2 of a kink on the time itself. */
    BT_KINK_TAPER,
    BT_KINK_OUTER_FRINGE,
    BT_KINK_INNER_FRINGE,
    BT_KINK_GAP_FRINGE,
    BT_FILTERS
} bt_filter;

/* The logarithm of the ratio of a fringe's two lengths. Wider fringes would need more nodes, and
 * narrower ones a larger factor of safety. */
#define BT_FRINGE_WIDTH 0.11

/* The terms are largest on the first nodes, where even the foot of a slope would show. Of 0, 0.15
 * and 0.25, this took the fewest nodes on on-off sources. */
#define BT_FLAT_SHARE 0.15

/* Fills the first `count` filters, of `nodes` weights each; there must be room for one more. */
void bt_make_filters(int count, int64_t nodes, double sharpness, double gap, double *filters);

#endif
