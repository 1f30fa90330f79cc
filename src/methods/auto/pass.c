#include "methods/auto/pass.h"

#include "core/arena.h"
#include "core/comm.h"
#include "core/elementary.h"
#include "kernels/sums.h"
#include "methods/auto/nodes.h"
#include <float.h>

/* Clears the negative entries that rounding left, if there should be none, and takes the norm. */
typedef struct {
    const bt_sum_kernels *kernels;
    int64_t entries, stretch;
    double least;
    double *sizes;
} settling;

static void settle(void *opaque, double *blocks, int64_t count) {
    const settling *s = opaque;
    int64_t period = s->stretch * s->entries, stretches = count / s->stretch;
    s->kernels->settle(blocks, period, stretches, s->least, s->sizes);
    s->kernels->settle(blocks + stretches * period, count % s->stretch * s->entries, 1, s->least,
                       s->sizes);
}

static double settled_norm(const settling *s, const btexp_series *a) {
    for (int64_t i = s->entries; i < s->stretch * s->entries; i++)
        s->sizes[i % s->entries] += s->sizes[i];
    bt_allreduce(a->comm, s->sizes, s->entries, MPI_SUM);
    return bt_block_norm(a->rows, s->sizes);
}

static size_t carve(bt_node_context *context, settling *s, char *base) {
    int64_t terms = bt_max(2, context->contour->head);
    int64_t careful_entries = context->contour->careful ? s->entries : 0;
    bt_arena arena = {.used = 0};
    arena.base = base;
    context->exact_head = bt_arena_take(&arena, terms * s->entries, sizeof(long double));
    context->head = bt_arena_take(&arena, terms * s->entries, sizeof(double));
    context->rests = bt_arena_take(&arena, careful_entries, sizeof(double));
    context->moments = bt_arena_take(&arena, careful_entries, sizeof(double));
    s->sizes = bt_arena_take(&arena, s->stretch * s->entries, sizeof(double));
    return arena.used;
}

/* T_j = time sum_{h >= j} U_h r^h over the head, and T_0 is shifted. Near r = 1 the blocks of T_0
 * cancel, so they are summed before r - 1 enters. */
static void make_head(const bt_node_context *context, const bt_problem *problem) {
    const bt_profile *profile = problem->profile;
    const bt_contour *contour = context->contour;
    int64_t entries = profile->u->entries;
    bool near_one = fabs(contour->log_radius) * contour->head < 1;
    long double weights[BT_LONGEST_HEAD];
    for (int h = 0; h < contour->head; h++)
        weights[h] = (near_one ? expm1l : expl)((long double)contour->log_radius * h);
    for (int64_t e = 0; e < entries; e++) {
        long double plain = contour->differenced ? context->exact_head[e] : 0, weighted = 0;
        for (int h = contour->head - 1; h >= 0; h--) {
            double entry = profile->head[h * entries + e];
            plain += near_one ? entry : 0;
            weighted += entry != 0 ? entry * weights[h] : 0;
            long double term = profile->time * (plain + weighted);
            if (h == 0 && e % (context->m + 1) == 0)
                term += (long double)profile->time * bt_residual_at(problem, e) - contour->shift;
            context->exact_head[h * entries + e] = term;
            context->head[h * entries + e] = (double)term;
        }
    }
}

static void measure_entries(const bt_node_context *context, const bt_profile *profile) {
    const bt_contour *contour = context->contour;
    int64_t turned = contour->differenced ? contour->used : contour->head;
    bt_profile_sum(profile, (bt_range){turned, contour->used}, contour->log_radius, false,
                   context->rests);
    bt_profile_sum(profile, (bt_range){1, turned}, contour->log_radius, true, context->moments);
}

static btexp_status sweep_nodes(btexp_solver *solver, bt_node_context *context,
                                bt_sweep_input input, btexp_series *output, int64_t blocks) {
    const bt_contour *contour = context->contour;
    double step = (double)contour->step;
    bt_sweep sweep = {.length = contour->length,
                      .points = contour->points,
                      .log_radius = contour->log_radius * step,
                      .turn = 0.25 / contour->points,
                      .log_gain = contour->shift,
                      .input_count = context->rest_role != BT_REST_ABSENT,
                      .output_count = 1,
                      .inputs = {input},
                      .outputs = {output},
                      .output_blocks = blocks,
                      .output_divisor = step,
                      .subdivision = (int)contour->step,
                      .live_angle = contour->live_angle * step};
    bt_set_node_function(&sweep, context);
    return bt_solver_sweep(solver, &sweep);
}

static btexp_status sweep_band(btexp_solver *solver, bt_band *band, bt_node_context *context,
                               bt_sweep_input input, btexp_series *a, settling *s) {
    const bt_contour *contour = context->contour;

    BT_TRY(bt_band_prepare(band, a, contour->window.end, contour->step));
    if (context->rest_role != BT_REST_ABSENT)
        bt_band_coarsen(band, context->kernel, input.series, input.used, &solver->monitor);
    input.series = &band->input;
    input.used = (bt_range){0, bt_coarse_blocks(contour->used, contour->step)};
    BT_TRY(sweep_nodes(solver, context, input, &band->output, band->output.blocks));
    bt_band_refine(band, context->kernel, a, contour->window, settle, s, &solver->monitor);
    return BTEXP_OK;
}

static btexp_status sweep_circle(btexp_solver *solver, bt_node_context *context,
                                 bt_sweep_input input, btexp_series *a, settling *s) {
    BT_TRY(sweep_nodes(solver, context, input, a, context->contour->window.end));
    bt_range own =
        bt_range_meet(context->contour->window, (bt_range){a->first, a->first + a->count});
    if (own.end > own.first)
        settle(s, a->data + (own.first - a->first) * a->entries, own.end - own.first);
    return BTEXP_OK;
}

/* The squares of smaller errors come near underflow. */
static const double least_squared_error = 1e-140;

static bt_outcome judge(const bt_contour *contour, const double *sums, double norm) {
    double nodes = (double)contour->points * (double)contour->length * (double)contour->step;
    double mean = sums[BT_SUM_OF_ERRORS] / nodes;
    double spread =
        mean > least_squared_error ? sqrt(sums[BT_SUM_OF_SQUARES] / nodes) : mean * sqrt(nodes);
    double skipped = exp(contour->log_floor);
    bt_outcome outcome = {.log_norm = log(norm), .live_fraction = sums[BT_LIVE_NODES] / nodes};
    outcome.typical = mean > least_squared_error && isfinite(spread)
                          ? sqrt(sums[BT_SUM_OF_TYPICAL_SQUARES] / nodes) / spread
                          : 1;
    outcome.log_rounding =
        contour->shift + log(spread + skipped) +
        bt_log_error_weight(contour->log_radius, contour->window, outcome.typical);
    outcome.log_error = bt_log_sum(outcome.log_rounding, bt_log_window_alias(contour));
    double peak = contour->shift + log(BT_ERROR_PEAK * mean + skipped);
    double growth = fmax(0, -contour->log_radius * (double)(contour->window.end - 1));
    outcome.log_block_error = bt_log_sum(peak, bt_log_block_alias(contour));
    outcome.log_noise =
        fmin(outcome.log_error, bt_log_sum(peak + growth, bt_log_window_alias(contour)));
    if (!isfinite(mean) || !isfinite(spread))
        outcome.log_rounding = outcome.log_error = outcome.log_block_error = INFINITY;
    else if (isinf(norm))
        outcome.overflowed = true, outcome.log_error = INFINITY;
    return outcome;
}

double bt_log_error_in(const bt_contour *contour, const bt_outcome *outcome, bt_range blocks) {
    double log_radius = contour->log_radius;
    double rounding = outcome->log_rounding -
                      bt_log_error_weight(log_radius, contour->window, outcome->typical) +
                      bt_log_error_weight(log_radius, blocks, outcome->typical);
    double worst_block = (double)(log_radius < 0 ? blocks.end - 1 : blocks.first);
    return bt_log_sum(rounding, bt_log_block_alias(contour) - log_radius * worst_block);
}

bt_outcome bt_outcome_without_contour(double log_norm, double log_error) {
    bool too_large = log_norm > log(DBL_MAX);
    bool overflowed = too_large && log_error < log_norm;
    log_error = too_large || isnan(log_error) ? INFINITY : log_error;
    return (bt_outcome){log_norm, log_error, log_error, log_error, log_error, 1, 1, overflowed};
}

btexp_status bt_run_pass(btexp_solver *solver, bt_auto_workspace *work, const bt_problem *problem,
                         const bt_contour *contour, btexp_series *a, bt_outcome *outcome) {
    const btexp_series *u = problem->u;

    bt_node_context context = {.contour = contour, .kernel = solver->options.kernel, .m = u->rows};
    settling s = {BT_PICK_TABLE(bt_sums, context.kernel), u->entries, bt_stretch_blocks(u->entries),
                  problem->nonnegative ? 0 : -INFINITY, NULL};
    BT_TRY(bt_agree(u->comm, bt_buffer_reserve(&work->pass, carve(&context, &s, NULL))));
    carve(&context, &s, work->pass.data);
    memset(s.sizes, 0, s.stretch * s.entries * sizeof(double));

    bt_sweep_input input = {u, {contour->head, contour->used}, problem->time};
    context.rest_role = contour->head < contour->used ? BT_REST_ADDED : BT_REST_ABSENT;
    if (contour->differenced) {
        bt_divide_difference(u, contour->used, contour->log_radius, a, context.exact_head,
                             context.exact_head + u->entries);
        input = (bt_sweep_input){a, {0, contour->used}, problem->time};
        context.rest_role = BT_REST_TIMES_CHORD;
    }
    make_head(&context, problem);
    if (contour->careful)
        measure_entries(&context, problem->profile);
    BT_TRY(contour->step > 1 ? sweep_band(solver, &work->band, &context, input, a, &s)
                             : sweep_circle(solver, &context, input, a, &s));
    bt_allreduce(u->comm, context.sums, BT_NODE_SUMS, MPI_SUM);
    *outcome = judge(contour, context.sums, settled_norm(&s, a));
    return BTEXP_OK;
}

void bt_forecast_pass(const bt_problem *problem, const bt_contour *contour, bt_job_size job,
                      bt_forecast *forecast) {
    int64_t entries = problem->u->entries;
    bt_sweep_size size = {.length = contour->length,
                          .input_entries = contour->head < contour->used ? entries : 0,
                          .output_entries = entries,
                          .points = contour->points,
                          .ranks = job.ranks,
                          .input_blocks = bt_ceil_div(contour->used, contour->step)};
    forecast->groups = size.groups =
        bt_choose_groups(size, problem->options->hosts, problem->options->groups, INFINITY);
    forecast->computed_blocks = contour->window.end;
    forecast->work_bytes = bt_sweep_memory(size);
    forecast->sent_bytes = bt_sweep_traffic(size);
    /* One rank needs strips too where the quotient stands in the result's place. */
    if (job.ranks == 1 && contour->differenced && contour->step == 1 && contour->points > 1)
        forecast->work_bytes += 2 * bt_slab_bytes(contour->length, entries, 1);
    if (contour->step > 1) /* the band's three coarse series */
        forecast->work_bytes +=
            3 * bt_slab_bytes(job.blocks, entries, job.ranks) / (double)contour->step;
}
