/* A question about first passages, from its checks to its answer. */
#include "core/entry.h"
#include "core/numbers.h"
#include "inversion/curve.h"

#include "models/fluid/inquiry.h"
#include <stdio.h>

/* Stages that nobody chose take about this long, at four nodes each; between these powers of two.
 */
static const double seconds_for_stages = 0.02;
enum { LEAST_LOG_STAGES = 6, MOST_LOG_STAGES = 12 };

/* At this s, whatever takes any time is left with a weight near 1 / s, or its root with noise. What
 * is smaller than the least is the trace of that weight. */
static const double instant = 1e100, least_at_once[] = {1e-70, 1e-40};

static btexp_status fill_at_once(const bt_inquiry *job, bt_figures figures) {
    const bt_walk *walk = &job->model->walk;
    if (job->model->has_clockless_phase) {
        bt_fluid_transform transform = bt_for_large_nodes(job->transform);
        return bt_inquiry_limit(job, &transform, instant, least_at_once[job->model->has_noise],
                                figures);
    }
    for (int64_t e = 0; e < bt_entry_count(&job->asked); e++) {
        double offset = job->transform.problem.queries[e / walk->phases].offset;
        int phase = (int)(e % walk->phases);
        bool heads_there =
            walk->variance[phase] > 0 || copysign(1, offset) * walk->rates[phase] < 0;
        figures.values[e] = heads_there && fabs(offset) * instant < BT_UNIT_ROUNDOFF;
        figures.errors[e] = 0;
    }
    return BTEXP_OK;
}

static btexp_status fill_for_ever(const bt_inquiry *job, bt_figures figures) {
    bt_fluid_transform transform = job->transform;
    transform.problem.forever = transform.problem.thorough = true;
    return bt_inquiry_limit(job, &transform, 0, BT_LEAST_PROBABILITY, figures);
}

static void name_place(const bt_inquiry *job, int time, int group, char *words, size_t size) {
    snprintf(words, size, "at level %.10g and horizon %.12g", job->question->levels.values[group],
             job->table.times[time]);
}

/* A horizon of 0 or INFINITY needs no stages, and its curve is its one value. */
static btexp_status add_erlang_curve(bt_inquiry *job, int longest) {
    btexp_answer *answer = job->answer;
    double horizon = job->table.times[longest];
    bool is_end = horizon == 0 || isinf(horizon);
    int64_t stages = is_end ? 1 : job->question->stages;
    if (stages == BTEXP_STAGES_CHOSEN)
        stages = 1 << bt_clamp(ilogb(seconds_for_stages / (4 * job->asked.laplace->node_seconds)),
                               LEAST_LOG_STAGES, MOST_LOG_STAGES);
    BT_TRY(btexp_series_create(answer->comm, stages, job->asked.groups.count,
                               job->asked.laplace->width, &answer->erlang_curve));
    BT_TRY(btexp_series_create(answer->comm, stages, 1, 1, &answer->erlang_times));
    btexp_series *times = answer->erlang_times, *curve = answer->erlang_curve;
    for (int64_t h = 0; h < times->count; h++)
        times->data[h] = horizon * ((double)(times->first + h + 1) / (double)stages);
    if (is_end) {
        for (int64_t e = 0; e < curve->count * curve->entries; e++)
            curve->data[e] = bt_figures_at(job, longest).values[e];
        return BTEXP_OK;
    }
    bt_fluid_transform transform = bt_for_large_nodes(job->transform);
    bt_question asked = job->asked;
    asked.laplace = &transform.laplace;
    return bt_erlang_curve(&asked, horizon, curve, &job->noise);
}

static btexp_status add_rows(const bt_inquiry *job, const char *name, const char *mixed_name,
                             int first, int count) {
    int levels = job->asked.groups.count;
    bt_figures figures;
    BT_TRY(bt_answer_add_figures(job->answer, name,
                                 (bt_dimensions){3, {count, levels, job->asked.laplace->width}},
                                 &figures));
    bt_copy_figures(count * bt_entry_count(&job->asked), bt_figures_at(job, first), figures);
    return bt_inquiry_add_mixed(job, mixed_name, (bt_dimensions){2, {count, levels}}, figures);
}

static btexp_status add_arrays(const bt_inquiry *job, int longest) {
    const bt_time_table *table = &job->table;
    btexp_answer *answer = job->answer;
    bt_list levels = job->question->levels;
    BT_TRY(add_rows(job, "probability", "mixed", 0, table->owed));
    BT_TRY(bt_answer_add(answer, "horizon", (bt_dimensions){1, {table->owed}}, table->times));
    BT_TRY(bt_answer_add(answer, "level", (bt_dimensions){1, {levels.count}}, levels.values));
    bt_figures at_horizon;
    BT_TRY(bt_answer_add_figures(answer, "at_horizon",
                                 (bt_dimensions){2, {levels.count, job->asked.laplace->width}},
                                 &at_horizon));
    bt_copy_figures(bt_entry_count(&job->asked), bt_figures_at(job, longest), at_horizon);
    int points = table->count - table->owed;
    if (points == 0)
        return BTEXP_OK;
    BT_TRY(add_rows(job, "curve", "curve_mixed", table->owed, points));
    return bt_answer_add(answer, "curve_time", (bt_dimensions){1, {points}},
                         table->times + table->owed);
}

/* The levels must lie between the target and the barrier, if there is one. */
static btexp_status check_geometry(const btexp_question *question) {
    bool has_floor = question->floor.kind != BTEXP_NO_BARRIER,
         has_ceiling = question->ceiling.kind != BTEXP_NO_BARRIER;
    if (question->levels.count == 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the question has no level");
    if (has_floor && has_ceiling)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "a passage takes %s or %s, not both: the target is the other end",
                       bt_option("floor"), bt_option("ceiling"));
    if (!has_floor && !has_ceiling)
        return BTEXP_OK;
    const char *name = has_floor ? "floor" : "ceiling";
    double barrier = has_floor ? question->floor.level : question->ceiling.level,
           target = question->target;
    if (has_floor ? barrier >= target : barrier <= target)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "the %s %.15g must lie %s the target %.15g, with the levels between them",
                       name, barrier, has_floor ? "below" : "above", target);
    for (int l = 0; l < question->levels.count; l++) {
        double level = question->levels.values[l];
        if (level < fmin(barrier, target) || level > fmax(barrier, target))
            return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                           "the level %.15g is not between the %s %.15g and the target %.15g",
                           level, name, barrier, target);
    }
    return BTEXP_OK;
}

static btexp_status pose(bt_inquiry *job) {
    const btexp_question *question = job->question;
    BT_TRY(check_geometry(question));
    BT_TRY(bt_inquiry_begin(job, question->levels.count));
    bt_query *queries = job->queries.data;
    bt_layer_problem problem = {.ends = {bt_end_at(question->floor, question->target),
                                         bt_end_at(question->ceiling, question->target)},
                                .count = question->levels.count,
                                .queries = queries};
    for (int l = 0; l < question->levels.count; l++) {
        double offset = bt_typed_difference(question->levels.values[l], question->target);
        /* On the target itself, a level is on the barrier's side of it. */
        queries[l] = (bt_query){BT_PASSAGE,
                                question->floor.kind != BTEXP_NO_BARRIER ? -fabs(offset) : offset};
    }
    double curve_end = 0;
    for (int time = 0; time < question->times.count; time++)
        if (isfinite(question->times.values[time]))
            curve_end = fmax(curve_end, question->times.values[time]);
    return bt_inquiry_pose(job, problem, job->solver->options.tails,
                           curve_end > 0 ? question->curve_points : 0, curve_end);
}

static btexp_status answer_passages(bt_inquiry *job) {
    BT_TRY(pose(job));
    BT_TRY(bt_inquiry_at_end(job, 0, fill_at_once));
    BT_TRY(bt_inquiry_at_end(job, INFINITY, fill_for_ever));
    BT_TRY(bt_invert_at_times(&job->asked, &job->table));
    int longest = 0;
    for (int time = 0; time < job->table.owed; time++)
        longest = job->table.times[time] > job->table.times[longest] ? time : longest;
    BT_TRY(add_arrays(job, longest));
    if (job->question->stages != 0)
        BT_TRY(add_erlang_curve(job, longest));

    btexp_report *report = &job->solver->report;
    const btexp_series *erlang_curve = job->answer->erlang_curve;
    bt_fluid_report(job->model, job->table.times[longest], erlang_curve ? erlang_curve->blocks : 0,
                    report);
    btexp_report_set_integer(report, "horizons", job->table.owed);
    btexp_report_set_integer(report, "levels", job->asked.groups.count);
    btexp_report_set_real(report, "target", job->question->target);
    bt_report_barriers(job->question, report);
    bt_inquiry_judge(job, name_place);
    return BTEXP_OK;
}

btexp_status btexp_fluid_passages(btexp_solver *solver, const btexp_fluid *model,
                                  const btexp_question *question, btexp_answer **answer) {
    *answer = NULL;
    BT_ENTER_ON(solver->comm);
    bt_inquiry job = {solver, model, .question = question};
    bt_solver_begin(solver);
    btexp_status status =
        question ? answer_passages(&job) : BT_FAIL(BTEXP_ERROR_ARGUMENT, "the question is NULL");
    return bt_inquiry_end(&job, status, answer);
}
