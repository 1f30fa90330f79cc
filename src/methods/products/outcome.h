/* The report of a product or a circulant exponential. */
#ifndef BT_METHODS_PRODUCTS_OUTCOME_H
#define BT_METHODS_PRODUCTS_OUTCOME_H

#include "context/solver.h"

/* Reports the method, the matrix's size, the error estimate and whether it meets the tolerance. */
void bt_report_outcome(btexp_solver *solver, const char *method, const btexp_series *matrix,
                       double tolerance, double error);

#endif
