/* Rank 0 evaluates for all, because the ranks base their choices on these values and must agree to
 * the last bit. */
#include "inversion/real_points.h"

#include "core/comm.h"
#include "core/numbers.h"

#include <math.h>

/* Small enough to act linearly, and large enough to stand out from rounding. */
static const double trial_lean = 0x1p-30;

/* Roundings of a rate that the kernels may add up to. */
static const double backward_error = 4;

/* An entry far below the others of its group may have underflowed: that is no zero. */
static const double least_value = 0x1p-1020;

static void evaluate(const bt_question *question, double lean, int count, const double *s,
                     double *logs, void *work) {
    const bt_laplace *laplace = question->laplace;
    int64_t entries = bt_entry_count(question);

    bt_batch batch = {(void *)((char *)work + laplace->work_bytes), BT_BATCH_PADDING, 0};
    double *exponents = (double *)(batch.values + entries * batch.stride);
    for (int first = 0; first < count; first += BT_BATCH_PADDING) {
        double complex points[BT_BATCH_PADDING];
        batch.count = bt_min(BT_BATCH_PADDING, count - first);
        for (int d = 0; d < batch.count; d++)
            points[d] = s[first + d];
        laplace->evaluate(laplace,
                          &(bt_evaluation){question->solver->options.kernel, question->groups,
                                           points, lean, NULL, batch, exponents, work});
        for (int d = 0; d < batch.count; d++)
            for (int64_t e = 0; e < entries; e++) {

                double value = fmax(creal(batch.values[e * batch.stride + d]), least_value);
                logs[(first + d) * entries + e] =
                    isinf(bt_earliest(question, e))
                        ? -INFINITY
                        : log(value) + M_LN2 * exponents[e / laplace->width * batch.count + d];
            }
    }
}

static btexp_status reserve_work(const bt_question *question, size_t more, bt_buffer *work) {
    size_t bytes = question->laplace->work_bytes +
                   bt_entry_count(question) * BT_BATCH_PADDING * 3 * sizeof(double) + more;
    const btexp_solver *solver = question->solver;
    return bt_agree(solver->comm, solver->rank == 0 ? bt_buffer_reserve(work, bytes) : BTEXP_OK);
}

btexp_status bt_log_transforms(const bt_question *question, int count, const double *s,
                               double *logs) {
    bt_buffer work = {0};
    btexp_status status = reserve_work(question, 0, &work);
    if (status == BTEXP_OK) {
        if (work.data)
            evaluate(question, 0, count, s, logs, work.data);
        bt_broadcast(question->solver->comm, logs, count * bt_entry_count(question), 0);
    }
    bt_buffer_release(&work);
    return status;
}

/* The kernels err as a relative change of each rate would. What such a change does most is to move
 * the drift, so a lean of the speeds either way measures the condition. */
static void measure(const bt_question *question, double s, double *logs, double *rounding,
                    double *leaning, void *work) {

    int64_t entries = bt_entry_count(question);
    evaluate(question, 0, 1, &s, logs, work);
    evaluate(question, trial_lean, 1, &s, leaning, work);
    evaluate(question, -trial_lean, 1, &s, rounding, work);
    for (int64_t e = 0; e < entries; e++) {
        double change = fmax(fabs(leaning[e] - logs[e]), fabs(rounding[e] - logs[e]));
        double condition = isfinite(logs[e]) ? change / trial_lean + fabs(logs[e]) : 0;
        rounding[e] = BT_UNIT_ROUNDOFF * (question->laplace->rounding + backward_error * condition);
    }
}

btexp_status bt_measure_transform(const bt_question *question, double s, double *logs,
                                  double *rounding) {
    int64_t entries = bt_entry_count(question);
    size_t leaning_bytes = bt_round_up(entries, BT_BATCH_PADDING) * sizeof(double);
    bt_buffer work = {0};
    btexp_status status = reserve_work(question, leaning_bytes, &work);
    if (status == BTEXP_OK) {
        if (work.data)
            measure(question, s, logs, rounding, work.data, (char *)work.data + leaning_bytes);
        bt_broadcast(question->solver->comm, logs, entries, 0);
        bt_broadcast(question->solver->comm, rounding, entries, 0);
    }
    bt_buffer_release(&work);
    return status;
}
