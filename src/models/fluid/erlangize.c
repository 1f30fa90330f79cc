/* H, Psi and their mirror images as series: the Riccati equation is solved at each node. */
#include "context/verdict.h"
#include "core/comm.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "inversion/circle.h"
#include "methods/problem.h"
#include "models/fluid/model.h"
#include <math.h>
#include <stdlib.h>

enum { MATRICES = 4, MOST_POINTS = 8 };

struct btexp_erlangized {
    btexp_series *matrices[MATRICES];
};

typedef struct {
    btexp_solver *solver;
    const btexp_fluid *model;
    bt_circle circle;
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

static btexp_status solve_without_killing(const erlangization *job) {
    const bt_queue *queue = &job->model->queue;
    size_t work_bytes = bt_riccati_work_bytes(queue->phases);
    size_t values = (size_t)queue->phases * queue->phases * BT_BATCH_PADDING;
    bt_buffer work = {0};
    btexp_status status = bt_agree(
        job->solver->comm, bt_buffer_reserve(&work, work_bytes + values * sizeof(double complex)));
    if (status == BTEXP_OK && job->solver->rank == 0) {
        bt_batch batch = {(void *)((char *)work.data + work_bytes), BT_BATCH_PADDING, 1};
        BT_PICK_TABLE(bt_riccati, job->solver->options.kernel)
            ->returns(queue, &(double complex){0}, batch, work.data);
        for (int which = 0; which < MATRICES; which++) {
            btexp_series *matrix = job->result->matrices[which];
            for (int64_t e = 0; matrix && e < matrix->entries; e++, batch.values += batch.stride)
                matrix->data[e] = creal(*batch.values);
        }
    }
    bt_buffer_release(&work);
    return status;
}

/* What came from the nodes has no negative coefficient. Returns its 2-norm. */
static double remove_negative_noise(btexp_series *matrix) {
    double squares = 0;
    for (int64_t at = 0; at < matrix->count * matrix->entries; at++) {
        double value = matrix->data[at] = matrix->data[at] > 0 ? matrix->data[at] : 0;
        squares += value * value;
    }
    bt_allreduce(matrix->comm, &squares, 1, MPI_SUM);
    return sqrt(squares);
}

/* Adds the block of (Q - nu (1 - z) W) / |c| on the sorted phases from `first` on. */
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
            for (int j = 0; j < m; j++)
                outflow += jumps[j];
            for (int j = 0; j < size; j++)
                row[j] += jumps[first + j] / speed;
            row[i] = (row[i] - outflow / speed) - ticks / speed;
        }
}

/* Returns how far the nodes' rounding spreads: their root mean square, relative to the scale of
 * the matrix, times the root of the block count. */
static double finish_matrices(const erlangization *job) {
    const bt_queue *queue = &job->model->queue;
    double spread = 0;
    for (int which = 0; which < MATRICES; which++) {
        btexp_series *matrix = job->result->matrices[which];
        if (!matrix)
            continue;
        double size = remove_negative_noise(matrix), norm = 1;
        if (is_descent(which)) {
            int first = queue->zero + (which == BTEXP_MATRIX_H ? queue->up : 0);
            add_linear_part(queue, first, job->circle.nu, matrix);
            norm = job->model->busiest;
        }
        spread = fmax(spread, size > 0 ? size / norm * sqrt((double)matrix->blocks) : 0);
    }
    return spread;
}

static double error_of(const erlangization *job, int64_t stages, double spread) {
    double rounding = (16 + 2 * job->model->queue.phases) * BT_UNIT_ROUNDOFF;
    return rounding * exp(-job->circle.log_radius * (double)stages) * (1 + spread / 4);
}

static void choose_circle(erlangization *job, int64_t stages, double tolerance) {
    bt_circle *circle = &job->circle;
    circle->length = bt_good_length(bt_max(stages, 16));
    for (circle->points = 2;; circle->points++) {
        circle->log_radius = bt_balanced_log_radius(circle, stages);
        if (circle->points == MOST_POINTS || error_of(job, stages, 16) <= tolerance)
            return;
    }
}

static btexp_status erlangize(erlangization *job, double horizon, int64_t stages) {
    btexp_solver *solver = job->solver;
    BT_TRY(bt_fluid_check(job->model, horizon, stages));
    BT_TRY(bt_memory_check(solver->comm, (double)bt_riccati_work_bytes(job->model->queue.phases),
                           "the Riccati equation"));
    if (horizon == 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "the horizon is 0: an Erlang time needs a positive one");
    if (stages == 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a finite horizon needs a number of stages");
    job->result = calloc(1, sizeof *job->result);
    BT_TRY(bt_agree(solver->comm,
                    job->result ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory")));
    BT_TRY(create_matrices(job, stages));
    double tolerance = bt_wanted_tolerance(&solver->options, BT_USUAL_TOLERANCE);
    if (isfinite(horizon)) {
        job->circle.nu = (double)stages / horizon;
        choose_circle(job, stages, tolerance);
        bt_monitor_task(&solver->monitor, "erlangizing", 0, 1);
        BT_TRY(sweep_circle(job));
        btexp_report_set_integer(&solver->report, "points", job->circle.points);
        btexp_report_set_integer(&solver->report, "length", job->circle.length);
        btexp_report_set_real(&solver->report, "log_radius", job->circle.log_radius);
    } else {
        BT_TRY(solve_without_killing(job));
    }
    double error = error_of(job, stages, finish_matrices(job));
    bt_fluid_report(job->model, horizon, stages, &solver->report);
    if (!bt_report_verdict(&solver->report, tolerance, error))
        bt_report_warn(&solver->report, "rounding may leave an error of %.1e, above the tolerance",
                       error);
    return BTEXP_OK;
}

btexp_status btexp_erlangize(btexp_solver *solver, const btexp_fluid *model, double horizon,
                             int64_t stages, btexp_erlangized **result) {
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
