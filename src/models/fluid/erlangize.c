/* H, Psi and their mirror images as series: the Riccati equation is solved at each node. */
#include "context/verdict.h"
#include "core/comm.h"
#include "core/entry.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "inversion/circle.h"
#include "inversion/real_points.h"
#include "methods/problem.h"
#include "models/fluid/model.h"
#include <math.h>
#include <stdlib.h>

/* Past 8 points, the growth of rounding falls little more. A shorter line would not fill the lanes.
 */
enum { MATRICES = 4, MOST_POINTS = 8, LEAST_LENGTH = 16 };

/* A node's rounding in units of 2^-53, and the share of its spread over the blocks that adds to the
 * norm of the error. The tests against the block recurrence stay within both. */
enum { BASE_ROUNDING = 16, ROUNDING_PER_PHASE = 2 };
static const double spread_share = 0.25;

/* What the spread is taken to be before it is known. */
static const double usual_spread = 16;

struct btexp_erlangized {
    btexp_series *matrices[MATRICES];
};

typedef struct {
    btexp_solver *solver;
    const btexp_fluid *model;
    bt_circle circle;
    double rounding; /* at a node, relative to the size of each matrix */
    btexp_erlangized *result;
} erlangization;

static bool is_descent(int which) {
    return which == BTEXP_MATRIX_H || which == BTEXP_MATRIX_H_HAT;
}

static btexp_status create_matrices(const erlangization *job, int64_t stages) {
    int up = job->model->queue.up, down = job->model->queue.down;
    const int rows[MATRICES] = {down, up, down, up}, columns[MATRICES] = {down, down, up, up};
    for (int which = 0; which < MATRICES; which++)
        if (rows[which] > 0 && columns[which] > 0)
            BT_TRY(btexp_series_create(job->solver->comm, stages, rows[which], columns[which],
                                       &job->result->matrices[which]));
    return BTEXP_OK;
}

static void solve_at_nodes(void *context, const bt_nodes *nodes) {
    const erlangization *job = context;
    const bt_queue *queue = &job->model->queue;
    double complex *s = (void *)((char *)nodes->work + bt_riccati_work_bytes(queue->phases));
    bt_circle_nodes(&job->circle, nodes, s);
    BT_PICK_TABLE(bt_riccati, job->solver->options.kernel)
        ->returns(queue, s, nodes->batch, nodes->work);
}

static btexp_status sweep_circle(erlangization *job) {
    bt_sweep sweep = bt_circle_sweep(&job->circle);
    for (int which = 0; which < MATRICES; which++)
        if (job->result->matrices[which])
            sweep.outputs[sweep.output_count++] = job->result->matrices[which];
    sweep.function = solve_at_nodes;
    sweep.context = job;
    sweep.work_bytes = bt_riccati_work_bytes(job->model->queue.phases);
    sweep.work_bytes_per_node = sizeof(double complex);
    return sweep.output_count > 0 ? bt_solver_sweep(job->solver, &sweep) : BTEXP_OK;
}

/* The four matrices at one real s, one after another in `values`. */
static void solve_at_point(const erlangization *job, double s, double lean, double *values,
                           void *work) {
    bt_queue queue = job->model->queue;
    queue.lean = lean;
    bt_batch batch = {(void *)((char *)work + bt_riccati_work_bytes(queue.phases)),
                      BT_BATCH_PADDING, 1};
    BT_PICK_TABLE(bt_riccati, job->solver->options.kernel)
        ->returns(&queue, &(double complex){s}, batch, work);
    for (int e = 0; e < (queue.up + queue.down) * (queue.up + queue.down); e++)
        values[e] = creal(batch.values[e * batch.stride]);
}

/* Near zero drift and over a long horizon, a change of the speeds moves H by far more than its own
 * share. `plain` and `leaning` hold the four matrices at s. */
static double condition_of(const bt_queue *queue, int which, double s, const double *plain,
                           double *leaning) {
    int size = which == BTEXP_MATRIX_H ? queue->down : queue->up;
    int first = which == BTEXP_MATRIX_H ? 0 : queue->down * (queue->down + 2 * queue->up);
    int phase = queue->zero + (which == BTEXP_MATRIX_H ? queue->up : 0);
    double norm = bt_block_norm(size, plain + first);
    for (int i = 0; i < size; i++) {
        double linear = s * queue->clock[phase + i];
        for (int j = 0; j < size; j++) {
            leaning[first + i * size + j] -= plain[first + i * size + j];
            linear += queue->jumps[(phase + i) * queue->phases + phase + j];
        }
        norm = fmax(norm, linear / queue->speeds[phase + i]);
    }
    return norm > 0 ? bt_block_norm(size, leaning + first) / norm / BT_TRIAL_LEAN : 0;
}

static void solve_on_first_rank(erlangization *job, double horizon, double *plain, void *work) {
    const bt_queue *queue = &job->model->queue;
    double *leaning = plain + queue->phases * queue->phases, s = 1 / horizon;
    solve_at_point(job, s, 0, plain, work);
    for (int which = 0; isinf(horizon) && which < MATRICES; which++) {
        btexp_series *matrix = job->result->matrices[which];
        for (int64_t e = 0; matrix && e < matrix->entries; e++)
            matrix->data[e] = *plain++;
    }
    for (int sign = -1; isfinite(horizon) && sign <= 1; sign += 2) {
        solve_at_point(job, s, sign * BT_TRIAL_LEAN, leaning, work);
        double condition = fmax(condition_of(queue, BTEXP_MATRIX_H, s, plain, leaning),
                                condition_of(queue, BTEXP_MATRIX_H_HAT, s, plain, leaning));
        job->rounding = fmax(job->rounding, BT_BACKWARD_ERROR * BT_UNIT_ROUNDOFF * condition);
    }
}

/* Measures the rounding; for an infinite horizon, this is the whole solve. */
static btexp_status solve_at_real_point(erlangization *job, double horizon) {
    int m = job->model->queue.phases;
    size_t entries = (size_t)m * m;
    size_t work_bytes =
        bt_riccati_work_bytes(m) + entries * BT_BATCH_PADDING * sizeof(double complex);
    bt_buffer work = {0};
    BT_TRY(bt_reserve_together(job->solver->comm, &work, work_bytes + 2 * entries * sizeof(double),
                               "the Riccati equation"));
    job->rounding = (BASE_ROUNDING + ROUNDING_PER_PHASE * m) * BT_UNIT_ROUNDOFF;
    if (job->solver->rank == 0)
        solve_on_first_rank(job, horizon, (double *)((char *)work.data + work_bytes), work.data);
    bt_broadcast(job->solver->comm, &job->rounding, 1, 0);
    bt_buffer_release(&work);
    return BTEXP_OK;
}

/* What came from the nodes has no negative coefficient but the first diagonal of a descent. Returns
 * its 2-norm, without squares that a long horizon would take out of range. */
static double remove_negative_noise(btexp_series *matrix, bool descent) {
    long double squares = 0;
    for (int64_t at = 0; at < matrix->count * matrix->entries; at++) {
        bool may_fall =
            descent && matrix->first == 0 && at < matrix->entries && at % (matrix->rows + 1) == 0;
        matrix->data[at] = matrix->data[at] > 0 || may_fall ? matrix->data[at] : 0;
        squares += (long double)matrix->data[at] * matrix->data[at];
    }
    double own = (double)sqrtl(squares), largest = own;
    bt_allreduce(matrix->comm, &largest, 1, MPI_MAX);
    double shares = largest > 0 ? (own / largest) * (own / largest) : 0;
    bt_allreduce(matrix->comm, &shares, 1, MPI_SUM);
    return largest * sqrt(shares);
}

/* Adds the jumps among the sorted phases from `first` on, and their killing nu (1 - z) W, over |c|.
 */
static void add_linear_part(const bt_queue *queue, int first, double nu, btexp_series *h) {
    int m = queue->phases, size = h->rows;
    for (int64_t block = h->first; block < bt_min(2, h->first + h->count); block++)
        for (int i = 0; i < size; i++) {
            double *row = h->data + (block - h->first) * h->entries + i * size;
            const double *jumps = queue->jumps + (first + i) * m;
            double speed = queue->speeds[first + i], ticks = nu * queue->clock[first + i];
            if (block == 1) {
                row[i] += ticks / speed;
                continue;
            }
            double outflow = 0;
            for (int j = 0; j < size; j++)
                outflow += jumps[first + j];
            for (int j = 0; j < size; j++)
                row[j] += jumps[first + j] / speed;
            row[i] = (row[i] - outflow / speed) - ticks / speed;
        }
}

/* Finds how far the nodes' rounding spreads: their root mean square, relative to the scale of
 * the matrix, times the root of the block count. */
static btexp_status finish_matrices(const erlangization *job, double *spread) {
    const bt_queue *queue = &job->model->queue;
    *spread = 0;
    for (int which = 0; which < MATRICES; which++) {
        btexp_series *matrix = job->result->matrices[which];
        if (!matrix)
            continue;
        double size = remove_negative_noise(matrix, is_descent(which)), norm = 1;
        if (is_descent(which)) {
            int first = queue->zero + (which == BTEXP_MATRIX_H ? queue->up : 0);
            add_linear_part(queue, first, job->circle.nu, matrix);
            BT_TRY(btexp_series_norm(matrix, &norm));
            norm = job->circle.nu > 0 ? norm : job->model->busiest;
        }
        *spread = fmax(*spread, size > 0 ? size / norm * sqrt((double)matrix->blocks) : 0);
    }
    return BTEXP_OK;
}

static double error_of(const erlangization *job, int64_t stages, double spread) {
    return job->rounding * exp(-job->circle.log_radius * (double)stages) *
           (1 + spread_share * spread);
}

static void choose_circle(erlangization *job, int64_t stages, double tolerance) {
    bt_circle *circle = &job->circle;
    circle->length = bt_good_length(bt_max(stages, LEAST_LENGTH));
    for (circle->points = 2;; circle->points++) {
        circle->log_radius = bt_balanced_log_radius(circle, stages);
        if (circle->points == MOST_POINTS || error_of(job, stages, usual_spread) <= tolerance)
            return;
    }
}

static btexp_status erlangize(erlangization *job, double horizon, int64_t stages) {
    btexp_solver *solver = job->solver;
    BT_TRY(bt_fluid_check(job->model, horizon, stages));

    if (job->model->has_noise)
        return BT_FAIL(BTEXP_ERROR_INPUT, "the model has a variance, and the Erlangized matrices "
                                          "are those of a queue without noise");
    if (horizon == 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "the horizon is 0: an Erlang time needs a positive one");
    if (stages == 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a finite horizon needs a number of stages");
    job->result = calloc(1, sizeof *job->result);
    BT_TRY(bt_agree(solver->comm,
                    job->result ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory")));
    BT_TRY(create_matrices(job, stages));
    BT_TRY(solve_at_real_point(job, horizon));
    double tolerance = bt_wanted_tolerance(&solver->options, BT_USUAL_TOLERANCE);
    if (isfinite(horizon)) {
        job->circle.nu = (double)stages / horizon;
        choose_circle(job, stages, tolerance);
        bt_monitor_task(&solver->monitor, "erlangizing", 0, 1);
        BT_TRY(sweep_circle(job));
        btexp_report_set_integer(&solver->report, "points", job->circle.points);
        btexp_report_set_integer(&solver->report, "length", job->circle.length);
        btexp_report_set_real(&solver->report, "log_radius", job->circle.log_radius);
    }
    double spread;
    BT_TRY(finish_matrices(job, &spread));
    double error = error_of(job, stages, spread);
    bt_fluid_report(job->model, horizon, stages, &solver->report);
    if (!bt_report_verdict(&solver->report, tolerance, error))
        bt_report_warn(&solver->report, "rounding may leave an error of %.1e, above the tolerance",
                       error);
    return BTEXP_OK;
}

btexp_status btexp_erlangize(btexp_solver *solver, const btexp_fluid *model, double horizon,
                             int64_t stages, btexp_erlangized **result) {
    *result = NULL;
    BT_ENTER_ON(solver->comm);
    erlangization job = {.solver = solver, .model = model};
    bt_solver_begin(solver);
    btexp_status status = erlangize(&job, horizon, horizon == INFINITY ? 1 : stages);
    if (status != BTEXP_OK)
        btexp_erlangized_destroy(job.result);
    *result = status == BTEXP_OK ? job.result : NULL;
    return bt_solver_end(solver, status);
}

const btexp_series *btexp_erlangized_matrix(const btexp_erlangized *result,
                                            btexp_fluid_matrix which) {
    return (unsigned)which < MATRICES ? result->matrices[which] : NULL;
}

void btexp_erlangized_destroy(btexp_erlangized *result) {
    for (int which = 0; result && which < MATRICES; which++)
        btexp_series_destroy(result->matrices[which]);
    free(result);
}
