/* Functions F of time, known by f(s) = E F(T) for an exponential time T of rate s: that is s times
 * the Laplace transform. The functions, or entries, come in groups of equal width, which can be
 * evaluated apart. Each F is a distribution function. */
#ifndef BT_INVERSION_LAPLACE_H
#define BT_INVERSION_LAPLACE_H

#include "context/verdict.h"
#include "kernels/batch.h"
#include <math.h>

/* Probabilities and errors below this are not told from zero. */
#define BT_LEAST_PROBABILITY 1e-300

/* Those in the list or, without one, those from `first` on. */
typedef struct {
    int count, first;
    const int *list;
} bt_groups;

static inline int bt_group_at(bt_groups groups, int64_t index) {
    return groups.list ? groups.list[index] : groups.first + (int)index;
}

/* Entry i of the g-th group at node d is values[(g * width + i) * stride + d] of the batch, times
 * 2^exponents[g * count + d]. */
typedef struct {
    btexp_kernel kernel;
    bt_groups groups;
    const double complex *s; /* Re s >= 0 */
    double lean;             /* a relative change of the model's rates, in their worst direction */
    const double *dead_from; /* or NULL; a group may count as 0 from this Re s on */
    bt_batch batch;
    double *exponents;
    void *work; /* 64-aligned */
} bt_evaluation;

typedef struct bt_laplace bt_laplace;

/* A model puts this first in a struct of its own. */
struct bt_laplace {
    int groups, width;
    double rounding; /* of f, in units of 2^-53, where it is well conditioned */
    size_t work_bytes;
    void (*evaluate)(const bt_laplace *laplace, const bt_evaluation *evaluation);
    /* F is zero before this time, which may be INFINITY. */
    double (*earliest)(const bt_laplace *laplace, int group, int entry);
    /* Relative to the time, a lower limit on the width of any step of F near it. */
    double (*finest_detail)(const bt_laplace *laplace, int group, double time);
};

/* What is asked of some groups. Their entries are numbered on, from 0. */
typedef struct {
    btexp_solver *solver;
    const bt_laplace *laplace;
    bt_groups groups;
    double tolerance;
    bool relative;
} bt_question;

static inline int64_t bt_entry_count(const bt_question *question) {
    return (int64_t)question->groups.count * question->laplace->width;
}

static inline bt_question bt_one_group(bt_question question, int index) {
    question.groups = (bt_groups){.count = 1, .first = bt_group_at(question.groups, index)};
    return question;
}

static inline double bt_earliest(const bt_question *question, int64_t entry) {
    const bt_laplace *laplace = question->laplace;
    return laplace->earliest(laplace, bt_group_at(question->groups, entry / laplace->width),
                             (int)(entry % laplace->width));
}

/* An error in the sense of the question's tolerance. */
static inline double bt_judged_error(const bt_question *question, double value, double error) {
    return question->relative ? bt_relative_to(error, value) : error;
}

#endif
