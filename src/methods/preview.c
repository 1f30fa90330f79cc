/* Plans from the leading blocks of an input. */
#include "core/comm.h"
#include "core/entry.h"
#include "methods/plan.h"
#include "methods/table.h"
#include <btexp/memory.h>
#include <btexp/preview.h>

/* 32 MiB, which is read in a moment. */
enum { MOST_ENTRIES = 1 << 22 };

/* Far below the rounding of a result of norm 1. */
static const double negligible_tail = 1e-19;

/* Where this many times the input fits, nothing is read ahead of the solve. */
static const double ample_shares = 64;

/* Several ranks are said to need more than one only beyond this ratio. */
static const double notably_more = 1.05;

typedef struct {
    btexp_solver *solver;
    bt_options options;
    btexp_input *input;
    bt_job_size size;
    int64_t entries, stored, read;
} preview;

static preview preview_of(btexp_solver *solver, btexp_input *input, int64_t blocks, int ranks) {
    preview job = {.solver = solver, .options = solver->options, .input = input};
    job.size = (bt_job_size){blocks ? blocks : btexp_input_blocks(input), ranks};
    job.entries = (int64_t)btexp_input_rows(input) * btexp_input_columns(input);
    job.stored = bt_min(job.size.blocks, btexp_input_blocks(input));
    job.read = bt_min(job.stored, bt_max(2, MOST_ENTRIES / job.entries));
    return job;
}

/* Whether the last quarter of what was read still counts in a double. */
static bool tail_goes_on(const btexp_series *leading, double time) {
    double sum = 0;
    for (int64_t at = bt_max(0, leading->blocks * 3 / 4 - leading->first) * leading->entries;
         at < leading->count * leading->entries; at++)
        sum += fabs(leading->data[at]);
    bt_allreduce(leading->comm, &sum, 1, MPI_MAX);
    return sum * fabs(time) > negligible_tail;
}

/* A plan takes unread blocks for zeros, and the default method then drops most of the window.
 * So plan a model that is `scale` times shorter, in which the leading blocks are the whole input,
 * on few ranks so that fixed costs stay small; and take its figures if they are the larger. */
static btexp_status allow_for_tail(const preview *job, const btexp_series *leading,
                                   bt_forecast *forecast) {
    bt_options options = job->options;
    options.groups = forecast->groups;
    double scale = (double)job->stored / (double)job->read, ranks = job->size.ranks;
    bt_job_size few = {llround((double)job->size.blocks / scale),
                       (int)bt_min(job->size.ranks, 2 * (int64_t)options.groups)};
    bt_problem problem;
    bt_forecast model = {0};
    BT_TRY(bt_problem_make(job->solver, &options, leading, &problem));
    BT_TRY(bt_method_of(&options)->plan(job->solver, &problem, few, &model));
    double more = bt_forecast_bytes(&model, job->entries, few) * scale * few.ranks / ranks -
                  bt_forecast_bytes(forecast, job->entries, job->size);
    if (more <= 0)
        return BTEXP_OK;
    double leaving = few.ranks > 1 ? (1 - 1 / ranks) / (1 - 1.0 / few.ranks) : 1;
    forecast->work_bytes += more;
    forecast->sent_bytes = model.sent_bytes * scale * leaving;
    forecast->computed_blocks = llround((double)model.computed_blocks * scale);
    forecast->nodes.points = model.nodes.points;
    forecast->nodes.length = llround((double)model.nodes.length * scale);
    forecast->nodes.log_radius = model.nodes.log_radius / scale;
    return BTEXP_OK;
}

static btexp_status plan_from(const preview *job, const btexp_series *leading,
                              bt_forecast *forecast) {
    BT_TRY(bt_solver_check_series(job->solver, leading, "the input"));
    BT_TRY(bt_plan(job->solver, &job->options, leading, job->size, forecast));
    /* A transform that is pruned to a narrow band needs little, however long the window is. */
    bool window_counts = forecast->nodes.band_step == 1;
    if (job->read < job->stored && window_counts && tail_goes_on(leading, job->options.time))
        return allow_for_tail(job, leading, forecast);
    return BTEXP_OK;
}

static btexp_status read_and_plan(const preview *job, bt_forecast *forecast) {
    btexp_series *leading = NULL;
    BT_TRY(btexp_input_read(job->input, job->read, &leading));
    bt_solver_begin(job->solver);
    btexp_status status = plan_from(job, leading, forecast);
    btexp_series_destroy(leading);
    return status;
}

btexp_status btexp_plan_input(btexp_solver *solver, btexp_input *input, int64_t blocks, int ranks) {
    BT_ENTER_ON(solver->comm);
    preview job = preview_of(solver, input, blocks, ranks);
    job.options = bt_plan_options(solver, ranks);
    bt_forecast forecast;
    BT_TRY(read_and_plan(&job, &forecast));
    bt_report_forecast(solver, &forecast, job.entries, job.size);
    btexp_report_set_integer(&solver->report, "blocks_read", job.read);
    return bt_solver_end(solver, BTEXP_OK);
}

/* What each of `ranks` ranks would still have to take. */
static double bytes_needed(preview job, int ranks) {
    job.size.ranks = ranks;
    /* Left to itself, the solver falls back on one group, which needs the least. */
    job.options.groups = (int)bt_max(1, job.options.groups);
    bt_forecast forecast;
    /* Leading blocks may have a fault that the whole has not; U and A must fit in any case. */
    if (read_and_plan(&job, &forecast) != BTEXP_OK)
        forecast.work_bytes = 0;
    return bt_forecast_bytes(&forecast, job.entries, job.size);
}

btexp_status btexp_check_exp_memory(btexp_solver *solver, btexp_input *input, int64_t blocks) {
    BT_ENTER_ON(solver->comm);
    preview job = preview_of(solver, input, blocks, solver->ranks);
    const char *what = "the solve";
    double share = bt_slab_bytes(job.size.blocks, job.entries, solver->ranks);
    if (btexp_memory_check(solver->comm, ample_shares * share, what) == BTEXP_OK)
        return BTEXP_OK;
    double need = bytes_needed(job, solver->ranks);
    if (btexp_memory_check(solver->comm, need, what) == BTEXP_OK)
        return BTEXP_OK;
    /* The refusal advises a rank count, which must allow for buffers that one rank goes without. */
    double need_of_two = solver->ranks == 1 ? 2 * bytes_needed(job, 2) : 0;
    if (need_of_two > notably_more * need) {
        need = need_of_two;
        what = "with the buffers for several ranks, the solve";
    }
    return btexp_memory_check(solver->comm, need, what);
}
