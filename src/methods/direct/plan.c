#include "methods/direct/plan.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "kernels/exponential/real_exp.h"
#include "methods/direct/direct.h"
#include <math.h>
#include <string.h>

/* The head is summed in long doubles, without vectors: a flop there is counted as this many. */
enum { LONGEST_HEAD = 32, SCALAR_SLOWDOWN = 100 };

size_t bt_direct_plan_work_bytes(int m) {
    return (size_t)m * m * sizeof(double) + bt_log_norm_exp_work_bytes(m);
}

/* The head stays cheap beside the rest: a small part of the blocks, or few terms in a product. */
static const double blocks_per_head_block = 16, cheap_head_terms = 0x1p17;

int bt_direct_head(int64_t blocks, int m) {
    double affordable =
        fmax((double)blocks / blocks_per_head_block, sqrt(cheap_head_terms / pow(m, 3)));
    return (int)bt_clamp((int64_t)affordable, 1, bt_min(blocks, LONGEST_HEAD));
}

/* The relative error of an entry is at most order^(d + 1) / (N^d (d + 1)!): Shao, Gao and Xue,
 * "Aggressively truncated Taylor series method for accurate computation of exponentials of
 * essentially nonnegative matrices". */
static int degree_for(double order, int squarings) {
    double ratio = ldexp(order, -squarings), error = order * (ratio / 2);
    int degree = 1;
    for (; error > BT_DIRECT_TRUNCATION / 4; degree++)
        error *= ratio / (degree + 2);
    return degree;
}

/* N of 32 to 64 times the order about minimises degree + squarings. */
enum { EXTRA_SQUARINGS = 6 };

static void choose_scaling(bt_direct_plan *plan) {
    plan->order = fmin(fmax(plan->order, plan->first_order), 0x1p1023);

    plan->squarings = ilogb(plan->order) + EXTRA_SQUARINGS;
    plan->degree = degree_for(plan->order, plan->squarings);
}

/* Well below the least double, 2^-1074. The search may overshoot by a tenth, which costs little. */
static const double log2_invisible = -1200, power_growth = 1.1;

/* By Chernoff's bound, the powers of S past this one are invisible, even together. */
static double last_visible_power(double norm, double shift, double limit) {
    double power = norm + 2;
    while (power < limit && power * (1 + log(norm / power)) - shift > log2_invisible * M_LN2)
        power *= power_growth;
    return fmin(power, limit);
}

/* Collective. sum <- V(r). */
static void evaluate(const bt_problem *problem, double log_radius, double *sum) {
    const btexp_series *u = problem->u;
    double radius = exp(log_radius), factor = exp(log_radius * (double)u->first);
    memset(sum, 0, u->entries * sizeof *sum);
    for (int64_t h = u->count - 1; h >= 0; h--)
        for (int64_t e = 0; e < u->entries; e++)
            sum[e] = radius * sum[e] + problem->time * u->data[h * u->entries + e];
    for (int64_t e = 0; e < u->entries; e++)
        sum[e] *= factor;
    bt_allreduce(u->comm, sum, u->entries, MPI_SUM);
}

static double largest_row_sum(int m, const double *block, double factor) {
    double largest = -INFINITY;
    for (int i = 0; i < m; i++) {
        double sum = 0;
        for (int j = 0; j < m; j++)
            sum += factor * block[i * m + j];
        largest = fmax(largest, sum);
    }
    return largest;
}

/* Below e^-750 no radius is a double. The steps leave (2/3)^25 = 4e-5 of the bracket. */
static const double steepest_decay = 750;
enum { TERNARY_STEPS = 25 };

/* Collective. Where the full series grows enormously, the window holds only its steep beginning,
 * too steep for one exponent. The radius r that minimises |exp V(r)| r^(1 - n) levels it. */
static double levelling_log_radius(const bt_problem *problem, double *sum) {
    const btexp_series *u = problem->u;
    double low = -log((double)u->blocks), high = log(steepest_decay); /* log(-log r) */
    for (int i = 0; i < TERNARY_STEPS; i++) {
        double inner[] = {(2 * low + high) / 3, (low + 2 * high) / 3}, values[2];
        for (int side = 0; side < 2; side++) {
            evaluate(problem, -exp(inner[side]), sum);
            values[side] = bt_log_norm_exp(u->rows, sum, sum + u->entries) +
                           (double)(u->blocks - 1) * exp(inner[side]);
        }
        bt_broadcast(u->comm, values, 2, 0); /* ranks may run different BLAS kernels */
        if (values[0] <= values[1])
            high = inner[1];
        else
            low = inner[0];
    }
    return -exp(low);
}

/* Collective. */
static int64_t used_length(const btexp_series *u) {
    int64_t end = u->count * u->entries;
    while (end > 0 && u->data[end - 1] == 0)
        end--;
    double length = end ? (double)(u->first + bt_ceil_div(end, u->entries)) : 1;
    bt_allreduce(u->comm, &length, 1, MPI_MAX);
    return (int64_t)length;
}

/* Of the norm: more than the rounding in a row sum that cancels. */
static const double row_sum_margin = 1e-9;

/* Growth up to e^100 fits under one exponent with room to spare, and needs no tilt. */
static const double largest_untilted_growth = 100;

/* Collective. */
static double arrival_rate(const bt_profile *profile, int64_t blocks) {
    bt_profile_sum(profile, (bt_range){1, blocks}, 0, false, profile->matrices[0]);
    return bt_block_norm(profile->u->rows, profile->matrices[0]);
}

bt_direct_plan bt_plan_direct(const bt_problem *problem, const double *first_block, void *work) {
    const btexp_series *u = problem->u;
    int m = u->rows;
    bt_direct_plan plan = {.shift = -INFINITY, .length = used_length(u)};
    plan.rate = arrival_rate(problem->profile, u->blocks);
    double diagonal = 0, *sum = work;
    for (int64_t e = 0; e < u->entries; e += m + 1) {
        long double entry = (long double)first_block[e] + bt_residual_at(problem, e);
        plan.shift = fmaxl(plan.shift, -problem->time * entry);
        diagonal = fmax(diagonal, fabs(problem->time * first_block[e]));
    }
    double shift = (double)plan.shift, margin = row_sum_margin * problem->norm;
    double first_norm = largest_row_sum(m, first_block, problem->time) + shift;
    evaluate(problem, 0, sum);
    double growth = largest_row_sum(m, sum, 1);
    plan.first_order = m + first_norm + diagonal;
    plan.order =
        last_visible_power(growth + shift + margin, shift, (double)u->blocks * m + first_norm);
    choose_scaling(&plan);
    if (growth > largest_untilted_growth && plan.length > 1) {
        /* So few digits that its multiples are exact. */
        plan.log2_radius = (float)(levelling_log_radius(problem, sum) / M_LN2);
        evaluate(problem, plan.log2_radius * M_LN2, sum);
    }
    plan.tilted_norm = fmin(fabs(largest_row_sum(m, sum, 1)) + 2 * diagonal, 0x1p1023);
    return plan;
}

static double convolution_terms(double blocks, double a_length, double b_length) {
    double a = fmin(a_length, blocks), b = fmin(b_length, blocks),
           cut = fmax(0, a + b - 1 - blocks);
    return a * b - cut * (cut + 1) / 2;
}

double bt_direct_product_flops(const bt_direct_plan *plan, int64_t blocks, int m, int index) {
    double reach = (double)plan->length - 1, a = reach + 1, b = index * reach + 1;
    if (index >= plan->degree) {
        /* A power ends where it underflows, which a Poisson count of its arrivals foretells. */
        double mean = ldexp(plan->rate, index - plan->degree - plan->squarings);
        double most = fmin(ldexp(plan->degree, index - plan->degree), (double)blocks);
        a = b = last_visible_power(mean, mean, most) * reach + 1;
    }
    const double first_block = 4; /* complex, in the terms of a real product */
    double scalar = convolution_terms(bt_direct_head(blocks, m), a, b) + first_block;
    return 2 * pow(m, 3) * (convolution_terms((double)blocks, a, b) + SCALAR_SLOWDOWN * scalar);
}

double bt_direct_total_flops(const bt_direct_plan *plan, int64_t blocks, int m) {
    double flops = 0;
    for (int index = 0; index < plan->degree + plan->squarings; index++)
        flops += bt_direct_product_flops(plan, blocks, m, index);
    return flops;
}

static bt_direct_plan rough_plan(const bt_problem *problem, int64_t blocks) {
    double m = problem->u->rows, norm = problem->norm;
    bt_direct_plan plan = {.first_order = m + norm,
                           .length = bt_min(blocks, problem->profile->support),
                           .rate = arrival_rate(problem->profile, blocks)};
    plan.order = last_visible_power(norm, 0, (double)blocks * m + norm);
    choose_scaling(&plan);
    return plan;
}

double bt_direct_flops(const bt_problem *problem, int64_t blocks) {
    bt_direct_plan plan = rough_plan(problem, blocks);
    return bt_direct_total_flops(&plan, blocks, problem->u->rows);
}

int bt_direct_products(const bt_problem *problem, int64_t blocks) {
    bt_direct_plan plan = rough_plan(problem, blocks);
    return plan.degree + plan.squarings;
}
