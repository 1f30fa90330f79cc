/* Each value comes from one rank, because all base their choices on it and must agree to the last
 * bit. */
#include "inversion/real_points.h"

#include "core/comm.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include <string.h>

/* With fewer changes of phase than this in the time 1 / s, a lean acts alike either way. */
static const double most_linear_changes = 1e8;

/* An entry far below the others of its group may have underflowed: that is no zero. */
static const double least_value = 0x1p-1020;

/* A lean can miss an entry that rounding still moves, as the root of the changes of phase. Only a
 * relative figure is tight enough to show that. */
static const double most_unseen_condition = 1e4;

/* Left of the origin, the kernels cannot restore sums of probabilities in their last steps. */
static const double unbalanced_rounding = 16;

typedef struct {
    const bt_question *question;
    bt_evaluation evaluation;
    double *spare; /* a number for each entry */
    bt_buffer storage;
} evaluator;

/* Release the storage whatever the status. */
static btexp_status prepare(const bt_question *question, int count, double largest_s,
                            evaluator *made) {
    size_t work_bytes = bt_work_bytes(question, count, largest_s);
    int64_t entries = bt_entry_count(question), values = entries * BT_BATCH_PADDING;
    *made = (evaluator){.question = question, .evaluation.groups = question->groups};
    BT_TRY(bt_reserve_together(question->solver->comm, &made->storage,
                               work_bytes + (3 * values + entries) * sizeof(double),
                               "the transform"));
    made->evaluation.work = made->storage.data;
    made->evaluation.batch =
        (bt_batch){(void *)((char *)made->storage.data + work_bytes), BT_BATCH_PADDING, 0};
    made->evaluation.exponents = (double *)(made->evaluation.batch.values + values);
    made->spare = made->evaluation.exponents + values;
    return BTEXP_OK;
}

/* At most a batch of points. */
static void evaluate(const evaluator *job, double lean, int count, const double *s, double *logs) {
    const bt_laplace *laplace = job->question->laplace;
    int64_t entries = bt_entry_count(job->question);
    double complex points[BT_BATCH_PADDING];
    for (int d = 0; d < count; d++)
        points[d] = s[d];
    bt_evaluation at = job->evaluation;
    at.s = points, at.lean = lean, at.batch.count = count;
    laplace->evaluate(laplace, &at);
    for (int64_t e = 0; e < entries; e++) {
        bool is_zero = bt_is_zero(job->question, e, INFINITY);
        for (int d = 0; d < count; d++) {
            double value = copysign(1, s[d]) * creal(at.batch.values[e * at.batch.stride + d]);
            value = s[d] < 0 && !(value >= 0) ? INFINITY : fmax(value, least_value);
            logs[d * entries + e] =
                is_zero        ? -INFINITY
                : isinf(value) ? value
                               : log(value) + M_LN2 * at.exponents[e / laplace->width * count + d];
        }
    }
}

btexp_status bt_log_transforms(const bt_question *question, int count, const double *s,
                               double *logs) {
    const btexp_solver *solver = question->solver;
    int64_t entries = bt_entry_count(question);
    double largest_s = 0;
    for (int i = 0; i < count; i++)
        largest_s = fmax(largest_s, fabs(s[i]));
    evaluator job;
    btexp_status status = prepare(question, count, largest_s, &job);
    if (status == BTEXP_OK) {
        memset(logs, 0, count * entries * sizeof *logs);
        int share = question->laplace->nodes_at_once;
        for (int first = solver->rank * share; first < count; first += solver->ranks * share)
            evaluate(&job, 0, (int)bt_min(share, count - first), s + first, logs + first * entries);
        bt_allreduce(solver->comm, logs, count * entries, MPI_SUM);
    }
    bt_buffer_release(&job.storage);
    return status;
}

/* The kernels err as a relative change of each rate would. What such a change does most is to move
 * the drift, so a lean of the speeds measures the condition. */
static void measure(const evaluator *job, double s, double *logs, double *rounding) {
    const bt_question *question = job->question;
    const btexp_solver *solver = question->solver;
    int64_t entries = bt_entry_count(question);
    const double leans[] = {0, BT_TRIAL_LEAN, -BT_TRIAL_LEAN};
    double *results[] = {logs, rounding, job->spare};
    int trials = fabs(s) * most_linear_changes > question->laplace->ripples.fastest ? 2 : 3;
    for (int trial = solver->rank; trial < trials; trial += solver->ranks)
        evaluate(job, leans[trial], 1, &s, results[trial]);
    for (int trial = 0; trial < trials; trial++)
        bt_broadcast(solver->comm, results[trial], entries, trial % solver->ranks);
    double changes = question->laplace->ripples.fastest / fmax(fabs(s), 0x1p-1000);
    double unseen = question->relative ? fmin(sqrt(changes), most_unseen_condition) : 0;
    for (int64_t e = 0; e < entries; e++) {
        double change = fmax(fabs(rounding[e] - logs[e]), fabs(results[trials - 1][e] - logs[e]));
        double condition = isfinite(logs[e]) ? change / BT_TRIAL_LEAN + fabs(logs[e]) + unseen : 0;
        rounding[e] = (s < 0 ? unbalanced_rounding : 1) * BT_UNIT_ROUNDOFF *
                      (question->laplace->rounding + BT_BACKWARD_ERROR * condition);
    }
}

btexp_status bt_measure_transform(const bt_question *question, double s, double *logs,
                                  double *rounding) {
    evaluator job;
    btexp_status status = prepare(question, 1, fabs(s), &job);
    if (status == BTEXP_OK)
        measure(&job, s, logs, rounding);
    bt_buffer_release(&job.storage);
    return status;
}

btexp_status bt_limit_values(const bt_question *question, double s, double least, double *values,
                             double *errors) {
    BT_TRY(bt_measure_transform(question, s, values, errors));
    for (int64_t e = 0; e < bt_entry_count(question); e++) {
        double size = values[e], rounding = errors[e], ceiling = bt_ceiling_of(question, e);
        double most = fmin(exp(size + rounding), ceiling);
        values[e] = most < least ? 0 : fmin(exp(size), ceiling);
        errors[e] = most < least ? 0 : -most * expm1(-2 * rounding);
    }
    return BTEXP_OK;
}
