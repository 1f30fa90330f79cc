/* Large products and solves on one rank, without MPI. They work a panel at a time, and skip the
 * rest once the monitor is cancelled. */
#ifndef BT_METHODS_DENSE_PANELS_H
#define BT_METHODS_DENSE_PANELS_H

#include "core/monitor.h"

/* By rows: product = left right + keep product, where `right` is square. */
void bt_multiply_in_panels(const bt_monitor *monitor, int rows, int order, const double *left,
                           const double *right, double keep, double *product);

/* By columns: right = left^-1 right, and `left` is overwritten. Returns LAPACK's code. */
int bt_solve_in_panels(const bt_monitor *monitor, int order, double *left, int *pivots,
                       double *right);

#endif
