/* The roundings of a sum of equal terms lean one way, so they grow with the number of terms. */
#ifndef BT_METHODS_AUTO_EQUAL_TERMS_H
#define BT_METHODS_AUTO_EQUAL_TERMS_H

#include "kernels/exponential/matrix.h"

/* How many times the usual error the products of these matrices may have: at least 1. The nodes of
 * a series have their equal entries in the same places, so only the first is read. */
double bt_lean_of_equal_terms(int m, bt_batch batch);

#endif
