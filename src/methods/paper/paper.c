#include "methods/paper/paper.h"

#include "methods/majorant.h"
#include "methods/products/product.h"
#include "methods/products/squaring.h"
#include <float.h>
#include <math.h>

/* Aliasing is blamed for a miss where it is this many times the rounding. */
static const double dominant_aliasing = 10;

btexp_status bt_scale(const bt_problem *problem, int64_t blocks, bt_scaled *scaled) {
    btexp_bounds bounds;
    BT_TRY(bt_bounds_measure(problem->u, problem->time, blocks, &bounds));
    /* The paper scales by alpha, which for a subgenerator is the larger of the two. */
    int p;
    BT_TRY(bt_squarings_for(fmax(fabs(bounds.alpha), bounds.shifted_norm), &p));
    p = problem->options->scaling ? p : 0;
    *scaled = (bt_scaled){p, ldexp(problem->time, -p), fmax(ldexp(problem->tolerance, -p), DBL_MIN),
                          bt_bounds_scaled(bounds, p)};
    return BTEXP_OK;
}

btexp_status bt_check_subgenerator(const bt_problem *problem, const bt_scaled *scaled) {
    btexp_bounds unscaled = bt_bounds_scaled(scaled->bounds, -scaled->squarings);
    return bt_bounds_check_subgenerator(problem->u, problem->time, &unscaled);
}

/* With nodes of radius r that repeat after N, block i comes out as A_i + r^N A_{i+N} + ..., up to
 * factors of modulus 1. For every sigma >= r that is off by at most F(sigma) (r / sigma)^N. */
static double aliasing_error(const bt_problem *problem, const bt_circulants *circulants,
                             int squarings) {
    /* If epsilon^k is imaginary, its odd powers leave nothing in the real part. */
    bool imaginary = fabs(fabs(circulants->turn * circulants->points) - 0.25) < 1e-16;
    double length = (double)circulants->length, log_radius = circulants->log_modulus / length;
    double period = (imaginary ? 2 : 1) * length * circulants->points;
    int64_t n = problem->u->blocks;
    bt_majorant majorant;
    bt_majorant_start(&majorant, problem->profile, n, ldexp(1, -squarings));
    bt_sample least = bt_majorant_minimum(&majorant, n, period);
    double log_error = least.log_radius >= log_radius ? least.value + period * log_radius
                                                      : bt_log_majorant(&majorant, log_radius) +
                                                            fmax(0, (double)(1 - n) * log_radius);
    const double majorant_accuracy = 0.01;
    return exp(log_error + majorant_accuracy);
}

btexp_status bt_exp_by_circulants(btexp_solver *solver, const bt_problem *problem,
                                  const bt_circulant_method *method, btexp_series *a,
                                  bt_solution *solution) {
    bt_scaled scaled;
    bt_circulants circulants;
    BT_TRY(bt_scale(problem, a->blocks, &scaled));
    BT_TRY(method->choose(solver, problem, &scaled, &circulants));
    bt_squarings squarings = {.count = scaled.squarings};
    BT_TRY(bt_circulant_exp(solver, &circulants, a, NULL, &squarings.noise));
    squarings.bias = aliasing_error(problem, &circulants, scaled.squarings);
    btexp_status status = bt_square_repeatedly(solver, &squarings, a, &solution->error);
    if (status == BTEXP_ERROR_OVERFLOW && !(squarings.noise + squarings.bias < 1))
        return BT_FAIL(status, "%s, or the error of method %s with these parameters does",
                       btexp_last_message(), btexp_method_name(problem->options->method));
    solution->miss_explained = status == BTEXP_OK && solution->error > problem->tolerance &&
                               squarings.bias > dominant_aliasing * squarings.noise;
    if (solution->miss_explained)
        bt_report_warn(&solver->report,
                       "the error may be %.2g, above the tolerance %.2g, as blocks beyond the last "
                       "wrap round; a %s %s would lessen that",
                       solution->error, problem->tolerance, method->change,
                       bt_option(method->option));
    return status;
}

btexp_status bt_plan_by_circulants(btexp_solver *solver, const bt_problem *problem,
                                   const bt_circulant_method *method, bt_job_size size,
                                   bt_forecast *forecast) {
    bt_scaled scaled;
    bt_circulants circulants;
    BT_TRY(bt_scale(problem, size.blocks, &scaled));
    BT_TRY(method->choose(solver, problem, &scaled, &circulants));
    btexp_report_set_integer(&solver->report, "squarings", scaled.squarings);
    if (method->embeds)
        forecast->embedding = circulants.length;
    bt_circulant_plan(solver, &circulants, problem->options, size, forecast);
    bt_forecast_products(problem->u->entries, 1, scaled.squarings, size, forecast);
    return BTEXP_OK;
}
