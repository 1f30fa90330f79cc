/* Tails. A pass at radius r errs by a multiple of M / r^h in block h, which is small beside the
 * blocks that the tilt makes largest. Passes are aimed at the last block that is still loose, and
 * each loose block keeps the value with the least error. */
#include "methods/auto/tails.h"

#include "context/verdict.h"
#include "core/comm.h"
#include "core/elementary.h"
#include "core/routes.h"
#include "methods/block_error.h"
#include "methods/direct/direct.h"
#include "methods/table.h"
#include <float.h>
#include <stdio.h>

/* Limits on work. After MOST_FAILURES passes without gain, a stride spans all that is left. */
enum { MOST_PASSES = 120, MOST_FAILURES = 8 };

/* An error this small leaves every block above BT_LEAST_JUDGED right to 1e-11. */
static const double negligible = 1e-301;

/* In flops: more than an ordinary solve allows, as nothing else can tighten these blocks. */
static const double direct_budget = 2e11;

typedef struct {
    bt_attempts *attempts;
    btexp_series *a, *errors;
    double accuracy;      /* a block is loose if its relative error may be larger */
    bt_range mass;        /* the blocks outside are negligible */
    double added_error;   /* by the blocks that later passes replaced */
    bool *uncounted;      /* this rank's replaced blocks that are not in that sum */
    bool short_of_memory; /* for the direct finish */
} tails;

static double block_size(const btexp_series *series, int64_t h) {
    return bt_block_norm(series->rows, series->data + (h - series->first) * series->entries);
}

static double *error_of(const tails *state, int64_t h) {
    return state->errors->data + (h - state->errors->first);
}

static bool is_loose(const tails *state, int64_t h) {
    double error = *error_of(state, h);
    return error > negligible &&
           error > state->accuracy * fmax(block_size(state->a, h), BT_LEAST_JUDGED);
}

static bt_range own_part(const tails *state, bt_range blocks) {
    return bt_range_meet(blocks, (bt_range){state->a->first, state->a->first + state->a->count});
}

/* The last loose block before `end`, or -1. */
static int64_t last_loose(const tails *state, int64_t end) {
    bt_range own = own_part(state, (bt_range){state->mass.first, end});
    while (own.end > own.first && !is_loose(state, own.end - 1))
        own.end--;
    double last = own.end > own.first ? (double)(own.end - 1) : -1;
    bt_allreduce(state->a->comm, &last, 1, MPI_MAX);
    return (int64_t)last;
}

static double error_in_pass(const bt_attempt *pass, int64_t h) {
    double log_error = pass->outcome.log_block_error - pass->contour.log_radius * (double)h;
    return log_error < log(negligible / 2) ? negligible / 2 : exp(log_error);
}

static void start_errors(const tails *state) {
    const bt_attempts *attempts = state->attempts;
    double whole = exp(attempts->best.outcome.log_error), left_out = exp(attempts->log_left_out);
    bt_range own = own_part(state, (bt_range){0, state->a->blocks});
    for (int64_t h = own.first; h < own.end; h++) {
        bool was_computed = h >= attempts->window.first && h < attempts->window.end;
        double error = was_computed ? error_in_pass(&attempts->best, h) : left_out;
        error = was_computed && whole < error ? whole : error;
        bool has_mass = h >= state->mass.first && h < state->mass.end;
        *error_of(state, h) = has_mass && error > negligible / 2 ? error : negligible / 2;
    }
    bt_series_zero(state->a, (bt_range){0, state->mass.first});
    bt_series_zero(state->a, (bt_range){state->mass.end, state->a->blocks});
}

/* Minus the least and the greatest of some blocks, so that one reduction serves both. */
static void widen(double *ends, int64_t h) {
    ends[0] = -(double)h > ends[0] ? -(double)h : ends[0];
    ends[1] = (double)h;
}

/* A smaller gain that leaves the block loose would only add to the estimate of the whole. */
static const double least_loose_gain = 30;

static bool replace_if_better(tails *state, int64_t h, const btexp_series *source, double error) {
    double size = block_size(source, h),
           gain = error <= state->accuracy * size ? 1 : least_loose_gain;
    if (!isfinite(size) || !(error < *error_of(state, h) / (error > negligible ? gain : 1)))
        return false;
    int64_t at = (h - source->first) * source->entries;
    memcpy(state->a->data + at, source->data + at, source->entries * sizeof(double));
    *error_of(state, h) = error;
    state->uncounted[h - source->first] = true;
    return true;
}

/* The blocks that this pass makes tight are final, so their share of the whole error is known: at
 * most their own figures, which each allow for a peak, and at most the pass's error among them. */
static void merge_pass(tails *state, const bt_attempt *pass, const btexp_series *candidate) {
    double sum = 0, ends[2] = {-INFINITY, -INFINITY};
    bt_range own = own_part(state, pass->contour.window);
    for (int64_t h = own.first; h < own.end; h++)
        if (is_loose(state, h) && replace_if_better(state, h, candidate, error_in_pass(pass, h)) &&
            !is_loose(state, h)) {
            state->uncounted[h - state->a->first] = false;
            sum += *error_of(state, h) / BT_ERROR_PEAK;
            widen(ends, h);
        }
    bt_allreduce(state->a->comm, &sum, 1, MPI_SUM);
    bt_allreduce(state->a->comm, ends, 2, MPI_MAX);
    if (sum > 0) {
        bt_range tight = {(int64_t)-ends[0], (int64_t)ends[1] + 1};
        state->added_error +=
            fmin(sum, exp(bt_log_error_in(&pass->contour, &pass->outcome, tight)));
    }
}

/* A pass serves both sides of its centre, so it is aimed this many deviations before the block. */
static const double lead_deviations = 2;

static btexp_status run_tilted_pass(tails *state, int64_t last, bool lead) {
    btexp_solver *solver = state->attempts->solver;
    bt_survey *survey = &state->attempts->survey;
    bt_majorant *majorant = &survey->majorant;
    bt_stage outer = bt_monitor_enter(&solver->monitor, BT_STAGE_PLAN);
    bt_majorant_start(majorant, majorant->profile, last + 1, 1);
    double log_radius = last > 0 ? bt_majorant_minimum(majorant, 1, (double)last).log_radius : 0;
    survey->width = bt_spectrum_width(majorant, log_radius);
    if (lead && last > 0)
        log_radius = bt_majorant_minimum(majorant, 1,
                                         fmax((double)last - lead_deviations / survey->width, 0.5))
                         .log_radius;
    double log_alias = bt_log_majorant(majorant, log_radius) - survey->excess +
                       log(BT_UNIT_ROUNDOFF * survey->width);
    bt_attempt pass = {.contour = bt_contour_at_radius(survey, log_radius, log_alias, false)};
    bt_monitor_enter(&solver->monitor, outer);

    btexp_series *candidate = state->attempts->work->candidate;
    BT_TRY(bt_run_pass(solver, state->attempts->work, state->attempts->problem, &pass.contour,
                       candidate, &pass.outcome));
    state->attempts->count++;
    merge_pass(state, &pass, candidate);
    return BTEXP_OK;
}

/* Where a pass gains nothing, the next is aimed further back, and further each time. */
static btexp_status run_tilted_passes(tails *state) {
    int64_t last = last_loose(state, state->mass.end), start = last, stride = 1;
    bool lead = true;
    for (int passes = 0, failures = 0; last >= 0 && passes < MOST_PASSES; passes++) {
        bt_monitor_task(&state->attempts->solver->monitor, "tails", start - last,
                        start - state->mass.first + 1);
        BT_TRY(run_tilted_pass(state, last, lead));
        int64_t next = last_loose(state, last + 1);
        if (next == last && lead) {
            lead = false;
            continue;
        }
        lead = next < last - 2;
        if (next == last) {
            stride = bt_max(2 * stride,
                            (last - state->mass.first) >> bt_max(0, MOST_FAILURES - ++failures));
            next = last_loose(state, last + 1 - bt_min(stride, bt_max(1, last / 2)));
        }
        last = next;
    }
    return BTEXP_OK;
}

static btexp_status finish_directly(tails *state) {
    btexp_solver *solver = state->attempts->solver;
    const bt_problem *problem = state->attempts->problem;
    int64_t blocks = last_loose(state, state->mass.end) + 1;
    if (blocks == 0 || !problem->nonnegative ||
        !bt_take_route(BT_ROUTE_DIRECT_FINISH, bt_direct_flops(problem, blocks) <= direct_budget))
        return BTEXP_OK;
    bt_solution direct;
    btexp_status status = bt_run_on_cut(state->attempts, &bt_method_direct, blocks, &direct);
    state->short_of_memory = status == BTEXP_ERROR_MEMORY;
    if (status != BTEXP_OK)
        return bt_unless_refusal(status);
    btexp_series *candidate = state->attempts->work->candidate;
    bt_series_copy(state->attempts->work->cut_result, 0, candidate);
    bt_range own = own_part(state, (bt_range){0, blocks});
    for (int64_t h = own.first; h < own.end; h++)
        if (is_loose(state, h))
            replace_if_better(state, h, candidate,
                              bt_entrywise_error(candidate, h, direct.entry_error));
    btexp_report_set_integer(&solver->report, "direct_blocks", blocks);
    return BTEXP_OK;
}

static int64_t report_loose(const tails *state) {
    double count = 0, ends[2] = {-INFINITY, -INFINITY};
    bt_range own = own_part(state, state->mass);
    for (int64_t h = own.first; h < own.end; h++)
        if (is_loose(state, h)) {
            count++;
            widen(ends, h);
        }
    bt_allreduce(state->a->comm, &count, 1, MPI_SUM);
    bt_allreduce(state->a->comm, ends, 2, MPI_MAX);
    btexp_report *report = &state->attempts->solver->report;
    double span = (double)state->attempts->span;

    if (count == 0)
        return 0;
    char reason[160];
    if (state->short_of_memory)
        snprintf(reason, sizeof reason, BT_SHORT_OF_MEMORY, state->attempts->wanted_bytes / 1e6);
    else
        snprintf(reason, sizeof reason, "tilting cannot reach them, and the direct method %s",
                 state->attempts->problem->nonnegative ? "is too slow or does no better"
                                                       : "takes no signed input");
    bt_report_warn(report,
                   "%.0f blocks from %.0f to %.0f are loose, with a relative error that may "
                   "pass %.2g (see block_error): %s",
                   count, -ends[0] * span, ends[1] * span, state->accuracy, reason);
    return (int64_t)count;
}

/* Beside a smaller norm, the figures of negligible blocks would swamp the estimate. */
static const double least_summed_norm = 1e-280;

/* The first pass's error still bounds the blocks that were kept. */
static double total_error(const tails *state, double first_error) {
    const bt_attempts *attempts = state->attempts;
    double sums[2] = {0, 0};
    bt_range own = own_part(state, state->mass);
    for (int64_t h = own.first; h < own.end; h++) {
        sums[0] += *error_of(state, h);
        sums[1] += state->uncounted[h - state->a->first] ? *error_of(state, h) : 0;
    }
    bt_allreduce(state->a->comm, sums, 2, MPI_SUM);
    double norm = exp(attempts->best.outcome.log_norm) / (1 + first_error);
    if (!(norm > least_summed_norm))
        return first_error;
    return fmin(sums[0] / norm, first_error + (state->added_error + sums[1]) / norm);
}

/* Blocks that are set to zero must not count beside the whole either: e^-45 is far below 2^-53.
 * Below e^-750 there are no doubles. */
static const double log_dropped_share = -45, log_below_doubles = -750;

btexp_status bt_sharpen_tails(bt_attempts *attempts, double accuracy, bt_solution *solution) {
    bt_auto_workspace *work = attempts->work;
    btexp_series *a = attempts->a;
    BT_TRY(bt_series_reserve(a->comm, a->blocks, 1, 1, &work->block_error));
    BT_TRY(bt_series_reserve(a->comm, a->blocks, a->rows, a->columns, &work->candidate));
    BT_TRY(bt_agree(a->comm, bt_buffer_reserve(&work->uncounted, a->count * sizeof(bool))));
    tails state = {attempts, a, work->block_error, accuracy, .uncounted = work->uncounted.data};
    const bt_profile *profile = attempts->problem->profile;
    bt_majorant_start(&attempts->survey.majorant, profile, a->blocks, 1);
    double log_dropped =
        fmax(log_below_doubles,
             fmin(log(negligible / 4), attempts->best.outcome.log_norm + log_dropped_share));
    state.mass = (bt_range){0, profile->support == 1 ? 1 : a->blocks};
    if (profile->support > 1 && profile->norm < BT_MAJORANT_ROUGH_NORM)
        state.mass = bt_majorant_mass_closely(&attempts->survey.majorant, log_dropped);

    memset(state.uncounted, 0, a->count * sizeof(bool));
    start_errors(&state);
    attempts->survey.first = state.mass.first;
    BT_TRY(run_tilted_passes(&state));
    BT_TRY(finish_directly(&state));
    solution->loose_blocks = report_loose(&state);
    solution->error = total_error(&state, solution->error);
    solution->block_error = work->block_error;
    return BTEXP_OK;
}
