/* Choosing the circle, the nodes on it, and how U is evaluated there. Every call is collective,
 * and sizes are given by their logarithms. */
#ifndef BT_METHODS_AUTO_CONTOUR_H
#define BT_METHODS_AUTO_CONTOUR_H

#include "methods/auto/survey.h"

/* A node's error is taken as 2^-53 hump times these multiples of: 1; |V|; the angle times the first
 * moment of what the chord multiplies; the norm of what the FFT adds. */
#define BT_ERROR_BASE 6.0
#define BT_ERROR_OF_NORM 2.0
#define BT_ERROR_OF_TURN 1.5
#define BT_ERROR_OF_REST 2.0

/* Those multiples hold in the mean. An error that all nodes share can be this much larger, but
 * then it falls on few blocks. */
#define BT_ERROR_PEAK 4.0

/* Over many nodes the exponentials' errors settle at their mean: at most a third of the first two
 * multiples, in a fast chain of three phases. This is twice that. Forming V has no such room. */
#define BT_ERROR_TYPICAL (2.0 / 3)

/* Aliasing is kept this many times below the aim. It falls geometrically with the nodes, so that
 * costs little, and leaves nearly all of the aim to rounding. */
#define BT_ALIAS_MARGIN 16.0

typedef struct {
    bt_range window;   /* the blocks that are computed */
    double log_radius; /* log r, for the circle |z| = r */
    int points;
    int64_t length, step;  /* of the sweep; a step above 1 is a band's */
    int64_t used;          /* U is cut here */
    int head;              /* so many blocks are evaluated directly */
    bool differenced;      /* the FFT takes (U(z) - U(r)) / (z - r) */
    bool careful;          /* exponentials in extended precision */
    double shift;          /* taken from the diagonal, and put back with the unscaling */
    double log_floor;      /* nodes below this, after the shift, are skipped */
    double live_angle;     /* 0: all angles */
    double rest, moment;   /* the norms that the error constants multiply */
    bt_sample alias_bound; /* a larger radius, and log M there */
    double log_predicted;  /* the rounding error expected */
} bt_contour;

/* The fewest nodes that are expected to meet the tolerance, or to come close to the least error. */
bt_contour bt_contour_for_tolerance(bt_survey *survey, double tolerance, bool careful);

/* The fewest nodes at this radius r that keep the aliasing of block h under exp(log_alias) / r^h,
 * or as close to it as the limit on nodes allows. */
bt_contour bt_contour_at_radius(bt_survey *survey, double log_radius, double log_alias,
                                bool careful);

/* Aliasing in block h is at most exp(this) / r^h, and in the window at most exp(that). */
double bt_log_block_alias(const bt_contour *contour);
double bt_log_window_alias(const bt_contour *contour);

/* From the root mean square of the nodes' errors to the norm of the error in these blocks.
 * `typical` is the share of it that is left with BT_ERROR_TYPICAL, or 1. */
double bt_log_error_weight(double log_radius, bt_range blocks, double typical);

#endif
