/* The two parts of the answer to a passage question. Both calls are collective. */
#ifndef BT_MODELS_FLUID_PASSAGE_H
#define BT_MODELS_FLUID_PASSAGE_H

#include "inversion/erlang.h"

/* Fills the probability and its error for each entry at a finite, positive horizon, from stage
 * counts that double up to `most_stages` or until the error is within `goal`. *reached gets the
 * last count. */
btexp_status bt_passage_at_horizon(const bt_passage_question *question, int64_t most_stages,
                                   double goal, double *values, double *errors, int64_t *reached);

/* Fills the curve, whose block count is the number of stages, and reports its accuracy. */
btexp_status bt_passage_curve(const bt_passage_question *question, btexp_series *curve);

/* An error in the sense of the question's tolerance. */
static inline double bt_judged_error(const bt_passage_question *question, double value,
                                     double error) {
    const double least_judged = 1e-290;
    return question->relative ? error / (value > least_judged ? value : least_judged) : error;
}

#endif
