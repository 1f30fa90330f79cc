/* Choices between two ways to one result, made by size or cost. Tests force them on small input
 * with the environment variable BTEXP_ROUTES: names, as in "blas,no-pruning". */
#ifndef BT_CORE_ROUTES_H
#define BT_CORE_ROUTES_H

#include <stdbool.h>

typedef enum {
    BT_ROUTE_PRUNING,
    BT_ROUTE_BLAS,
    BT_ROUTE_DIRECT_FINISH,
    BT_ROUTE_VECTOR,
    BT_ROUTE_ITERATION,
    BT_ROUTE_FEW_BLOCKS,
    BT_ROUTE_SEGMENTS,
} bt_route;

/* by_cost, unless BTEXP_ROUTES forces the route on or off. Ask only where both ways are valid.
 * Every rank needs the same BTEXP_ROUTES. */
bool bt_take_route(bt_route route, bool by_cost);

#endif
