/* The values at a fixed time: a ladder of stage counts, extrapolated. */
#ifndef BT_INVERSION_LADDER_H
#define BT_INVERSION_LADDER_H

#include "inversion/laplace.h"

/* Collective. Fills each entry's value and error at a finite, positive time, from stage counts that
 * double up to `most_stages` or until the error is within `goal`. *reached gets the last count. */
btexp_status bt_climb_ladder(const bt_question *question, double time, int64_t most_stages,
                             double goal, double *values, double *errors, int64_t *reached);

#endif
