/* exp(U) = (e^(shift / N) T((U - shift) / N))^N for a Taylor polynomial T and N = 2^squarings.
 * Norms overrate the error of signed blocks by orders of magnitude, so the squarings are run again
 * on a twin with noise added, and the figure comes from how far the two end apart. */
#include "methods/few_blocks/few_blocks.h"

#include "core/comm.h"
#include "core/memory/limit.h"
#include "core/random.h"
#include "core/routes.h"
#include "methods/few_blocks/rounding.h"
#include <limits.h>
#include <string.h>

/* Paterson and Stockmeyer's scheme: 3 products for the powers and 4 for Horner's rule. A squaring
 * costs two with its twin, so a lower degree would save nothing. */
enum { POWERS = 4, DEGREE = 20, TAYLOR_PRODUCTS = 7 };

/* In real products of blocks: the contour's survey on one rank, its nodes for each block, and some
 * 16 products of series here, of about n^2 / 2 each. */
static const double survey_products = 500, node_products = 100, products_per_pair = 8;

/* Smaller blocks are quicker on the contour, which has no dgemm to call. A rank gains little by a
 * tile with a shorter side. */
enum { LEAST_ROWS = 32, LEAST_USEFUL_TILE = 64 };

/* After a miss, smaller blocks afford a careful pass; the other retries cost about so many passes.
 */
enum { LEAST_ROWS_AFTER_MISS = 10 };
static const double passes_after_miss = 24;

/* Even a forced route stops here, so that its indices fit an int. */
enum { MOST_BLOCKS = 4096 };

/* Each squaring doubles the error, which passes 1e-5 at about this norm. */
static const double largest_norm = 1e10;

/* log2 of that norm, and some to spare. */
enum { MOST_SQUARINGS = 40 };

/* A square, scaled by 2^-exponent to a norm near 1. */
typedef struct {
    bt_residual residual; /* before the scaling */
    int exponent;
} step;

typedef struct {
    const bt_problem *problem;
    bt_monitor *monitor;
    bt_tiles tiles;
    bt_rounding rounding;
    double *powers[POWERS], *result, *twin;
    double *block, *vector, *weights;
    double shift;
    int squarings;
    double fraction; /* the polynomial is of this multiple of powers[0] */
    long double coefficients[DEGREE + 1];
    step steps[MOST_SQUARINGS + 1];
    double bias;             /* the relative error that each squaring just doubles */
    double log_worst_growth; /* of an error, by norms */
    double exponent;         /* the iterate is 2^exponent times what is held */
} few_blocks;

static size_t lay_out(few_blocks *job, void *memory) {
    bt_arena arena = {memory, 0};
    int64_t m = job->tiles.m;
    for (int k = 0; k < POWERS; k++)
        job->powers[k] = bt_arena_take(&arena, job->tiles.size, sizeof(double));
    job->result = bt_arena_take(&arena, job->tiles.size, sizeof(double));
    job->twin = bt_arena_take(&arena, job->tiles.size, sizeof(double));
    job->block = bt_arena_take(&arena, m * m, sizeof(double));
    job->vector = bt_arena_take(&arena, m, sizeof(double));
    job->weights = bt_arena_take(&arena, m, sizeof(double));
    job->rounding = bt_rounding_layout(&job->tiles, &arena);
    return arena.used;
}

static void swap(double **a, double **b) {
    double *kept = *a;
    *a = *b;
    *b = kept;
}

static double norm_of(few_blocks *job, const double *series) {
    return bt_tiles_norm(&job->tiles, series, job->vector);
}

/* Collective. After a cancelled product nothing that is held makes sense. */
static bool is_cancelled(const few_blocks *job) {
    return bt_check_cancelled(job->monitor, job->tiles.comm) != BTEXP_OK;
}

/* A generator's diagonal is half its norm, and shifting it would gain nothing. */
static const double least_shifted_share = 0.6;

static double choose_shift(const bt_problem *problem) {
    int64_t m = problem->u->rows;
    double mean = 0;
    for (int64_t i = 0; i < m; i++)
        mean += problem->time * problem->profile->head[i * (m + 1)] / (double)m;
    return fabs(mean) > problem->norm * least_shifted_share ? mean : 0;
}

/* Equal entries would round alike, and their errors add up. A similarity by random weights this
 * close to 1 makes them differ, and leaves the norms as they are. */
static const double spread_of_weights = 0x1p-10;

static btexp_status load(few_blocks *job, double *x) {
    const bt_tiles *tiles = &job->tiles;
    const bt_problem *problem = job->problem;
    int64_t m = tiles->m;
    for (int64_t i = 0; i < m; i++)
        job->weights[i] = 1 + spread_of_weights * bt_uniform(0, i);
    const double *of_column = job->weights + tiles->first_column;
    for (int h = 0; h < tiles->blocks; h++) {
        BT_TRY(btexp_series_fetch(problem->u, h, 1, job->block));
        for (int i = 0; i < tiles->rows; i++) {
            int64_t row = tiles->first_row + i;
            const double *from = job->block + row * m + tiles->first_column;
            double *to = x + bt_tile_row(tiles, h, i), of_row = job->weights[row];
            for (int j = 0; j < tiles->columns; j++)
                to[j] = problem->time * from[j] * (of_row / of_column[j]);
            int j = bt_tile_diagonal(tiles, i);
            if (h == 0 && j >= 0) {
                long double entry = (long double)from[j] + bt_residual_at(problem, row * (m + 1));
                to[j] = (double)(problem->time * entry - job->shift);
            }
        }
    }
    return BTEXP_OK;
}

/* 2^2200 takes every double out of range. */
static const double farthest_exponent = 2200;

static void store(const few_blocks *job, btexp_series *a) {
    const bt_tiles *tiles = &job->tiles;
    int64_t m = tiles->m;
    const double *of_column = job->weights + tiles->first_column;
    double least = job->problem->nonnegative ? 0 : -INFINITY;
    /* In two halves, since the power alone may leave the range where its product does not. */
    int exponent = (int)fmax(-farthest_exponent, fmin(job->exponent, farthest_exponent));
    double half = ldexp(1, exponent / 2), other_half = ldexp(1, exponent - exponent / 2);
    for (int h = 0; h < tiles->blocks; h++) {
        bool is_own = h >= a->first && h < a->first + a->count;
        double *block = is_own ? a->data + (h - a->first) * m * m : job->block;
        memset(block, 0, m * m * sizeof *block);
        for (int i = 0; i < tiles->rows; i++) {
            int64_t row = tiles->first_row + i;
            const double *from = job->result + bt_tile_row(tiles, h, i);
            double *to = block + row * m + tiles->first_column, of_row = job->weights[row];
            for (int j = 0; j < tiles->columns; j++) {
                double entry = from[j] * (of_column[j] / of_row) * half * other_half;
                to[j] = entry < least ? least : entry;
            }
        }
        bt_allreduce(tiles->comm, block, m * m, MPI_SUM);
    }
}

/* Rounding in one power reaches the next magnified by the lengths of rows and columns. */
static const double longest_scaled_line = 1.5;

/* The shift is put back before the squarings, as a factor that must stay far from the range's end.
 */
static const double largest_scaled_shift = 64;

static void form_powers(few_blocks *job) {
    const bt_tiles *tiles = &job->tiles;
    double **x = job->powers;
    double excess = fmax(bt_longest_line(&job->rounding, x[0]) / longest_scaled_line,
                         fabs(job->shift) / largest_scaled_shift);
    job->squarings = excess > 1 ? ilogb(excess) + 1 : 0;
    bt_tiles_scale(tiles, ldexp(1, -job->squarings), x[0]);
    bt_tiles_square(tiles, x[0], job->vector, x[1]);
    bt_tiles_multiply(tiles, x[1], x[0], 0, x[2]);
    bt_tiles_multiply(tiles, x[1], x[1], 0, x[3]);
}

/* Where these terms of the remainder are below rounding, the later ones are far below them. */
enum { REMAINDER_TERMS = 24 };

/* Bounds the terms past the degree by |X^k| <= |X^4|^(k / 4) |X^(k % 4)|. */
static double remainder_bound(const double *norms, double fraction) {
    double sum = 0, coefficient = 1;
    for (int k = 1; k <= DEGREE + REMAINDER_TERMS; k++) {
        int whole = k / POWERS;
        coefficient *= fraction / k;
        if (k > DEGREE)
            sum += coefficient * pow(norms[POWERS], whole) * norms[k % POWERS];
    }
    return sum;
}

/* In units of 2^-53: the polynomial's coefficients and sums, which every entry may share. */
static const double taylor_roundings = 3;

static void finish_scaling(few_blocks *job) {
    double norms[POWERS + 1] = {1};
    for (int k = 0; k < POWERS; k++)
        norms[k + 1] = norm_of(job, job->powers[k]);
    job->fraction = 1;
    while (remainder_bound(norms, job->fraction) > BT_UNIT_ROUNDOFF / 2 &&
           job->squarings < MOST_SQUARINGS) {
        job->fraction /= 2;
        job->squarings++;
    }
    job->bias = remainder_bound(norms, job->fraction) + taylor_roundings * BT_UNIT_ROUNDOFF;
}

/* sum = c[0] + c[1] X + c[2] X^2 + c[3] X^3 + top X^4 */
static void combine_powers(const few_blocks *job, const double *c, double top,
                           double *restrict sum) {
    const bt_tiles *tiles = &job->tiles;
    const double *x = job->powers[0], *x2 = job->powers[1], *x3 = job->powers[2],
                 *x4 = job->powers[3];
    for (int64_t at = 0; at < tiles->size; at++)
        sum[at] = top * x4[at] + c[3] * x3[at] + c[2] * x2[at] + c[1] * x[at];
    for (int i = 0; i < tiles->rows; i++)
        if (bt_tile_diagonal(tiles, i) >= 0)
            sum[bt_tile_row(tiles, 0, i) + bt_tile_diagonal(tiles, i)] += c[0];
}

static void sum_taylor_series(few_blocks *job) {
    double c[DEGREE + 1];
    long double coefficient = expl(ldexp(job->shift, -job->squarings));
    for (int k = 0; k <= DEGREE; k++) {
        job->coefficients[k] = coefficient;
        c[k] = (double)coefficient;
        coefficient = coefficient * job->fraction / (k + 1);
    }
    combine_powers(job, c + DEGREE - POWERS, c[DEGREE], job->result);
    for (int k = DEGREE - 2 * POWERS; k >= 0; k -= POWERS) {
        combine_powers(job, c + k, 0, job->twin);
        bt_tiles_multiply(&job->tiles, job->result, job->powers[POWERS - 1], 1, job->twin);
        swap(&job->result, &job->twin);
    }
}

/* Where equal entries round alike, a residual is the whole error, and leaves no room of itself. */
static const double residual_margin = 2;

/* The polynomial's rounding is taken as twice that of its term X^2 / 2, to stand for the higher
 * powers too, and this variance of each entry of X and of the sum. */
static const double entry_variance = 2;

/* Leaves the variance of the polynomial's rounding in place of X^3. */
static void account_for_taylor_series(few_blocks *job) {
    const double *x = job->powers[0], *sum = job->result;
    double *variance = job->powers[2];
    double of_x = job->fraction * exp(ldexp(job->shift, -job->squarings));
    double of_square = of_x * job->fraction;
    bt_square_variance(&job->rounding, x, job->powers[1], variance);
    for (int64_t at = 0; at < job->tiles.size; at++)
        variance[at] = of_square * of_square * variance[at] +
                       entry_variance * (of_x * of_x * x[at] * x[at] + sum[at] * sum[at]);
    bt_residual measured = bt_measure_polynomial(&job->rounding, x, job->coefficients, DEGREE, sum);
    bt_raise_variance(&job->tiles, measured, variance);
    job->bias += residual_margin * measured.largest / norm_of(job, sum);
}

/* Returns the norm of what is held. */
static double square_repeatedly(few_blocks *job) {
    double norm = norm_of(job, job->result);
    for (int k = 1; k <= job->squarings; k++) {
        double *square = job->powers[0];
        bt_monitor_task(job->monitor, "squaring", k - 1, job->squarings);
        bt_monitor_progress(job->monitor, 0);
        bt_tiles_square(&job->tiles, job->result, job->vector, square);
        double next_norm = norm_of(job, square);
        if (is_cancelled(job) || !isnormal(next_norm))
            return NAN;
        step *now = &job->steps[k];
        *now = (step){bt_measure_square(&job->rounding, job->result, square), ilogb(next_norm)};
        bt_tiles_scale(&job->tiles, ldexp(1, -now->exponent), square);
        swap(&job->result, &job->powers[0]);
        job->bias = 2 * job->bias + residual_margin * now->residual.largest / next_norm;
        job->log_worst_growth += log(2 * norm * norm / next_norm);
        job->exponent = 2 * job->exponent + now->exponent;
        norm = ldexp(next_norm, -now->exponent);
    }
    return norm;
}

/* Returns the norm of the twin's difference from the result. */
static double square_twin(few_blocks *job) {
    double *variance = job->powers[2];
    job->rounding.may_cancel = !job->problem->nonnegative;
    bt_aim_noise(&job->rounding, job->result);
    bt_add_noise(&job->rounding, variance, job->twin);
    for (int k = 1; k <= job->squarings; k++) {
        double *square = job->powers[0];
        bt_monitor_task(job->monitor, "checking", k - 1, job->squarings);
        bt_monitor_progress(job->monitor, 0);
        bt_tiles_square(&job->tiles, job->twin, job->vector, square);
        if (is_cancelled(job))
            return NAN;
        bt_square_variance(&job->rounding, job->twin, square, variance);
        bt_raise_variance(&job->tiles, job->steps[k].residual, variance);
        bt_add_noise(&job->rounding, variance, square);
        bt_tiles_scale(&job->tiles, ldexp(1, -job->steps[k].exponent), square);
        swap(&job->twin, &job->powers[0]);
    }
    for (int64_t at = 0; at < job->tiles.size; at++)
        job->twin[at] -= job->result[at];
    return norm_of(job, job->twin);
}

/* The twin is one sample of the error. See tests/methods/few_blocks for what this margin covers. */
static const double twin_margin = 4;

/* A twin further off than this no longer moves in proportion to its noise. */
static const double farthest_twin = 0.01;

/* Entries below 1e-154 get no noise, and may underflow. Growth by e^280 leaves that invisible. */
static const double largest_log_growth = 280;

static btexp_status exponentiate(few_blocks *job, btexp_series *a, bt_few_blocks_outcome *outcome) {
    BT_TRY(load(job, job->powers[0]));
    form_powers(job);
    BT_TRY(bt_check_cancelled(job->monitor, a->comm));
    finish_scaling(job);
    sum_taylor_series(job);
    BT_TRY(bt_check_cancelled(job->monitor, a->comm));
    account_for_taylor_series(job);
    memcpy(job->twin, job->result, job->tiles.size * sizeof(double));
    double norm = square_repeatedly(job);
    if (!(norm > 0 && job->log_worst_growth < largest_log_growth))
        return BTEXP_OK;
    double distance = square_twin(job) / norm;
    if (!(distance < farthest_twin))
        return BTEXP_OK;
    store(job, a);
    double log_norm = log(norm) + job->exponent * M_LN2;
    outcome->log_norm = log_norm - spread_of_weights;
    outcome->log_error = log_norm + log(twin_margin * distance / BT_NOISE_GAIN + job->bias);
    return BTEXP_OK;
}

/* Its cost over that of a pass on the contour. */
static double cost_in_passes(int m, bt_job_size size) {
    double n = (double)size.blocks, tiles = fmax(1, pow((double)m / LEAST_USEFUL_TILE, 2));
    return products_per_pair * n * n / fmin(size.ranks, tiles) /
           (survey_products + node_products * n / fmin(size.ranks, n));
}

static bool is_possible(const bt_problem *problem, bt_job_size size) {
    return size.blocks <= MOST_BLOCKS && problem->norm <= largest_norm &&
           bt_tiles_shape((int)size.blocks, problem->u->rows, size.ranks).size <= INT_MAX;
}

bool bt_few_blocks_chosen(const bt_problem *problem, bt_job_size size) {
    int m = problem->u->rows;
    return is_possible(problem, size) &&
           bt_take_route(BT_ROUTE_FEW_BLOCKS, m >= LEAST_ROWS && cost_in_passes(m, size) <= 1);
}

bool bt_few_blocks_worth_retry(const bt_problem *problem, bt_job_size size) {
    int m = problem->u->rows;
    return is_possible(problem, size) &&
           bt_take_route(BT_ROUTE_FEW_BLOCKS, m >= LEAST_ROWS_AFTER_MISS &&
                                                  cost_in_passes(m, size) <= passes_after_miss);
}

void bt_forecast_few_blocks(const bt_problem *problem, bt_job_size size, bt_forecast *forecast) {
    few_blocks job = {.tiles = bt_tiles_shape((int)size.blocks, problem->u->rows, size.ranks)};
    double n = (double)size.blocks, products = TAYLOR_PRODUCTS + 2 * log2(1 + problem->norm);
    forecast->work_bytes = (double)lay_out(&job, NULL);
    /* A product sends each factor along the grid's rows or columns. */
    forecast->sent_bytes = products *
                           (job.tiles.grid.shape.rows + job.tiles.grid.shape.columns - 2) * n *
                           (n + 1) / 2 * (double)problem->u->entries * sizeof(double);
}

btexp_status bt_exp_few_blocks(btexp_solver *solver, bt_buffer *buffer, const bt_problem *problem,
                               int64_t blocks, btexp_series *a, bt_few_blocks_outcome *outcome) {
    few_blocks job = {.problem = problem,
                      .monitor = &solver->monitor,
                      .tiles = bt_tiles_shape((int)blocks, a->rows, solver->ranks),
                      .shift = choose_shift(problem)};
    *outcome = (bt_few_blocks_outcome){0, INFINITY};
    size_t bytes = lay_out(&job, NULL);
    BT_TRY(bt_reserve_together(solver->comm, buffer, bytes, "squaring the blocks"));
    lay_out(&job, buffer->data);
    if (solver->ranks > 1) /* for the tiles' padding */
        memset(buffer->data, 0, bytes);
    bt_stage outer = bt_monitor_enter(&solver->monitor, BT_STAGE_EXPONENTIAL);
    bt_tiles_open(&job.tiles, solver->comm, job.monitor);
    btexp_status status = exponentiate(&job, a, outcome);
    bt_tiles_close(&job.tiles);
    bt_monitor_enter(&solver->monitor, outer);
    return status == BTEXP_OK ? bt_check_cancelled(job.monitor, solver->comm) : status;
}
