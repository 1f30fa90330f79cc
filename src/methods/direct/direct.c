/* The direct method: a shifted Taylor series and squarings, by plain sums of nonnegative terms.
 * Nothing cancels, so every entry is accurate relative to its own size. */
#include "methods/direct/direct.h"

#include "context/verdict.h"
#include "core/comm.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "kernels/exponential/careful_power.h"
#include "methods/direct/plan.h"
#include "methods/direct/series.h"
#include <inttypes.h>
#include <stdio.h>

typedef struct {
    bt_deal deal;
    bt_direct_plan plan;
    bt_dealt_series x, power, next;
    bt_power first_block; /* runs ahead on its own, in more precision than even the head */
    double *input_head;
    long double complex *exponent;
    void *plan_work, *power_work;
    double flops;
    double head_error, body_error; /* relative, of any entry of the result */
} direct;

static size_t lay_out(direct *d, int64_t blocks, int m, int rank, int ranks, void *memory) {
    bt_arena arena = {memory, 0};
    d->deal = bt_deal_layout(blocks, m, rank, ranks, &arena);
    d->x = bt_dealt_layout(&d->deal, &arena);
    d->power = bt_dealt_layout(&d->deal, &arena);
    d->next = bt_dealt_layout(&d->deal, &arena);
    d->input_head = bt_arena_take(&arena, d->deal.head * d->deal.entries, sizeof(double));
    d->exponent = bt_arena_take(&arena, d->deal.entries, sizeof *d->exponent);
    d->plan_work = bt_arena_take(&arena, 1, bt_direct_plan_work_bytes(m));
    d->power_work = bt_arena_take(&arena, 1, bt_power_work_bytes(m));
    return arena.used;
}

static btexp_status plan(btexp_solver *solver, const bt_problem *problem, bt_job_size size,
                         bt_forecast *forecast) {
    (void)solver;
    direct d;
    forecast->work_bytes = (double)lay_out(&d, size.blocks, problem->u->rows, 0, size.ranks, NULL);
    /* Each product passes one factor round all ranks. */
    double m = problem->u->rows, n = (double)size.blocks;
    double products = bt_direct_products(problem, size.blocks);
    forecast->sent_bytes = products * (size.ranks - 1) * n * m * m * sizeof(double);
    return BTEXP_OK;
}

static btexp_status check_signs(const bt_problem *problem) {
    const btexp_series *u = problem->u;
    for (int64_t at = 0; at < u->count * u->entries; at++) {
        if (problem->time > 0 ? u->data[at] >= 0 : (problem->time == 0 || u->data[at] <= 0))
            continue;
        int64_t h = u->first + at / u->entries;
        int i = (int)(at % u->entries / u->rows), j = (int)(at % u->rows);
        if (h > 0 || i != j)
            return BT_FAIL(BTEXP_ERROR_INPUT,
                           "block %" PRId64 ", entry (%d, %d) is %g%s (counting from 0), but the "
                           "method direct needs sums that do not cancel: only the diagonal of the "
                           "first block may be negative. The method auto takes any signs",
                           h, i, j, problem->time * u->data[at],
                           problem->time == 1 ? "" : " once multiplied by the time");
    }
    return BTEXP_OK;
}

static void warn_if_slow(const direct *d) {
    const double flops_per_second = 2e10, slow_seconds = 20, ninety_minutes = 5400;
    double seconds = d->flops / d->deal.ranks / flops_per_second;
    if (seconds < slow_seconds)
        return;
    char message[BT_REPORT_WARNING_SIZE];
    snprintf(message, sizeof message,
             "the method direct is very slow at this size: its cost grows as n^2, and n = %" PRId64
             " takes up to %.1e operations, roughly %.2g %s on %d rank%s",
             d->deal.blocks, d->flops, seconds < ninety_minutes ? seconds / 60 : seconds / 3600,
             seconds < ninety_minutes ? "minutes" : "hours", d->deal.ranks,
             d->deal.ranks == 1 ? "" : "s");
    bt_monitor_notice(d->deal.monitor, message);
}

/* A long double ends near 2^16384 and a double near 2^1024. The first exponent leaves room for a
 * product with any double, and the second for a square. */
static const double farthest_exponent = 12000, farthest_squared_exponent = 8000;

/* 2^exponent, but no further out than where a double times it is surely 0 or infinite. */
static long double power_of_two(long double exponent) {
    return exp2l(fmaxl(-farthest_exponent, fminl(exponent, farthest_exponent)));
}

/* S is loaded near the top of the range, so that its small entries are furthest from underflow. */
enum { LOADED_EXPONENT = 1000 };

/* x <- S / N, tilted. */
static void load(direct *d, const bt_problem *problem) {
    const bt_deal *deal = &d->deal;
    bt_dealt_series *x = &d->x;
    int room = d->plan.tilted_norm > 0 ? LOADED_EXPONENT - ilogb(d->plan.tilted_norm) : 0;
    x->exponent = -room - d->plan.squarings;
    x->log_rounding = x->log_underflow = -INFINITY;
    bt_deal_out(deal, problem->u, x->planes);
    for (int64_t q = 0, h = deal->rank; q < deal->count; q++, h += deal->ranks) {
        long double factor =
            problem->time * power_of_two(room + (long double)d->plan.log2_radius * h);
        for (int64_t e = 0; e < deal->entries; e++) {
            double *entry = bt_plane(deal, x->planes, e) + q;
            /* What underflows must stay positive to be counted as lost. */
            if (factor * *entry != 0)
                *entry = fmax((double)(factor * *entry), DBL_TRUE_MIN);
            else
                *entry = 0;
        }
    }
    for (int64_t h = 0, at = 0; h < deal->head; h++) {
        long double factor = power_of_two(room + (long double)d->plan.log2_radius * h);
        for (int64_t e = 0; e < deal->entries; e++, at++) {
            long double shift = h == 0 && e % (deal->m + 1) == 0 ? d->plan.shift : 0;
            long double entry = d->input_head[at];
            entry += h == 0 ? bt_residual_at(problem, e) : 0;
            x->head[at] = factor * (problem->time * entry + shift);
        }
    }
    bt_dealt_settle(deal, x, BT_FACTOR_HEADROOM);
}

/* About so many roundings of a long double would cost the first block a double's last bit. */
static const double most_plain_roundings = 1000;

static void start_first_block(direct *d, const bt_problem *problem) {
    int m = d->deal.m;
    bool doubled = m <= BT_LARGEST_DOUBLED && d->plan.first_order * m > most_plain_roundings;
    for (int64_t e = 0; e < d->deal.entries; e++)
        d->exponent[e] = (long double)d->input_head[e] + bt_residual_at(problem, e);
    d->first_block = bt_power_at(m, doubled, d->power_work);
    bt_power_start(&d->first_block, d->exponent, ldexpl(problem->time, -d->plan.squarings),
                   d->plan.degree + 2);
}

/* Returns false, having done nothing, once the block nears the end of a long double's range. */
static bool replace_first_block(direct *d) {
    int m = d->deal.m;
    if (!(fabs(d->power.exponent) < farthest_squared_exponent))
        return false;
    long double factor = power_of_two(-d->power.exponent);
    for (int e = 0; e < m * m; e++)
        d->power.head[e] = factor * creall(bt_power_entry(&d->first_block, e / m, e % m));
    return true;
}

/* power <- left power, as product `index` of all. */
static void multiply(direct *d, const bt_dealt_series *left, int index) {
    bt_deal *deal = &d->deal;
    deal->share = bt_direct_product_flops(&d->plan, deal->blocks, deal->m, index) / d->flops;
    bt_dealt_multiply(deal, left, &d->power, &d->next);
    deal->progress = fmin(1, deal->progress + deal->share);
    bt_monitor_progress(deal->monitor, deal->progress);
    bt_dealt_series spent = d->power;
    d->power = d->next;
    d->next = spent;
}

/* Each term of the result is a product of `factors` blocks of this power, whose indices add up to
 * less than n: so few of them can lie past the head. */
static void count_errors(direct *d, double factors, bool first_block_replaced) {
    const bt_deal *deal = &d->deal;
    double n = (double)deal->blocks, moving = fmin(factors, d->plan.order);
    double in_body = fmin(moving, floor((n - 1) / deal->head));
    if (in_body > 0)
        d->body_error += in_body * bt_dealt_rounding(deal, n / in_body);
    double in_head = first_block_replaced ? fmin(moving, n - 1) : factors;
    d->head_error += in_head * (2 + sqrt(deal->head * deal->m)) * (double)LDBL_EPSILON;
    d->head_error += fmin(factors, 2 * d->plan.order) *
                     (double)bt_power_rounding(deal->m, d->first_block.doubled);
}

/* Horner's rule on the coefficients exp(-shift / N) / k!, so that no block is ever divided. */
static void sum_taylor_series(direct *d) {
    long double coefficient = expl(-ldexpl(d->plan.shift, -d->plan.squarings));
    for (int k = 2; k <= d->plan.degree; k++)
        coefficient /= k;
    d->power.log_rounding = d->power.log_underflow = -INFINITY;
    for (int k = d->plan.degree; k >= 0; coefficient *= k--) {
        if (k < d->plan.degree)
            multiply(d, &d->x, d->plan.degree - 1 - k);
        long double held = coefficient * power_of_two(-d->power.exponent);
        for (int64_t e = 0; e < d->deal.entries; e += d->deal.m + 1)
            d->power.head[e] += held;
        if (k == 0)
            replace_first_block(d);
        bt_dealt_settle(&d->deal, &d->power, BT_FACTOR_HEADROOM);
        count_errors(d, d->plan.order, true);
    }
}

/* Allows for a hump between the steps, where no norm is seen. */
static const double log2_unseen_hump = 20;

static void square_repeatedly(direct *d) {
    bool replacing = true;
    double log_hump = fmax(0, d->power.log_norm);
    for (int i = 0; i < d->plan.squarings; i++) {
        multiply(d, &d->power, d->plan.degree + i);
        if (replacing) {
            bt_power_square(&d->first_block);
            replacing = replace_first_block(d);
        }
        bool last = i + 1 == d->plan.squarings;
        bt_dealt_settle(&d->deal, &d->power, (last ? 2 : 1) * BT_FACTOR_HEADROOM);
        log_hump = fmax(log_hump, d->power.log_norm);
        count_errors(d, ldexp(1, d->plan.squarings - 1 - i), replacing);
    }
    /* Products of norms overrate badly balanced powers. A step loses at most hump^2 2^-1500 a term,
     * and that is magnified N hump^2 times. */
    double log_terms = 2 * log2((double)d->deal.blocks * d->deal.m);
    double log_loss = DBL_MIN_EXP - BT_FACTOR_HEADROOM + log_terms + log2_unseen_hump;
    d->power.log_underflow =
        fmin(d->power.log_underflow, log_loss + d->plan.squarings + 4 * log_hump);
}

/* Undoes exponent and tilt. Returns the largest relative error that underflow may have caused. */
static double store(direct *d, btexp_series *a) {
    const bt_deal *deal = &d->deal;
    double worst = 0;
    for (int64_t q = 0, h = deal->rank; q < deal->count; q++, h += deal->ranks) {
        long double log2_weight = (long double)d->plan.log2_radius * h;
        long double factor = power_of_two(d->power.exponent - log2_weight);
        double least = INFINITY;
        for (int64_t e = 0; e < deal->entries; e++) {
            double *entry = bt_plane(deal, d->power.planes, e) + q;
            least = fmin(least, *entry = (double)(factor * *entry));
        }
        double log_size = log2(fmax(least, BT_LEAST_JUDGED));
        worst = fmax(worst, exp2(d->power.log_underflow - (double)log2_weight - log_size));
    }
    bt_deal_in(deal, d->power.planes, a);
    bt_allreduce(deal->comm, &worst, 1, MPI_MAX);
    return worst;
}

static btexp_status solve(direct *d, const bt_problem *problem, btexp_series *a,
                          btexp_report *report, bt_solution *solution) {
    BT_TRY(btexp_series_fetch(problem->u, 0, d->deal.head, d->input_head));
    d->plan = bt_plan_direct(problem, d->input_head, d->plan_work);
    d->flops = bt_direct_total_flops(&d->plan, d->deal.blocks, d->deal.m);
    warn_if_slow(d);
    load(d, problem);
    start_first_block(d, problem);
    sum_taylor_series(d);
    square_repeatedly(d);
    double underflow = store(d, a), norm;
    BT_TRY(btexp_series_norm(a, &norm));

    double common = expm1(d->head_error) + BT_DIRECT_TRUNCATION + 2 * BT_UNIT_ROUNDOFF;
    double log_scale =
        -d->plan.log2_radius * (double)(a->blocks - 1) - log2(fmax(norm, DBL_TRUE_MIN));
    solution->error = common + fmin(d->body_error, exp2(d->power.log_rounding + log_scale)) +
                      exp2(d->power.log_underflow + log_scale);
    if (norm > 0) /* the grid of subnormal numbers */
        solution->error += (double)a->blocks * a->rows * DBL_TRUE_MIN / norm;
    solution->entry_error = common + d->body_error + underflow;
    btexp_report_set_integer(report, "squarings", d->plan.squarings);
    btexp_report_set_integer(report, "degree", d->plan.degree);
    return BTEXP_OK;
}

static btexp_status run(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                        bt_solution *solution) {
    const btexp_series *u = problem->u;
    BT_TRY(bt_agree(solver->comm, check_signs(problem)));
    direct d = {0};
    size_t bytes = lay_out(&d, u->blocks, u->rows, solver->rank, solver->ranks, NULL);
    bt_buffer memory = {0};
    btexp_status status = bt_reserve_together(solver->comm, &memory, bytes, "the method direct");
    if (status == BTEXP_OK) {
        lay_out(&d, u->blocks, u->rows, solver->rank, solver->ranks, memory.data);
        d.deal.comm = solver->comm;
        d.deal.kernel = solver->options.kernel;
        d.deal.monitor = &solver->monitor;
        bt_stage before = bt_monitor_enter(&solver->monitor, BT_STAGE_EXPONENTIAL);
        status = solve(&d, problem, a, &solver->report, solution);
        bt_monitor_enter(&solver->monitor, before);
    }
    bt_buffer_release(&memory);
    return status;
}

const bt_method bt_method_direct = {"direct", BT_TAKES_TAILS | BT_TAKES_RESIDUAL, plan, run};
