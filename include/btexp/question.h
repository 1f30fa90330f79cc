/* What is asked of a model. The setters copy their arrays, and the computation checks that
 * the parts fit together. Levels lie within +-1e100.
 * Nothing here is collective, but every rank must ask the same. */
#ifndef BTEXP_QUESTION_H
#define BTEXP_QUESTION_H

#include <btexp/status.h>
#include <stdint.h>

#define BTEXP_MAX_TIMES 65536
#define BTEXP_MAX_THRESHOLDS 16000

typedef struct btexp_question btexp_question;

BTEXP_API btexp_status btexp_question_create(btexp_question **question);

/* Accepts NULL. */
BTEXP_API void btexp_question_destroy(btexp_question *question);

/* The horizons of a passage or the times of a law, in any order; each may be 0 or INFINITY. */
BTEXP_API btexp_status btexp_question_set_times(btexp_question *question, int count,
                                                const double *times);

/* The levels that a passage starts from. */
BTEXP_API btexp_status btexp_question_set_levels(btexp_question *question, int count,
                                                 const double *levels);

/* The level that a passage is to reach; 0 at first. */
BTEXP_API btexp_status btexp_question_set_target(btexp_question *question, double level);

/* For the law of the level: where it starts, 0 at first; the thresholds that it is held against;
 * and whether to split it by the last phase too. */
BTEXP_API btexp_status btexp_question_set_origin(btexp_question *question, double level);
BTEXP_API btexp_status btexp_question_set_thresholds(btexp_question *question, int count,
                                                     const double *thresholds);
BTEXP_API btexp_status btexp_question_set_by_phase(btexp_question *question, int by_phase);

/* At a reflecting barrier the level waits while its rate points outward. */
typedef enum { BTEXP_NO_BARRIER = 0, BTEXP_REFLECTING = 1, BTEXP_ABSORBING = 2 } btexp_barrier;

/* There are none at first. A passage takes one, on the far side of its levels from the target. */
BTEXP_API btexp_status btexp_question_set_floor(btexp_question *question, btexp_barrier kind,
                                                double level);
BTEXP_API btexp_status btexp_question_set_ceiling(btexp_question *question, btexp_barrier kind,
                                                  double level);

/* A probability for each phase at time 0. NULL is the stationary phase in real time, which gives no
 * weight to phases that take none. Without this call the start is the model's, if it has one. */
BTEXP_API btexp_status btexp_question_set_start(btexp_question *question, int count,
                                                const double *probabilities);

/* Asks for a passage's curve at so many evenly spaced times, up to the largest finite horizon; 0
 * for none, as at first. */
BTEXP_API btexp_status btexp_question_set_curve(btexp_question *question, int points);

/* For btexp_question_set_stages: as many as are cheap. */
#define BTEXP_STAGES_CHOSEN (-1)

/* Asks for a passage's curve at Erlang times too, of which the last has so many stages and the
 * largest horizon for its mean; 0 for none, as at first. For the law of the level, each time
 * becomes the mean of an Erlang time of so many stages. */
BTEXP_API btexp_status btexp_question_set_stages(btexp_question *question, int64_t stages);

/* For counts: the window 0 ... blocks - 1; 0 lets the tolerance choose, as at first. */
BTEXP_API btexp_status btexp_question_set_blocks(btexp_question *question, int64_t blocks);

/* For counts: probabilities between 0 and 1, whose quantiles are wanted. */
BTEXP_API btexp_status btexp_question_set_quantiles(btexp_question *question, int count,
                                                    const double *levels);

/* For counts: the meaning of what a row lacks of a zero sum. */
typedef enum {
    BTEXP_LOST_UNSAID = 0, /* rounding, if the digits allow; else beyond, if there are batches */
    BTEXP_LOST_BEYOND = 1, /* the rate of batches past the last block */
    BTEXP_LOST_STOP = 2    /* the rate at which the counting stops */
} btexp_lost;

BTEXP_API btexp_status btexp_question_set_lost(btexp_question *question, btexp_lost lost);

#endif
