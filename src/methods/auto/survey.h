/* Where the result's mass lies and how large it is, told from the majorant. Every call is
 * collective, and sizes are given by their logarithms. */
#ifndef BT_METHODS_AUTO_SURVEY_H
#define BT_METHODS_AUTO_SURVEY_H

#include "methods/majorant.h"

/* What is known of the result before it is computed. */
typedef struct {
    bt_majorant majorant;
    int64_t first; /* the blocks before this are left out, like those past the majorant's */
    double excess; /* by how much log M is thought to be too large */
    bool trusted;  /* U is nonnegative but for noise, so that M is attained */
    double best_log_radius; /* where rounding is least */
    double log_bound;       /* on the norm of the window */
    double log_norm;        /* a guess at it, or a measurement */
    double log_first;       /* the norm of its first block, if not trusted */
    double width;           /* of the peak of the spectrum, in radians */
    double correction;      /* to predicted rounding, from a pass that was run */
    int least_points;       /* a multiple of this many is taken */
} bt_survey;

/* Surveys the first `blocks` blocks. Long runs of negligible blocks at either end are left out;
 * the logarithm of a bound on their norm is returned. */
double bt_survey_make(bt_survey *survey, const bt_profile *profile, int64_t blocks, int groups);

double bt_spectrum_width(bt_majorant *majorant, double log_radius);

#endif
