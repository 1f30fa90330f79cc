#include "models/fluid/inquiry.h"

#include "core/memory/limit.h"
#include "core/numbers.h"
#include "inversion/real_points.h"
#include "models/start.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Absolute, and relative: what double precision reaches with room to spare on ordinary models. */
static const double usual_tolerances[] = {1e-9, 1e-7};

enum { MOST_EXPLAINED = 4 };

/* A jump is blamed for a lack of nodes within this share of the time. */
static const double near_jump = 0.05;

double bt_typed_difference(double a, double b) {
    const double most_change = 1e-12;
    double difference = a - b;
    char digits[32];
    snprintf(digits, sizeof digits, "%.9e", difference);
    double typed = strtod(digits, NULL), change = fabs(typed - difference);
    bool is_rounding =
        change <= 2 * BT_UNIT_ROUNDOFF * (fabs(a) + fabs(b)) && change <= most_change * fabs(typed);
    return (a != 0 && b != 0 && is_rounding ? typed : difference) + 0.0;
}

bt_end bt_end_at(bt_barrier barrier, double anchor) {
    if (barrier.kind == BTEXP_NO_BARRIER)
        return (bt_end){BT_OPEN, INFINITY};
    return (bt_end){barrier.kind == BTEXP_ABSORBING ? BT_ABSORBING : BT_REFLECTING,
                    fabs(bt_typed_difference(barrier.level, anchor))};
}

/* The phase that is found at a late time: one that takes no time is never found. */
static btexp_status find_stationary_start(const bt_walk *walk, double *start) {
    BT_TRY(bt_stationary(walk->phases, walk->jumps, start));
    double sum = 0;
    for (int i = 0; i < walk->phases; i++)
        sum += start[i] *= walk->clock[i];
    if (!(sum > 0))
        return BT_FAIL(BTEXP_ERROR_INPUT, "there is no stationary start, as the model ends in "
                                          "phases that take no time; give a start vector");
    for (int i = 0; i < walk->phases; i++)
        start[i] /= sum;
    return BTEXP_OK;
}

btexp_status bt_inquiry_begin(bt_inquiry *job, int queries) {
    const btexp_question *question = job->question;
    MPI_Comm comm = job->solver->comm;
    if (question->times.count == 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the question has no time");
    for (int time = 0; time < question->times.count; time++)
        BT_TRY(bt_fluid_check(job->model, question->times.values[time], 0));
    BT_TRY(bt_answer_create(comm, &job->answer));
    BT_TRY(bt_reserve_together(comm, &job->queries, queries * sizeof(bt_query), "the question"));
    job->start_sum = 1;
    if (!question->has_start && !job->model->has_start)
        return BTEXP_OK;
    int m = job->model->walk.phases;
    bt_list given = question->has_start ? question->start : (bt_list){m, job->model->start};
    BT_TRY(bt_reserve_together(comm, &job->start, m * sizeof(double), "the start"));
    return bt_agree(
        comm, given.count > 0
                  ? bt_take_start(m, given.count, given.values, job->start.data, &job->start_sum)
                  : find_stationary_start(&job->model->walk, job->start.data));
}

static double tolerance_of(const bt_inquiry *job) {
    const bt_options *options = &job->solver->options;
    return bt_wanted_tolerance(options, usual_tolerances[options->tails]);
}

btexp_status bt_inquiry_pose(bt_inquiry *job, bt_layer_problem problem, bool relative,
                             int curve_points, double curve_end) {
    BT_TRY(bt_fluid_transform_make(job->solver, job->model, problem, relative, &job->transform));
    job->asked = (bt_question){job->solver,
                               &job->transform.laplace,
                               {.count = problem.count},
                               tolerance_of(job),
                               relative};
    bt_list owed = job->question->times;
    int count = owed.count + curve_points;
    size_t cells = count * bt_entry_count(&job->asked);
    BT_TRY(bt_reserve_together(job->solver->comm, &job->table_storage,
                               (count + 2 * cells) * sizeof(double) + cells, "the answer"));
    double *times = job->table_storage.data, *values = times + count;
    memcpy(times, owed.values, owed.count * sizeof(double));
    for (int point = 1; point <= curve_points; point++)
        times[owed.count + point - 1] =
            point < curve_points ? curve_end / curve_points * point : curve_end;
    job->table =
        (bt_time_table){count,           owed.count,     times,
                        values,          values + cells, (unsigned char *)(values + 2 * cells),
                        job->table.nodes};
    return BTEXP_OK;
}

btexp_status bt_inquiry_limit(const bt_inquiry *job, const bt_fluid_transform *variant, double s,
                              double least, bt_figures figures) {
    bt_question asked = job->asked;
    asked.laplace = &variant->laplace;
    return bt_limit_values(&asked, s, least, figures.values, figures.errors);
}

btexp_status bt_inquiry_at_end(bt_inquiry *job, double time,
                               btexp_status (*fill)(const bt_inquiry *job, bt_figures figures)) {
    for (int row = 0, first = -1; row < job->table.count; row++) {
        if (job->table.times[row] != time)
            continue;
        if (first < 0)
            BT_TRY(fill(job, bt_figures_at(job, first = row)));
        else
            bt_copy_figures(bt_entry_count(&job->asked), bt_figures_at(job, first),
                            bt_figures_at(job, row));
    }
    return BTEXP_OK;
}

static void explain_miss(const bt_inquiry *job, int time, int group, double error, bt_ending ending,
                         bt_place_namer *name_place) {
    btexp_report *report = &job->solver->report;
    char place[128];
    name_place(job, time, group, place, sizeof place);
    double when = job->table.times[time];
    bt_jump jump = job->asked.laplace->nearest_jump(job->asked.laplace, group, when);
    if (ending == BT_LIMIT_OF_NODES && fabs(jump.time - when) < near_jump * when)
        bt_report_warn(
            report,
            "the error %s may be %.1e: phase %d covers the distance in the time %.12g, where the "
            "distribution jumps, and the work allowed cannot resolve a time so near to that",
            place, error, jump.phase + 1, jump.time);
    else if (ending == BT_LIMIT_OF_NODES)
        bt_report_warn(report,
                       "the error %s may be %.1e: the distribution has finer detail in time than "
                       "the work allowed can resolve",
                       place, error);
    else if (ending == BT_LIMIT_OF_RIPPLES)
        bt_report_warn(report,
                       "the error %s may be %.1e: the phases are nearly periodic, and the work "
                       "allowed cannot rule out a ripple of that size",
                       place, error);
    else
        bt_report_warn(report, "the error %s may be %.1e: rounding allows no less%s", place, error,
                       job->asked.relative && isfinite(when)
                           ? " for a value so far below those at other times"
                           : "");
}

/* Between absorbing barriers, a mean is what is left of amounts as large as their distances. */
static double size_of_means(const bt_layer_problem *problem) {
    double size = 1;
    for (int direction = BT_DOWN; direction <= BT_UP; direction++)
        if (problem->ends[direction].kind == BT_ABSORBING)
            size = fmax(size, problem->ends[direction].distance);
    return size;
}

void bt_inquiry_judge(bt_inquiry *job, bt_place_namer *name_place) {
    const bt_time_table *table = &job->table;
    int width = job->asked.laplace->width;
    for (int64_t time = 0, first = 0; time < table->owed; time++)
        for (int group = 0; group < job->asked.groups.count; group++, first += width) {
            double worst = 0;
            bt_ending ending = BT_MET;
            for (int64_t at = first; at < first + width; at++) {
                double error = bt_judged_error(&job->asked, table->values[at], table->errors[at]);
                if (isinf(bt_ceiling_of(&job->asked, (int64_t)group * width)))
                    error = fmin(error, table->errors[at] / size_of_means(&job->transform.problem));
                if (!(error <= worst))
                    worst = isnan(error) ? INFINITY : error, ending = table->endings[at];
            }
            if (worst > job->asked.tolerance && ++job->missed <= MOST_EXPLAINED)
                explain_miss(job, (int)time, group, worst, ending, name_place);
            job->worst_error = fmax(job->worst_error, worst);
        }
}

btexp_status bt_inquiry_add_mixed(const bt_inquiry *job, const char *name, bt_dimensions dimensions,
                                  bt_figures figures) {
    if (!job->start.data)
        return BTEXP_OK;
    bt_figures mixed;
    BT_TRY(bt_answer_add_figures(job->answer, name, dimensions, &mixed));
    bt_mix_figures(dimensions.sizes[0] * (dimensions.count > 1 ? dimensions.sizes[1] : 1),
                   job->model->walk.phases, job->start.data, figures, mixed);
    return BTEXP_OK;
}

static btexp_status conclude(const bt_inquiry *job) {
    btexp_report *report = &job->solver->report;
    if (job->missed > MOST_EXPLAINED)
        bt_report_warn(report, "the tolerance is missed in %d more places",
                       job->missed - MOST_EXPLAINED);
    bt_report_start(job->start_sum, report);
    btexp_report_set_integer(report, "nodes", job->table.nodes);
    if (!job->solver->options.tails)
        btexp_report_set_real(report, "noise_floor", fmax(job->noise, job->worst_error));
    bt_report_verdict(report, tolerance_of(job), job->worst_error);
    if (!job->start.data)
        return BTEXP_OK;
    return bt_answer_add(job->answer, "start", (bt_dimensions){1, {job->model->walk.phases}},
                         job->start.data);
}

btexp_status bt_inquiry_end(bt_inquiry *job, btexp_status status, btexp_answer **answer) {
    if (status == BTEXP_OK)
        status = conclude(job);
    bt_buffer_release(&job->start);
    bt_buffer_release(&job->queries);
    bt_buffer_release(&job->table_storage);
    if (status != BTEXP_OK)
        btexp_answer_destroy(job->answer);
    *answer = status == BTEXP_OK ? job->answer : NULL;
    return bt_solver_end(job->solver, status);
}
