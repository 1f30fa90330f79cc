/* Attempts at one exponential, of which the best is kept. Every call is collective. */
#ifndef BT_METHODS_AUTO_ATTEMPTS_H
#define BT_METHODS_AUTO_ATTEMPTS_H

#include "methods/auto/pass.h"

typedef struct {
    const char *route;  /* "contour", "careful", "small", "direct" or "taylor" */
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
} bt_attempts;

btexp_status bt_attempt_contour(bt_attempts *attempts, const bt_contour *contour);
btexp_status bt_attempt_small(bt_attempts *attempts);

/* Leaves the best as it is if the method does not fit in memory, or refuses. */
btexp_status bt_attempt_method(bt_attempts *attempts, const bt_method *method);

/* The nw-rel error of the best; infinite if there is none. */
double bt_attempts_error(const bt_attempts *attempts);

/* Runs a method on U cut to `blocks`, into the work space's cut_result. Its report is dropped. */
btexp_status bt_run_on_cut(const bt_attempts *attempts, const bt_method *method, int64_t blocks,
                           bt_solution *solution);

#endif
