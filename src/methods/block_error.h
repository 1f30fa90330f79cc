/* Bounds on each block's error, for a result whose entries all have one relative error. */
#ifndef BT_METHODS_BLOCK_ERROR_H
#define BT_METHODS_BLOCK_ERROR_H

#include "context/solver.h"

/* `h` is a block of this rank. */
double bt_entrywise_error(const btexp_series *a, int64_t h, double entry_error);

/* Collective. *errors lies in the solver's work space. */
btexp_status bt_block_errors_from_entries(btexp_solver *solver, const btexp_series *a,
                                          double entry_error, const btexp_series **errors);

#endif
