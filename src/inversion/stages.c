#include "inversion/stages.h"

#include "core/memory/limit.h"
#include "inversion/erlang.h"

/* A tilted pass is made for a value if it promises to gain this much. */
static const double worthwhile_gain = 8;

typedef struct {
    bt_erlang erlang;
    int64_t stages;
    btexp_series *blocks;
    bt_buffer last; /* the last of them */
} staging;

/* One pass, whose last block replaces the values that it betters. */
static btexp_status improve(staging *job, double log_radius, double *values, double *errors) {
    const bt_question *question = &job->erlang.question;
    const double *last = job->last.data;
    BT_TRY(bt_erlang_pass(&job->erlang, log_radius, job->stages, job->blocks));
    BT_TRY(btexp_series_fetch(job->blocks, job->stages - 1, 1, job->last.data));
    for (int64_t e = 0; e < bt_entry_count(question); e++) {
        double error = bt_error_at(job->erlang.errors[e], job->stages - 1);
        if (error < errors[e] && isfinite(last[e]))
            values[e] = fmin(fmax(last[e], 0), bt_ceiling_of(question, e)), errors[e] = error;
    }
    return BTEXP_OK;
}

static btexp_status invert_at(staging *job, const bt_question *question, double mean,
                              double *values, double *errors) {
    if (job->stages == 1)
        return bt_limit_values(question, 1 / mean, BT_LEAST_PROBABILITY, values, errors);
    int64_t entries = bt_entry_count(question);
    int rows = question->groups.count, columns = question->laplace->width;
    BT_TRY(bt_series_reserve(question->solver->comm, job->stages, rows, columns, &job->blocks));
    BT_TRY(bt_reserve_together(question->solver->comm, &job->last, entries * sizeof(double),
                               "the answer"));
    bt_erlang_release(&job->erlang);
    BT_TRY(bt_erlang_start(question, mean, job->stages, &job->erlang));
    for (int64_t e = 0; e < entries; e++)
        values[e] = 0,
        errors[e] = bt_is_zero(question, e, INFINITY) ? 0 : bt_ceiling_of(question, e);
    if (!question->relative)
        return improve(job, 0, values, errors);
    for (int64_t e = 0; e < entries; e++) {
        if (bt_judged_error(question, values[e], errors[e]) <= question->tolerance)
            continue;
        double hoped,
            log_radius = bt_best_log_radius(&job->erlang, e, job->stages - 1, job->stages, &hoped);
        if (worthwhile_gain * hoped < errors[e])
            BT_TRY(improve(job, log_radius, values, errors));
    }
    return BTEXP_OK;
}

/* With tails, the groups differ too much in size to share a pass. */
btexp_status bt_invert_at_erlang_times(const bt_question *question, int64_t stages,
                                       bt_time_table *table) {
    staging job = {.stages = stages};
    int parts = question->relative ? question->groups.count : 1;
    int64_t entries = bt_entry_count(question), in_part = entries / parts;
    btexp_status status = BTEXP_OK;
    for (int64_t step = 0; status == BTEXP_OK && step < (int64_t)table->count * parts; step++) {
        double mean = table->times[step / parts];
        bt_question part = parts > 1 ? bt_one_group(*question, (int)(step % parts)) : *question;
        bt_monitor_task(&question->solver->monitor, "inverting", step,
                        (int64_t)table->count * parts);
        if (mean > 0 && isfinite(mean))
            status = invert_at(&job, &part, mean, table->values + step * in_part,
                               table->errors + step * in_part);
    }
    bt_erlang_release(&job.erlang);
    btexp_series_destroy(job.blocks);
    bt_buffer_release(&job.last);
    return status;
}
