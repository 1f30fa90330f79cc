#include "inversion/fixed.h"

#include "core/arena.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "inversion/placing.h"
#include "inversion/serving.h"
#include <stdlib.h>
#include <string.h>

/* The work allowed, by the transform's rough cost: for a line, and for all lines before the rest
 * get the least. The fewest nodes resolve a jump a few percent away; the most, one at 0.01%. */
static const double seconds_for_line = 30, seconds_for_all = 120;
enum { LEAST_ALLOWED = 2048, MOST_ALLOWED = 1 << 20 };

/* What a curve may take beyond the lines that are needed anyway. */
static const double seconds_for_curve = 2e-3;
enum { MOST_FOR_CURVE = 1024, LEAST_FOR_CURVE = 64 };

typedef struct {
    const bt_question *asked;
    bt_time_table *table;
    bt_real_table real_points;
    bt_service service;  /* its arrays serve every line */
    int *order;          /* of the times, rising */
    int64_t curve_nodes; /* that are left */
    bt_buffer storage;
} inversion;

static size_t lay_out(inversion *job, char *base) {
    bt_arena arena = {.used = 0};
    arena.base = base;
    bt_service *service = &job->service;
    int groups = job->asked->groups.count;
    service->groups = bt_arena_take(&arena, groups, sizeof(int));
    service->kept = bt_arena_take(&arena, groups, sizeof(bool));
    service->line.exponents = bt_arena_take(&arena, groups, sizeof(double));
    service->measures =
        bt_arena_take(&arena, bt_entry_count(job->asked), sizeof *service->measures);
    service->estimates =
        bt_arena_take(&arena, job->asked->laplace->width, sizeof *service->estimates);
    job->order = bt_arena_take(&arena, job->table->count, sizeof(int));
    return arena.used;
}

static bool is_an_end(double time) {
    return time == 0 || isinf(time);
}

static void start_table(const inversion *job) {
    const bt_time_table *table = job->table;
    int64_t entries = bt_entry_count(job->asked);
    for (int64_t time = 0, at = 0; time < table->count; time++)
        for (int64_t e = 0; e < entries; e++, at++) {
            bool is_end = is_an_end(table->times[time]);
            bool is_zero = !is_end && bt_is_zero(job->asked, e, table->times[time]);
            table->endings[at] = is_end || is_zero ? BT_MET : BT_UNSETTLED;
            if (!is_end)
                table->values[at] = 0,
                table->errors[at] = is_zero ? 0 : bt_ceiling_of(job->asked, e);
        }
}

static int compare_times(const void *first, const void *second, void *times) {
    double a = ((const double *)times)[*(const int *)first],
           b = ((const double *)times)[*(const int *)second];
    return a != b ? (a > b) - (a < b) : *(const int *)first - *(const int *)second;
}

/* The groups with an unsettled value at a time that the leader's line serves. */
static bt_groups open_groups(const inversion *job, bt_leader leader) {
    const bt_time_table *table = job->table;
    const bt_service *service = &job->service;
    int width = job->asked->laplace->width, groups = job->asked->groups.count, count = 0;
    memset(service->kept, 0, groups * sizeof(bool));
    for (int64_t time = 0; time < table->count; time++)
        for (int g = 0; bt_is_served(table, leader, (int)time) && g < groups; g++)
            service->kept[g] |=
                memchr(table->endings + (time * groups + g) * width, BT_UNSETTLED, width) != NULL;
    for (int g = 0; g < groups; g++)
        if (service->kept[g])
            service->groups[count++] = job->asked->groups.first + g;
    return (bt_groups){.count = count, .list = service->groups};
}

static int64_t allowed_nodes(const inversion *job, bt_leader leader) {
    double node_seconds = job->asked->laplace->node_seconds;
    if (leader.time >= job->table->owed)
        return bt_min(job->curve_nodes, MOST_FOR_CURVE);
    double seconds =
        fmin(seconds_for_line, seconds_for_all - (double)job->table->nodes * node_seconds);
    return (int64_t)fmin(fmax(seconds / node_seconds, LEAST_ALLOWED), MOST_ALLOWED);
}

/* The values of a group are held at the scale of the largest f(a) among them. */
static void choose_exponents(bt_service *service) {
    int width = service->asked->laplace->width;
    for (int64_t g = 0; g < service->line.question.groups.count; g++) {
        double largest = -INFINITY;
        for (int i = 0; i < width; i++)
            if (isfinite(service->measures[g * width + i].log_size))
                largest = fmax(largest, service->measures[g * width + i].log_size);
        service->line.exponents[g] = isfinite(largest) ? round(largest / M_LN2) : 0;
    }
}

static btexp_status run_line(inversion *job, bt_leader leader) {
    bt_service *service = &job->service;
    bt_bromwich *line = &service->line;
    bt_time_table *table = job->table;
    double time = table->times[leader.time], s = 0, log_bound;
    int64_t at = leader.time * bt_entry_count(job->asked) + leader.entry;
    if (job->asked->relative) {
        BT_TRY(bt_find_saddle(&job->real_points, leader.entry, time, &s, &log_bound));
        if (log_bound + bt_log_slack(job->asked->laplace) < log(BT_LEAST_PROBABILITY)) {
            table->values[at] = 0, table->errors[at] = BT_LEAST_PROBABILITY,
            table->endings[at] = BT_MET;
            return BTEXP_OK;
        }
    }
    line->question = *job->asked;
    line->question.groups = open_groups(job, leader);
    line->question.tolerance = bt_goal_at(job->asked, table, leader.time);
    line->nodes = 0;
    BT_TRY(job->asked->relative
               ? bt_place_for_relative(&line->question, &job->real_points, leader.entry, time, s,
                                       &line->shape, service->measures)
               : bt_place_for_absolute(&line->question, time, &line->shape, service->measures));
    choose_exponents(service);
    service->leader = leader;
    service->most_nodes = allowed_nodes(job, leader);
    BT_TRY(bt_serve(service));
    job->curve_nodes -= leader.time < table->owed ? 0 : line->nodes;
    return BTEXP_OK;
}

/* From the latest of the owed times, or of the others, back. */
static btexp_status settle(inversion *job, bool owed) {
    const bt_time_table *table = job->table;
    int64_t entries = bt_entry_count(job->asked);
    for (int place = table->count - 1; place >= 0; place--) {
        int time = job->order[place];
        for (int64_t e = 0; (time < table->owed) == owed && e < entries; e++) {
            if (table->endings[time * entries + e] != BT_UNSETTLED)
                continue;
            bool has_a_value = table->errors[time * entries + e] < bt_ceiling_of(job->asked, e);
            if (!owed && job->curve_nodes < LEAST_FOR_CURVE && has_a_value)
                continue;
            job->curve_nodes = bt_max(job->curve_nodes, owed ? 0 : LEAST_FOR_CURVE);
            bt_monitor_task(&job->asked->solver->monitor, owed ? "inverting" : "drawing the curve",
                            0, 1);
            BT_TRY(run_line(job, (bt_leader){time, e}));
        }
    }
    return BTEXP_OK;
}

/* A distribution function is no less than at any earlier time, and no more than at any later. */
static void use_neighbours(const inversion *job, int64_t entry, bool forward) {
    const bt_time_table *table = job->table;
    double sign = forward ? 1 : -1, limit = -INFINITY;
    for (int place = 0; place < table->count; place++) {
        int time = job->order[forward ? place : table->count - 1 - place];
        if (is_an_end(table->times[time]))
            continue;
        int64_t at = time * bt_entry_count(job->asked) + entry;
        double value = sign * table->values[at], error = table->errors[at];
        double far = fmin(value + error, forward ? 1 : 0);
        limit = fmax(limit, value - error);
        if (value < limit && limit <= far) {
            table->values[at] = sign * limit;
            table->errors[at] = fmin(error, far - limit + BT_UNIT_ROUNDOFF * fabs(far) * 4);
        }
    }
}

static btexp_status invert(inversion *job) {
    bt_time_table *table = job->table;
    BT_TRY(bt_reserve_together(job->asked->solver->comm, &job->storage, lay_out(job, NULL),
                               "the inversion"));
    lay_out(job, job->storage.data);
    for (int time = 0; time < table->count; time++)
        job->order[time] = time;
    qsort_r(job->order, table->count, sizeof(int), compare_times, (void *)table->times);
    start_table(job);
    BT_TRY(settle(job, true));
    job->curve_nodes = (int64_t)(seconds_for_curve / job->asked->laplace->node_seconds);
    BT_TRY(settle(job, false));
    for (int64_t e = 0; job->asked->laplace->monotone && e < bt_entry_count(job->asked); e++) {
        use_neighbours(job, e, true);
        use_neighbours(job, e, false);
    }
    return BTEXP_OK;
}

btexp_status bt_invert_at_times(const bt_question *question, bt_time_table *table) {
    inversion job = {question, table, .real_points.question = question,
                     .service = {.asked = question, .table = table}};
    btexp_status status = invert(&job);
    bt_bromwich_release(&job.service.line);
    bt_buffer_release(&job.real_points.storage);
    bt_buffer_release(&job.storage);
    return status;
}
