/* What is asked of a fluid model. The setters copy their arrays; the computation checks the values.
 * Nothing here is collective, but every rank must ask the same. */
#ifndef BTEXP_QUESTION_H
#define BTEXP_QUESTION_H

#include <btexp/status.h>
#include <stdint.h>

#define BTEXP_MAX_TIMES 65536

typedef struct btexp_question btexp_question;

BTEXP_API btexp_status btexp_question_create(btexp_question **question);

/* Accepts NULL. */
BTEXP_API void btexp_question_destroy(btexp_question *question);

/* The horizons, in any order; each may be 0 or INFINITY. */
BTEXP_API btexp_status btexp_question_set_times(btexp_question *question, int count,
                                                const double *times);

/* The levels that a passage starts from. */
BTEXP_API btexp_status btexp_question_set_levels(btexp_question *question, int count,
                                                 const double *levels);

/* A probability for each phase at time 0. NULL is the stationary phase in real time, which gives no
 * weight to phases that take none. Without this call there is no start, and no `mixed`. */
BTEXP_API btexp_status btexp_question_set_start(btexp_question *question, int count,
                                                const double *probabilities);

/* Asks for a passage's curve at so many evenly spaced times, up to the largest finite horizon; 0
 * for none, as at first. */
BTEXP_API btexp_status btexp_question_set_curve(btexp_question *question, int points);

/* For btexp_question_set_stages: as many as are cheap. */
#define BTEXP_STAGES_CHOSEN (-1)

/* Asks for a passage's curve at Erlang times too, of which the last has so many stages and the
 * largest horizon for its mean; 0 for none, as at first. */
BTEXP_API btexp_status btexp_question_set_stages(btexp_question *question, int64_t stages);

#endif
