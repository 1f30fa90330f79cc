/* The work space of the default method, which the solver keeps between calls. */
#ifndef BT_METHODS_AUTO_WORKSPACE_H
#define BT_METHODS_AUTO_WORKSPACE_H

#include "methods/method.h"
#include "transform/band.h"

typedef struct {
    bt_band band;
    bt_buffer pass, small, few_blocks, uncounted;
    btexp_series *candidate; /* a result that may replace the best so far */
    btexp_series *cut_input, *cut_result;
    btexp_series *thin_input, *thin_result; /* see lattice.h */
    btexp_series *block_error, *spread_error;
} bt_auto_workspace;

/* Collective. */
btexp_status bt_auto_workspace_of(btexp_solver *solver, bt_auto_workspace **work);

#endif
