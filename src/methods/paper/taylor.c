/* taylor: the series of exp(V) for V = (U + alpha I) / 2^p, by FFT products, then p squarings.
 * The scaling goes by the norm of U + alpha I, not by its spectral radius as in the paper: for a
 * Poisson process that radius is 0 and the series would overflow. */
#include "core/numbers.h"
#include "methods/paper/bounds.h"
#include "methods/products/product.h"
#include "methods/products/sizes.h"
#include "methods/products/squaring.h"

#include <math.h>
#include <string.h>

/* As |V| < 1, later terms are below 1e-23 of the one before these. */
enum { REMAINDER_TERMS = 24 };

/* Errors are m x m, each entry summed over all blocks. */
typedef struct {
    int m;
    btexp_series *v, *term, *sum;
    bt_sizes v_sizes, term_sizes, sum_sizes;
    double *term_error, *spare;
    double *noise, *bias; /* of the sum */
    bt_buffer errors;
} taylor_series;

typedef struct {
    int squarings;
    double shift;     /* alpha / 2^p */
    double tolerance; /* the size of the last term against the sum */
    int expected_degree;
} taylor_plan;

static btexp_status make_plan(const bt_problem *problem, taylor_plan *plan) {
    btexp_bounds bounds;
    BT_TRY(bt_bounds_measure(problem->u, problem->time, problem->u->blocks, &bounds));
    BT_TRY(bt_squarings_for(bounds.shifted_norm, &plan->squarings));
    bounds = bt_bounds_scaled(bounds, plan->squarings);
    plan->shift = bounds.alpha;
    /* Each squaring doubles what is cut off. A term below the rounding adds nothing. */
    plan->tolerance = fmax(ldexp(problem->tolerance, -plan->squarings), BT_UNIT_ROUNDOFF / 4);
    double norm = bounds.shifted_norm, term = norm * norm / 2;
    for (plan->expected_degree = 2; term > plan->tolerance * exp(norm);)
        term *= norm / ++plan->expected_degree;
    return BTEXP_OK;
}

static btexp_status forecast_series(btexp_solver *solver, const bt_problem *problem,
                                    bt_job_size size, bt_forecast *forecast) {
    taylor_plan plan;
    BT_TRY(make_plan(problem, &plan));
    btexp_report_set_integer(&solver->report, "squarings", plan.squarings);
    btexp_report_set_integer(&solver->report, "degree", plan.expected_degree);
    int64_t entries = problem->u->entries;
    bt_forecast_products(entries, 2, plan.expected_degree - 1, size, forecast);
    bt_forecast_products(entries, 1, plan.squarings, size, forecast);
    /* V and the current term. */
    forecast->work_bytes += 2 * bt_slab_bytes(size.blocks, entries, size.ranks);
    return BTEXP_OK;
}

static void add_to_diagonal(btexp_series *series, double value) {
    for (int64_t i = 0; series->first == 0 && series->count > 0 && i < series->rows; i++)
        series->data[i * series->rows + i] += value;
}

/* V = time u + shift I is the first term, and I + V the sum. */
static btexp_status start(btexp_solver *solver, const btexp_series *u, double time, double shift,
                          taylor_series *series) {
    int64_t entries = u->entries;
    BT_TRY(bt_series_reserve(u->comm, u->blocks, u->rows, u->rows, &solver->scratch[0]));
    BT_TRY(bt_series_reserve(u->comm, u->blocks, u->rows, u->rows, &solver->scratch[1]));
    BT_TRY(bt_agree(u->comm, bt_buffer_reserve(&series->errors, 4 * entries * sizeof(double))));
    series->v = solver->scratch[0];
    series->term = solver->scratch[1];
    series->term_error = series->errors.data;
    series->spare = series->term_error + entries;
    series->noise = series->spare + entries;
    series->bias = series->noise + entries;
    for (int64_t at = 0; at < u->count * entries; at++)
        series->v->data[at] = time * u->data[at];
    add_to_diagonal(series->v, shift);
    bt_series_copy(series->v, 0, series->sum);
    add_to_diagonal(series->sum, 1);
    return bt_sizes_measure(series->v, &series->v_sizes);
}

/* W = V W / degree joins the sum. */
static btexp_status add_term(btexp_solver *solver, int degree, taylor_series *series) {
    int m = series->m;
    int64_t entries = series->v->entries;
    double factor = 1.0 / degree;
    memset(series->spare, 0, entries * sizeof(double));
    bt_add_product(m, m, m, factor, series->v_sizes.sum, series->term_error, series->spare);
    bt_add_product_noise(&series->v_sizes, degree == 2 ? &series->v_sizes : &series->term_sizes,
                         factor, series->spare);
    for (int64_t entry = 0; entry < entries; entry++)
        series->noise[entry] += series->term_error[entry] = series->spare[entry];

    bt_factors product = {.left = series->v,
                          .right = degree == 2 ? series->v : series->term,
                          .factor = factor,
                          .result = series->term};
    BT_TRY(bt_product_run(solver, &product));
    for (int64_t at = 0; at < series->sum->count * entries; at++)
        series->sum->data[at] += series->term->data[at];
    BT_TRY(bt_sizes_measure(series->term, &series->term_sizes));
    return bt_sizes_measure(series->sum, &series->sum_sizes);
}

/* The terms left out, and the rounding of V, of the additions and of the last scaling. */
static void bound_bias(taylor_series *series, int degree, double shift) {
    int m = series->m;
    int64_t entries = series->v->entries;
    double *term = series->term_error;
    double rounding = BT_UNIT_ROUNDOFF * (3 + degree / 2.0 + fabs(shift));
    for (int64_t entry = 0; entry < entries; entry++) {
        series->bias[entry] = rounding * series->sum_sizes.sum[entry];
        term[entry] += series->term_sizes.sum[entry];
    }
    bt_add_product(m, m, m, 2 * BT_UNIT_ROUNDOFF, series->v_sizes.sum, series->sum_sizes.sum,
                   series->bias);
    for (int later = degree + 1; later <= degree + REMAINDER_TERMS; later++) {
        memset(series->spare, 0, entries * sizeof(double));
        bt_add_product(m, m, m, 1.0 / later, series->v_sizes.sum, term, series->spare);
        for (int64_t entry = 0; entry < entries; entry++)
            series->bias[entry] += term[entry] = series->spare[entry];
    }
}

static btexp_status sum_and_square(btexp_solver *solver, const bt_problem *problem,
                                   taylor_series *series, double *error) {
    taylor_plan plan;
    BT_TRY(make_plan(problem, &plan));
    int p = plan.squarings, degree = 1, m = series->m;
    double shift = plan.shift;
    BT_TRY(start(solver, problem->u, ldexp(problem->time, -p), shift, series));
    do {
        bt_monitor_task(&solver->monitor, "summing the series", degree - 1,
                        bt_max(degree, plan.expected_degree));
        BT_TRY(add_term(solver, ++degree, series));
    } while (series->term_sizes.norm > plan.tolerance * series->sum_sizes.norm);
    btexp_report_set_integer(&solver->report, "degree", degree);
    bound_bias(series, degree, shift);

    /* In two halves, since the factor alone may be out of range. */
    double factor = exp(-shift), rest = 1;
    if (!isnormal(factor))
        factor = rest = exp(-shift / 2);
    btexp_series *a = series->sum;
    for (int64_t at = 0; at < a->count * a->entries; at++)
        a->data[at] = a->data[at] * factor * rest;
    for (int64_t entry = 0; entry < a->entries; entry++)
        series->spare[entry] = (series->noise[entry] + series->bias[entry]) * factor * rest;
    bt_squarings squarings = {.count = p,
                              .noise = bt_largest_row_sum(m, m, series->noise) * factor * rest,
                              .bias = bt_largest_row_sum(m, m, series->bias) * factor * rest,
                              .entry_error = series->spare};
    return bt_square_repeatedly(solver, &squarings, a, error);
}

static btexp_status run(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                        bt_solution *solution) {
    taylor_series series = {.m = a->rows, .sum = a};
    btexp_status status = sum_and_square(solver, problem, &series, &solution->error);
    bt_sizes_release(&series.v_sizes);
    bt_sizes_release(&series.term_sizes);
    bt_sizes_release(&series.sum_sizes);
    bt_buffer_release(&series.errors);
    return status;
}

const bt_method bt_method_taylor = {"taylor", 0, forecast_series, run};
