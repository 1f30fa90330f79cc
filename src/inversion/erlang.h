/* Passage probabilities from their transform f(s) = E exp(-s tau). With T_j the Erlang time of j
 * stages of rate nu, P[tau < T_{h+1}] is coefficient h of f(nu (1 - z)) / (1 - z). An entry is a
 * level and a phase, numbered level * m + phase. All calls are collective. */
#ifndef BT_INVERSION_ERLANG_H
#define BT_INVERSION_ERLANG_H

#include "models/fluid/model.h"
#include <math.h>

/* Probabilities and errors below this are not told from zero. */
#define BT_LEAST_PROBABILITY 1e-300

typedef struct {
    btexp_solver *solver;
    const btexp_fluid *model;
    double horizon, tolerance;
    bool relative;
    int level_count;
    const double *levels;
} bt_passage_question;

static inline int64_t bt_entry_count(const bt_passage_question *question) {
    return (int64_t)question->level_count * question->model->queue.phases;
}

/* The same question about one of its levels. */
static inline bt_passage_question bt_one_level(bt_passage_question question, int level) {
    question.levels += level;
    question.level_count = 1;
    return question;
}

/* No passage is quicker; INFINITY if there is none. */
double bt_earliest_passage(const bt_passage_question *question, int64_t entry);

/* logs[point * entries + entry] = log f at `count` real points; -INFINITY only for a true zero. */
btexp_status bt_log_transforms(const bt_passage_question *question, int count, const double *s,
                               double *logs);

/* log f at one real point, and the error that rounding may leave in log f near it. */
btexp_status bt_measure_transform(const bt_passage_question *question, double s, double *logs,
                                  double *rounding);

/* The error of block h is exp(rounding + decay h) + exp(aliasing + slope h). */
typedef struct {
    double rounding, decay, aliasing, slope;
} bt_error_lines;

double bt_error_at(bt_error_lines lines, int64_t block);

/* Each radius r = exp(-decay) bounds coefficient h by f(nu (1 - r)) / r^h: Chernoff's bound. */
typedef struct {
    bt_passage_question question;
    double nu;
    int radii;
    double *decays, *logs;  /* a rising grid, and log f on it */
    bt_error_lines *errors; /* of each entry in the last pass */
    double *scratch;
    bt_buffer storage;
} bt_inversion;

static inline double bt_real_point(const bt_inversion *inversion, double decay) {
    return -inversion->nu * expm1(-decay);
}

/* Release it whatever the status. */
btexp_status bt_inversion_start(const bt_passage_question *question, int64_t stages,
                                bt_inversion *inversion);
void bt_inversion_release(bt_inversion *inversion);

/* Not collective. The decay at which a pass over `blocks` blocks gets block `target` of an entry
 * best, and about what error it leaves there. */
double bt_best_decay(const bt_inversion *inversion, int64_t entry, int64_t target, int64_t blocks,
                     double *error);

/* Writes the first `blocks` blocks of `output`. A decay of 0 asks for the least absolute error. */
btexp_status bt_inversion_pass(bt_inversion *inversion, double decay, int64_t blocks,
                               btexp_series *output);

#endif
