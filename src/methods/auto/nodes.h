/* What a pass does at its nodes: it forms V = U(z) - shift, exponentiates, and sums the errors. */
#ifndef BT_METHODS_AUTO_NODES_H
#define BT_METHODS_AUTO_NODES_H

#include "kernels/nodes.h"
#include "methods/auto/contour.h"
#include "transform/sweep.h"

enum {
    BT_SUM_OF_ERRORS,
    BT_SUM_OF_SQUARES,
    BT_SUM_OF_TYPICAL_SQUARES,
    BT_LIVE_NODES,
    BT_NODE_SUMS
};

typedef struct {
    const bt_contour *contour;
    btexp_kernel kernel;
    int m;
    bt_rest_role rest_role;
    long double *exact_head; /* as in bt_head_polynomial */
    double *head;
    double *rests, *moments; /* the contour's two norms, entry by entry, for a careful pass */
    double sums[BT_NODE_SUMS];
} bt_node_context;

/* Gives the sweep its function, context and work space. */
void bt_set_node_function(bt_sweep *sweep, bt_node_context *context);

#endif
