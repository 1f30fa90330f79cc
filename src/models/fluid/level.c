/* A question about the law of the level, from its checks to its answer. */
#include "core/entry.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "inversion/stages.h"
#include "models/fluid/classes.h"
#include "models/fluid/inquiry.h"
#include <stdio.h>
#include <string.h>

/* The queries that follow the thresholds. The mean is put together from the last three. */
enum { AT_FLOOR, AT_CEILING, ALIVE, RISE, FALL, OTHER_QUERIES };

/* The stationary law is the one at an exponential time of a rate far below any in the model. What
 * is still shrinking between these two rates belongs to the start, and is no part of it. */
static const double late_rates[] = {0x1p-600, 0x1p-700}, shrinking = 0x1p-50;

/* The answer's arrays, while the inversions fill them. */
typedef struct {
    bt_figures above, at_floor, at_ceiling, mean, by_phase;
} law_arrays;

static btexp_status check_geometry(const btexp_question *question) {
    bt_barrier floor = question->floor, ceiling = question->ceiling;
    bool has_floor = floor.kind != BTEXP_NO_BARRIER, has_ceiling = ceiling.kind != BTEXP_NO_BARRIER;
    if (question->thresholds.count == 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the question has no threshold");
    if (has_floor && has_ceiling && ceiling.level <= floor.level)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the ceiling %.15g must lie above the floor %.15g",
                       ceiling.level, floor.level);
    bool too_low = has_floor && question->origin < floor.level;
    if (too_low || (has_ceiling && question->origin > ceiling.level))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "the level starts at %.15g, %s %.15g; %s sets where it starts",
                       question->origin, too_low ? "below the floor" : "above the ceiling",
                       too_low ? floor.level : ceiling.level, bt_option("origin"));
    return BTEXP_OK;
}

/* From a phase that takes time, nothing has happened yet. */
static double value_at_start(const bt_layer_problem *problem, bt_query query, int phase) {
    if (query.kind != BT_AT_FLOOR && query.kind != BT_AT_CEILING && query.kind != BT_ABOVE &&
        query.kind != BT_ALIVE)
        return 0;
    const bt_walk *walk = problem->walk;
    bool absorbed = false, there[2];
    for (int direction = BT_DOWN; direction <= BT_UP; direction++) {
        bt_end end = problem->ends[direction];
        double outward = direction == BT_UP ? walk->rates[phase] : -walk->rates[phase];
        bool noisy = walk->variance[phase] > 0;
        there[direction] = end.distance == 0 && (end.kind == BT_REFLECTING || noisy || outward > 0);
        absorbed |= there[direction] && end.kind == BT_ABSORBING;
    }
    if (query.kind == BT_AT_FLOOR || query.kind == BT_AT_CEILING)
        return there[query.kind == BT_AT_CEILING];
    return !absorbed && (query.kind == BT_ALIVE || query.offset < 0);
}

/* What happens in no time: the model stops in its first phase that takes any. */
static btexp_status follow_clockless_phases(const bt_inquiry *job, bt_figures figures) {
    const bt_walk *walk = &job->model->walk;
    size_t m = walk->phases;
    bt_buffer storage = {0};
    BT_TRY(bt_reserve_together(job->solver->comm, &storage, (m + 3) * m * sizeof(double),
                               "the law at time 0"));
    double *jumps = storage.data, *outflow = jumps + m * m, *rates = outflow + m,
           *variance = rates + m;
    for (size_t i = 0; i < m; i++)
        if (walk->clock[i] == 0) {
            memcpy(jumps + i * m, walk->jumps + i * m, m * sizeof(double));
            outflow[i] = walk->outflow[i], rates[i] = walk->rates[i],
            variance[i] = walk->variance[i];
        }
    bt_fluid_transform transform = job->transform;
    transform.problem.walk = &(bt_walk){walk->phases, jumps, outflow, rates, variance, walk->clock};
    transform.problem.thorough = true;
    btexp_status status = bt_inquiry_limit(job, &transform, 1, BT_LEAST_PROBABILITY, figures);
    bt_buffer_release(&storage);
    return status;
}

static btexp_status fill_at_once(const bt_inquiry *job, bt_figures figures) {
    const bt_layer_problem *problem = &job->transform.problem;
    if (job->model->has_clockless_phase)
        BT_TRY(follow_clockless_phases(job, figures));
    int m = problem->walk->phases, width = job->asked.laplace->width;
    for (int64_t e = 0; e < bt_entry_count(&job->asked); e++) {
        int phase = (int)(e % width / (width / m));
        if (problem->walk->clock[phase] == 0)
            continue;
        bool stays = !problem->by_phase || e % m == phase;
        figures.values[e] = stays ? value_at_start(problem, problem->queries[e / width], phase) : 0;
        figures.errors[e] = 0;
    }
    return BTEXP_OK;
}

static btexp_status compare_late_rates(const bt_inquiry *job, bt_figures figures,
                                       bt_figures earlier) {
    bt_fluid_transform transform = job->transform;
    transform.problem.forever = transform.problem.thorough = true;
    BT_TRY(bt_inquiry_limit(job, &transform, late_rates[0], BT_LEAST_PROBABILITY, earlier));
    BT_TRY(bt_inquiry_limit(job, &transform, late_rates[1], BT_LEAST_PROBABILITY, figures));
    const bt_end *ends = transform.problem.ends;
    bool all_recur = bt_is_irreducible(job->model) && ends[BT_DOWN].kind != BT_ABSORBING &&
                     ends[BT_UP].kind != BT_ABSORBING &&
                     isfinite(job->model->best_pace[BT_DOWN][0] + job->model->best_pace[BT_UP][0]);
    for (int64_t e = 0; e < bt_entry_count(&job->asked); e++)
        if (figures.values[e] < shrinking * earlier.values[e]) {
            figures.errors[e] = all_recur ? figures.values[e] : 0;
            figures.values[e] = 0;
        } else {
            figures.errors[e] += fabs(figures.values[e] - earlier.values[e]);
        }
    return BTEXP_OK;
}

static btexp_status fill_for_ever(const bt_inquiry *job, bt_figures figures) {
    int64_t entries = bt_entry_count(&job->asked);
    bt_buffer earlier = {0};
    BT_TRY(bt_reserve_together(job->solver->comm, &earlier, 2 * entries * sizeof(double),
                               "the stationary law"));
    btexp_status status = compare_late_rates(
        job, figures, (bt_figures){earlier.data, (double *)earlier.data + entries});
    bt_buffer_release(&earlier);
    return status;
}

static void name_place(const bt_inquiry *job, int time, int group, char *words, size_t size) {
    static const char *const others[] = {
        [BT_AT_FLOOR] = "of the mass at the floor", [BT_AT_CEILING] = "of the mass at the ceiling"};
    const bt_query *query = job->transform.problem.queries + group;
    if (query->kind == BT_ABOVE)
        snprintf(words, size, "above %.10g at time %.12g", job->question->thresholds.values[group],
                 job->table.times[time]);
    else
        snprintf(words, size, "%s at time %.12g",
                 query->kind <= BT_AT_CEILING ? others[query->kind] : "of the mean",
                 job->table.times[time]);
}

/* Fills the table for some of the queries. */
static btexp_status solve(bt_inquiry *job, bt_layer_problem problem, int first, int end,
                          bool relative) {
    problem.queries += first;
    problem.count = end - first;
    BT_TRY(bt_inquiry_pose(job, problem, relative, 0, 0));
    BT_TRY(bt_inquiry_at_end(job, 0, fill_at_once));
    BT_TRY(bt_inquiry_at_end(job, INFINITY, fill_for_ever));
    int64_t stages = job->question->stages;
    BT_TRY(stages > 0 ? bt_invert_at_erlang_times(&job->asked, stages, &job->table)
                      : bt_invert_at_times(&job->asked, &job->table));
    bt_inquiry_judge(job, name_place);
    return BTEXP_OK;
}

/* So many groups of the table, from this one on, at every time. */
static void take_groups(const bt_inquiry *job, int first, int count, bt_figures target) {
    int64_t width = job->asked.laplace->width;
    for (int time = 0; time < job->table.count; time++)
        bt_copy_figures(count * width, bt_figures_from(bt_figures_at(job, time), first * width),
                        bt_figures_from(target, time * width * count));
}

/* origin P[alive] + rise - fall, from the table's last three groups. */
static void take_mean(const bt_inquiry *job, bt_figures mean) {
    const bt_end *ends = job->transform.problem.ends;
    bool may_be_absorbed = ends[BT_DOWN].kind == BT_ABSORBING || ends[BT_UP].kind == BT_ABSORBING;
    int64_t m = job->asked.laplace->width;
    double origin = job->question->origin;
    for (int64_t at = 0; at < job->table.count * m; at++) {
        bt_figures alive = bt_figures_from(bt_figures_at(job, at / m),
                                           bt_entry_count(&job->asked) - 3 * m + at % m);
        double base = origin * (may_be_absorbed ? alive.values[0] : 1), rise = alive.values[m],
               fall = alive.values[2 * m];
        mean.values[at] = base + (rise - fall);
        mean.errors[at] = (may_be_absorbed ? fabs(origin) * alive.errors[0] : 0) + alive.errors[m] +
                          alive.errors[2 * m] +
                          (rise + fall > 0 ? 2 * BT_UNIT_ROUNDOFF * (fabs(base) + rise + fall) : 0);
    }
}

/* Tails are for the probabilities, so the mean then has an inversion of its own. */
static btexp_status fill_arrays(bt_inquiry *job, bt_layer_problem problem, law_arrays arrays) {
    int thresholds = job->question->thresholds.count;
    bool tails = job->solver->options.tails;
    BT_TRY(solve(job, problem, 0, thresholds + (tails ? ALIVE : OTHER_QUERIES), tails));
    take_groups(job, 0, thresholds, arrays.above);
    take_groups(job, thresholds + AT_FLOOR, 1, arrays.at_floor);
    take_groups(job, thresholds + AT_CEILING, 1, arrays.at_ceiling);
    if (tails)
        BT_TRY(solve(job, problem, thresholds + ALIVE, thresholds + OTHER_QUERIES, false));
    take_mean(job, arrays.mean);
    problem.by_phase = job->question->by_phase;
    if (problem.by_phase) {
        BT_TRY(solve(job, problem, 0, thresholds, tails));
        take_groups(job, 0, thresholds, arrays.by_phase);
    }
    return BTEXP_OK;
}

static btexp_status add_arrays(const bt_inquiry *job, law_arrays *arrays) {
    btexp_answer *answer = job->answer;
    bt_list times = job->question->times, thresholds = job->question->thresholds;
    int64_t k = times.count, y = thresholds.count, m = job->model->walk.phases;
    BT_TRY(bt_answer_add_figures(answer, "above", (bt_dimensions){3, {k, y, m}}, &arrays->above));
    BT_TRY(bt_answer_add(answer, "time", (bt_dimensions){1, {k}}, times.values));
    BT_TRY(bt_answer_add(answer, "threshold", (bt_dimensions){1, {y}}, thresholds.values));
    BT_TRY(
        bt_answer_add_figures(answer, "at_floor", (bt_dimensions){2, {k, m}}, &arrays->at_floor));
    BT_TRY(bt_answer_add_figures(answer, "at_ceiling", (bt_dimensions){2, {k, m}},
                                 &arrays->at_ceiling));
    BT_TRY(bt_answer_add_figures(answer, "mean", (bt_dimensions){2, {k, m}}, &arrays->mean));
    if (job->question->by_phase)
        BT_TRY(bt_answer_add_figures(answer, "above_by_phase", (bt_dimensions){4, {k, y, m, m}},
                                     &arrays->by_phase));
    return BTEXP_OK;
}

static btexp_status add_mixed(const bt_inquiry *job, law_arrays arrays) {
    bt_dimensions times = {1, {job->question->times.count}};
    BT_TRY(bt_inquiry_add_mixed(
        job, "mixed", (bt_dimensions){2, {times.sizes[0], job->question->thresholds.count}},
        arrays.above));
    BT_TRY(bt_inquiry_add_mixed(job, "mixed_at_floor", times, arrays.at_floor));
    BT_TRY(bt_inquiry_add_mixed(job, "mixed_at_ceiling", times, arrays.at_ceiling));
    return bt_inquiry_add_mixed(job, "mixed_mean", times, arrays.mean);
}

static btexp_status answer_law(bt_inquiry *job) {
    const btexp_question *question = job->question;
    int thresholds = question->thresholds.count;
    BT_TRY(check_geometry(question));
    BT_TRY(bt_inquiry_begin(job, thresholds + OTHER_QUERIES));
    bt_query *queries = job->queries.data;
    for (int y = 0; y < thresholds; y++)
        queries[y] = (bt_query){
            BT_ABOVE, bt_typed_difference(question->thresholds.values[y], question->origin)};
    for (int other = 0; other < OTHER_QUERIES; other++)
        queries[thresholds + other] = (bt_query){BT_AT_FLOOR + other, 0};
    bt_layer_problem problem = {.ends = {bt_end_at(question->floor, question->origin),
                                         bt_end_at(question->ceiling, question->origin)},
                                .queries = queries};
    double latest = 0;
    for (int time = 0; time < question->times.count; time++)
        latest = fmax(latest, question->times.values[time]);
    BT_TRY(bt_agree(job->solver->comm,
                    bt_check_closed_classes(job->model, problem.ends, isinf(latest))));

    law_arrays arrays = {0};
    BT_TRY(add_arrays(job, &arrays));
    BT_TRY(fill_arrays(job, problem, arrays));
    btexp_report *report = &job->solver->report;
    bt_fluid_report(job->model, latest, bt_max(question->stages, 0), report);
    btexp_report_set_integer(report, "times", question->times.count);
    btexp_report_set_integer(report, "thresholds", thresholds);
    btexp_report_set_real(report, "origin", question->origin);
    bt_report_barriers(question, report);
    return add_mixed(job, arrays);
}

btexp_status btexp_fluid_level(btexp_solver *solver, const btexp_fluid *model,
                               const btexp_question *question, btexp_answer **answer) {
    *answer = NULL;
    BT_ENTER_ON(solver->comm);
    bt_inquiry job = {solver, model, .question = question};
    bt_solver_begin(solver);
    btexp_status status =
        question ? answer_law(&job) : BT_FAIL(BTEXP_ERROR_ARGUMENT, "the question is NULL");
    return bt_inquiry_end(&job, status, answer);
}
