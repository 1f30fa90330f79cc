/* From exp(T(U) / 2^p) to exp(T(U)) by p squarings, following the error on the way. */
#ifndef BT_METHODS_PRODUCTS_SQUARING_H
#define BT_METHODS_PRODUCTS_SQUARING_H

#include "context/solver.h"

/* Enough for any finite norm. */
enum { BT_MOST_SQUARINGS = 1024 };

typedef struct {
    int count; /* p */

    /* The nw-abs error at the start, in two parts: noise that is unrelated from block to block,
     * which squaring smooths, and the rest. */
    double noise, bias;
    const double *entry_error; /* m x m, both parts summed over all blocks; NULL if not known */

    /* Squares a matrix of the caller's and puts its first block row in `a`, with errors of at most
     * square_error |a| |a|. If NULL, `a` is squared by the FFT. */
    btexp_status (*square)(void *context, btexp_series *a);
    void *context;
    double square_error;
} bt_squarings;

/* Collective. Sets *error to the nw-rel error estimate. Fails if `a` is or becomes not finite,
 * or if its errors alone take it to zero. */
btexp_status bt_square_repeatedly(btexp_solver *solver, const bt_squarings *squarings,
                                  btexp_series *a, double *error);

/* The least p >= 0 with norm / 2^p < 1. Fails for an infinite norm. */
btexp_status bt_squarings_for(double norm, int *count);

#endif
