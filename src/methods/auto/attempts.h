/* Attempts at one exponential, of which the best is kept. Every call is collective. */
#ifndef BT_METHODS_AUTO_ATTEMPTS_H
#define BT_METHODS_AUTO_ATTEMPTS_H

#include "methods/auto/pass.h"

typedef struct {
    const char *route;  /* "contour", "careful", "small", "few-blocks", "direct" or "taylor" */
    bt_contour contour; /* no points and no radius unless the route has one */
    bt_outcome outcome;
} bt_attempt;

typedef struct {
    btexp_solver *solver;
    bt_auto_workspace *work;
    const bt_problem *problem;
    int64_t span; /* the problem has every span-th block of the caller's */
    bt_survey survey;
    btexp_series *a; /* holds the best */
    double aim;      /* the tolerance, or less */
    bt_range window;
    double log_left_out; /* the blocks outside the window */
    bt_attempt best, last;
    int count;
    bool overflowed;
    double wanted_bytes; /* of a rank in all, for the largest try that did not fit; or 0 */
    bool squared;        /* the few-blocks route has had its turn */
} bt_attempts;

btexp_status bt_attempt_contour(bt_attempts *attempts, const bt_contour *contour);
btexp_status bt_attempt_few_blocks(bt_attempts *attempts); /* only as the first */
btexp_status bt_attempt_small(bt_attempts *attempts);

/* A pass whose result is thrown away. */
btexp_status bt_probe_contour(bt_attempts *attempts, const bt_contour *contour,
                              bt_outcome *outcome);

/* Leaves the best as it is if the method does not fit in memory, or refuses. */
btexp_status bt_attempt_method(bt_attempts *attempts, const bt_method *method);

/* A method that refuses leaves the solve going; a library's failure or a cancellation does not. */
static inline btexp_status bt_unless_refusal(btexp_status status) {
    return status == BTEXP_ERROR_LIBRARY || status == BTEXP_ERROR_CANCELLED ? status : BTEXP_OK;
}

/* How a message names wanted_bytes / 1e6. */
#define BT_SHORT_OF_MEMORY "a further try ran out of memory: it needs about %.0f MB a rank"

/* The nw-rel error of the best; infinite if there is none. */
double bt_attempts_error(const bt_attempts *attempts);

/* Runs a method on U cut to `blocks`, into the work space's cut_result. Its report is dropped. */
btexp_status bt_run_on_cut(bt_attempts *attempts, const bt_method *method, int64_t blocks,
                           bt_solution *solution);

#endif
