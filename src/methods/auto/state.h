/* The work space of the default method, kept between calls. */
#ifndef BT_METHODS_AUTO_STATE_H
#define BT_METHODS_AUTO_STATE_H

#include "context/solver.h"
#include "methods/auto/contour.h"
#include "transform/band.h"

typedef struct bt_auto_state {
    bt_survey survey;
    bt_band band;
    bt_buffer pass_work, small_work, uncounted;
    btexp_series *candidate; /* a result that may replace the best so far */
    btexp_series *cut_input, *cut_result;
    int64_t span; /* see lattice.h */
    btexp_series *thin_input, *thin_result, *spare_errors;
} bt_auto_state;

/* Accepts NULL. */
void bt_auto_state_destroy(bt_auto_state *state);

#endif
