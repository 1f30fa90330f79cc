/* The transform of the passage time at real points. Rank 0 evaluates it for all, because the
 * ranks base their choices on it and must agree to the last bit. */
#include "core/comm.h"
#include "core/numbers.h"
#include "inversion/erlang.h"
#include <math.h>

double bt_earliest_passage(const bt_passage_question *question, int64_t entry) {
    int m = question->model->queue.phases;
    double level = question->levels[entry / m];
    double pace = question->model->best_pace[level < 0][entry % m];
    return isinf(pace) ? pace : fabs(level) * pace;
}

static void evaluate(const bt_passage_question *question, double lean, int count, const double *s,
                     double *logs, void *work) {
    bt_queue queue = question->model->queue;
    queue.lean = lean;
    int64_t entries = bt_entry_count(question);
    bt_levels levels = {question->level_count, question->levels, NULL};
    bt_batch batch = {(void *)((char *)work + bt_riccati_work_bytes(queue.phases)),
                      BT_BATCH_PADDING, 0};
    double *exponents = (double *)(batch.values + entries * batch.stride);
    for (int first = 0; first < count; first += BT_BATCH_PADDING) {
        double complex points[BT_BATCH_PADDING];
        batch.count = bt_min(BT_BATCH_PADDING, count - first);
        for (int d = 0; d < batch.count; d++)
            points[d] = s[first + d];
        BT_PICK_TABLE(bt_riccati, question->solver->options.kernel)
            ->passages(&queue, &levels, points, batch, exponents, work);
        for (int d = 0; d < batch.count; d++)
            for (int64_t e = 0; e < entries; e++) {
                /* A phase far below the others of its level has underflowed: that is no zero. */
                double value = fmax(creal(batch.values[e * batch.stride + d]), 0x1p-1020);
                logs[(first + d) * entries + e] =
                    isinf(bt_earliest_passage(question, e))
                        ? -INFINITY
                        : log(value) + M_LN2 * exponents[e / queue.phases * batch.count + d];
            }
    }
}

static btexp_status reserve_work(const bt_passage_question *question, size_t more,
                                 bt_buffer *work) {
    size_t bytes = bt_riccati_work_bytes(question->model->queue.phases) +
                   bt_entry_count(question) * BT_BATCH_PADDING * 3 * sizeof(double) + more;
    const btexp_solver *solver = question->solver;
    return bt_agree(solver->comm, solver->rank == 0 ? bt_buffer_reserve(work, bytes) : BTEXP_OK);
}

btexp_status bt_log_transforms(const bt_passage_question *question, int count, const double *s,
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
static void measure(const bt_passage_question *question, double s, double *logs, double *rounding,
                    double *leaning, void *work) {
    const double lean = 0x1p-30;
    int64_t entries = bt_entry_count(question);
    evaluate(question, 0, 1, &s, logs, work);
    evaluate(question, lean, 1, &s, leaning, work);
    evaluate(question, -lean, 1, &s, rounding, work);
    for (int64_t e = 0; e < entries; e++) {
        double change = fmax(fabs(leaning[e] - logs[e]), fabs(rounding[e] - logs[e]));
        double condition = isfinite(logs[e]) ? change / lean + fabs(logs[e]) : 0;
        rounding[e] = BT_UNIT_ROUNDOFF * (32 + 4 * question->model->queue.phases + 4 * condition);
    }
}

btexp_status bt_measure_transform(const bt_passage_question *question, double s, double *logs,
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
