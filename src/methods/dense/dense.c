/* dense: the baseline that ignores all structure. The Pade approximant of degree 13 with scaling
 * and squaring, after N. J. Higham, SIAM J. Matrix Anal. Appl. 26 (2005), on the whole matrix. */
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "methods/dense/matrix.h"
#include "methods/method.h"
#include "methods/paper/bounds.h"
#include "methods/products/squaring.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>

enum { DEGREE = 13, MATRICES = 6, PADE_STEPS = 7 };

/* Up to this norm the approximant's backward error is below the unit roundoff. */
static const double pade_reach = 5.371920351148152;

typedef struct {
    bt_dense_layout layout;
    bt_buffer storage;
    bt_monitor *monitor;
    int steps_done;
    double *x, *x2, *x4, *x6, *result, *spare;
} dense_work;

static void next_step(dense_work *work) {
    bt_monitor_task(work->monitor, "forming the approximant", work->steps_done++, PADE_STEPS);
    bt_monitor_progress(work->monitor, 0);
}

static btexp_status multiply(dense_work *work, const double *left, const double *right, double keep,
                             double *product) {
    next_step(work);
    bt_dense_multiply(&work->layout, left, right, keep, product);
    return bt_check_cancelled(work->monitor, work->layout.comm);
}

/* sum = b[0] I + b[2] X^2 + ... + b[12] X^12, in one product. */
static btexp_status even_polynomial(dense_work *work, const double *b, double *sum, double *high) {
    for (int64_t at = 0; at < work->layout.size; at++) {
        high[at] = b[8] * work->x2[at] + b[10] * work->x4[at] + b[12] * work->x6[at];
        sum[at] = b[2] * work->x2[at] + b[4] * work->x4[at] + b[6] * work->x6[at];
    }
    bt_dense_add_identity(&work->layout, b[0], sum);
    return multiply(work, work->x6, high, 1, sum);
}

/* result = (even - odd)^-1 (even + odd), of the numerator's even and odd parts. */
static btexp_status pade(dense_work *work) {
    double b[DEGREE + 1];
    int64_t coefficient = 1; /* (26 - j)! / (j! (13 - j)!) */
    for (int j = DEGREE; j >= 0; j--) {
        b[j] = (double)coefficient;
        coefficient = coefficient * j * (2 * DEGREE + 1 - j) / (DEGREE + 1 - j);
    }
    BT_TRY(multiply(work, work->x, work->x, 0, work->x2));
    BT_TRY(multiply(work, work->x2, work->x2, 0, work->x4));
    BT_TRY(multiply(work, work->x4, work->x2, 0, work->x6));
    double *odd = work->spare, *even = work->result;
    BT_TRY(even_polynomial(work, b + 1, work->result, work->spare));
    BT_TRY(multiply(work, work->x, work->result, 0, odd));
    BT_TRY(even_polynomial(work, b, even, work->x));
    for (int64_t at = 0; at < work->layout.size; at++) {
        work->x[at] = even[at] - odd[at];
        work->result[at] = even[at] + odd[at];
    }
    next_step(work);
    return bt_dense_solve(&work->layout, work->x, work->result);
}

static btexp_status square(void *context, btexp_series *a) {
    dense_work *work = context;
    double *root = work->result;
    bt_monitor_progress(work->monitor, 0);
    bt_dense_multiply(&work->layout, root, root, 0, work->spare);
    work->result = work->spare;
    work->spare = root;
    bt_dense_first_row(&work->layout, work->result, a);
    return bt_check_cancelled(work->monitor, a->comm);
}

/* In units of 2^-53: the sums and the solve of the Pade quotient, beside its inner products. */
static const double pade_roundings = 5;

static btexp_status exponentiate(btexp_solver *solver, const bt_problem *problem, int p,
                                 dense_work *work, btexp_series *a, double *error) {
    int64_t size = work->layout.size;
    BT_TRY(bt_agree(a->comm, bt_buffer_reserve(&work->storage, MATRICES * size * sizeof(double))));
    double **matrices[] = {&work->x, &work->x2, &work->x4, &work->x6, &work->result, &work->spare};
    for (int i = 0; i < MATRICES; i++)
        *matrices[i] = (double *)work->storage.data + i * size;
    btexp_bounds bounds;
    double time = ldexp(problem->time, -p), norm = ldexp(problem->norm, -p);
    BT_TRY(bt_bounds_measure(problem->u, time, a->blocks, &bounds));
    BT_TRY(bt_dense_fill(&work->layout, problem->u, time, work->x));
    BT_TRY(pade(work));
    bt_dense_first_row(&work->layout, work->result, a);

    /* Both polynomials have terms that sum to exp(|X| / 2); the inverse is about exp(X / 2). */
    double rounding = BT_UNIT_ROUNDOFF * (pade_roundings + sqrt(work->layout.order) / 2),
           result_norm;
    BT_TRY(btexp_series_norm(a, &result_norm));
    double growth = exp((norm + bounds.shifted_norm - bounds.alpha) / 2);
    bt_squarings squarings = {.count = p,
                              .bias = rounding * growth * (1 + result_norm),
                              .square = square,
                              .context = work,
                              .square_error = rounding};
    return bt_square_repeatedly(solver, &squarings, a, error);
}

static btexp_status choose_squarings(const bt_problem *problem, int *p) {
    return bt_squarings_for(problem->norm / pade_reach, p);
}

static btexp_status plan(btexp_solver *solver, const bt_problem *problem, bt_job_size size,
                         bt_forecast *forecast) {
    int p;
    BT_TRY(choose_squarings(problem, &p));
    double order = (double)size.blocks * problem->u->rows;
    bt_grid_shape grid = bt_dense_grid(size.ranks);
    forecast->work_bytes = MATRICES * bt_dense_share(order, size.ranks) * sizeof(double);
    /* A product sends each factor along the grid's rows or columns. */
    forecast->sent_bytes = (PADE_STEPS + p) * (grid.rows + grid.columns - 2.0) * order * order * 8;
    btexp_report_set_integer(&solver->report, "degree", DEGREE);
    btexp_report_set_integer(&solver->report, "squarings", p);
    return BTEXP_OK;
}

static btexp_status check_size(const btexp_series *u, double bytes) {
    double order = (double)u->blocks * u->rows;
    char what[80];
    snprintf(what, sizeof what, "method dense on a matrix of order %.0f", order);
    BT_TRY(bt_memory_check(u->comm, bytes, what));
    if (bt_dense_share(order, u->ranks) > INT_MAX)
        return BT_FAIL(BTEXP_ERROR_MEMORY,
                       "%s needs more ranks: ScaLAPACK holds at most 2^31 entries on each", what);
    return BTEXP_OK;
}

static btexp_status run(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                        bt_solution *solution) {
    bt_forecast forecast = {0};
    int p;
    BT_TRY(plan(solver, problem, (bt_job_size){a->blocks, solver->ranks}, &forecast));
    BT_TRY(check_size(problem->u, forecast.work_bytes));
    BT_TRY(choose_squarings(problem, &p));
    dense_work work = {.monitor = &solver->monitor};
    bt_stage before = bt_monitor_enter(&solver->monitor, BT_STAGE_EXPONENTIAL);
    btexp_status status = bt_dense_open(problem->u, work.monitor, &work.layout);
    if (status == BTEXP_OK)
        status = exponentiate(solver, problem, p, &work, a, &solution->error);
    bt_dense_close(&work.layout);
    bt_buffer_release(&work.storage);
    bt_monitor_enter(&solver->monitor, before);
    return status;
}

const bt_method bt_method_dense = {"dense", 0, plan, run};
