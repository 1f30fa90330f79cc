/* Functions F of time, known by f(s) = E F(T) for an exponential time T of rate s: that is s times
 * the Laplace transform. The functions, or entries, come in groups of equal width, which can be
 * evaluated apart.  No F is negative. */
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

    bt_groups groups;
    const double complex *s; /* where the transform diverges, it is NaN or has the sign of -s */
    double lean;             /* a relative change of the model's rates, in their worst direction */
    const double *dead_from; /* or NULL; a group may count as 0 from this Re s on */
    bt_batch batch;
    double *exponents;
    void *work; /* 64-aligned */
} bt_evaluation;

/* How F may oscillate. A ripple of angular frequency w lasts until time t only in the proportion
 * exp(-t max(w / slope, w^2 / (2 fastest))). Besides, below `comb_frequency`, detail may begin
 * again after a stretch of frequencies that have none, at up to `gap` times the start of that
 * stretch. */
typedef struct {
    double slope, fastest;
    double gap, comb_frequency;
} bt_ripples;

/* The time nearest to a given one at which F may jump. */
typedef struct {
    double time;      /* 0: there is none */
    int phase;        /* that causes it */
    bool is_on;       /* the two times are equal but for rounding */
    bool takes_lower; /* F has the lower of its two limits there, rather than the later one */
    double detail;    /* relative to the time, a lower limit on the width of other steps near it */
} bt_jump;

typedef struct bt_laplace bt_laplace;

/* A model puts this first in a struct of its own. */
struct bt_laplace {
    int groups, width;
    int means;     /* so many of the last groups are no probabilities, and grow at most linearly */
    bool monotone; /* each F is a distribution function */
    double rounding; /* of f, in units of 2^-53, where it is well conditioned */
    int nodes_at_once;
    double node_seconds; /* a rough cost, the same on every machine */
    bt_ripples ripples;
    /* Enough for this many nodes a call, or fewer. */
    size_t (*work_bytes)(const bt_laplace *laplace, bt_groups groups, int64_t nodes,
                         double largest_s);
    void (*evaluate)(const bt_laplace *laplace, const bt_evaluation *evaluation);
    /* Whether F is known to be zero up to this time and at it, which may be INFINITY. */
    bool (*is_zero)(const bt_laplace *laplace, int group, int entry, double time);
    bt_jump (*nearest_jump)(const bt_laplace *laplace, int group, double time);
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

static inline int bt_group_of_entry(const bt_question *question, int64_t entry) {
    return bt_group_at(question->groups, entry / question->laplace->width);
}

static inline bool bt_is_zero(const bt_question *question, int64_t entry, double time) {
    const bt_laplace *laplace = question->laplace;
    return laplace->is_zero(laplace, bt_group_of_entry(question, entry),
                            (int)(entry % laplace->width), time);
}

/* The most that F can be. */
static inline double bt_ceiling_of(const bt_question *question, int64_t entry) {
    const bt_laplace *laplace = question->laplace;
    return bt_group_of_entry(question, entry) < laplace->groups - laplace->means ? 1 : INFINITY;
}

static inline size_t bt_work_bytes(const bt_question *question, int64_t nodes, double largest_s) {
    return question->laplace->work_bytes(question->laplace, question->groups, nodes, largest_s);
}

/* The logarithm of how far F(t) is taken to pass f(s) exp(s t) at most. For a distribution function
 * that is Chernoff's bound. Any other F could do so only in a peak a thousandth of 1 / s wide. */
static inline double bt_log_slack(const bt_laplace *laplace) {
    return laplace->monotone ? 0 : 7;
}

/* An error in the sense of the question's tolerance. A mean above 1 is always judged relatively. */
static inline double bt_judged_error(const bt_question *question, double value, double error) {
    return question->relative ? bt_relative_to(error, value) : error / fmax(1, fabs(value));
}

#endif
