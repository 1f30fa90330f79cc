#include "inversion/placing.h"

#include "core/memory/limit.h"
#include "core/numbers.h"
#include "inversion/real_points.h"
#include <string.h>

/* The shares of the tolerance that aliasing and rounding may take. */
static const double alias_share = 0.02, rounding_share = 0.2;

/* Rounding grows by the exponential of the damping. Past the most, a period shrinks little more. */
static const double least_damping = 2, most_damping = 9.5;

/* The start of F comes round again after a period, and must stay as far off as it is at first. */
static const double least_period = 2;

/* The tapers' floor lies this far, as a logarithm, below the tolerance over the growth. */
static const double sharpness_margin = 4;

/* A mean at time t is taken to be at most so many times the one at an exponential time of mean t.
 */
static const double mean_slack = 8;

/* As logarithms: how far F may lie below its bound at the saddle point without aliasing showing,
 * and what a closer look for that point must promise to gain. */
static const double shortfall = 10, worthwhile_gain = 1;

/* The damping of a line for tails, and of the real point that bounds its aliasing, at least. */
static const double least_tail_damping = 6, bounding_damping = 0.5;

/* Beyond this damping, the rounding of the time itself would show in a relative 1e-9. */
static const double most_tail_damping = 1e6;

/* A line left of the origin stays this far, in damping, from the point that bounds its aliasing. */
static const double left_clearance = 4;

enum { MOST_REAL_POINTS = 256, MOST_STEPS = 48 };

/* No tolerance below the rounding is of use in placing a line. */
static double log_of_aim(const bt_question *question) {
    return log(fmax(question->tolerance, 16 * BT_UNIT_ROUNDOFF));
}

static btexp_status measure(const bt_question *question, bt_bromwich_shape shape,
                            bt_entry_measures *measures) {
    int64_t entries = bt_entry_count(question);
    bt_buffer both = {0};
    btexp_status status = bt_reserve_together(question->solver->comm, &both,
                                              2 * entries * sizeof(double), "the measures");
    double *logs = both.data;
    if (status == BTEXP_OK)
        status =
            bt_measure_transform(question, shape.damping / shape.longest, logs, logs + entries);
    for (int64_t e = 0; status == BTEXP_OK && e < entries; e++)
        measures[e] =
            (bt_entry_measures){logs[e], logs[entries + e],
                                shape.damping > 0 ? -shape.damping * shape.period : INFINITY, 0};
    bt_buffer_release(&both);
    return status;
}

/* Aliasing by the bound that f gives at a lower real point. */
static void bound_aliasing(bt_bromwich_shape shape, double damping, double log_bound,
                           bt_entry_measures *measures) {
    double fall = (shape.damping - damping) * shape.period;
    measures->log_alias = log_bound - fall - log(-expm1(-fall));
    measures->alias_slope = damping;
}

static btexp_status bound_means(const bt_question *question, bt_bromwich_shape shape,
                                bt_entry_measures *measures) {
    int64_t entries = bt_entry_count(question);
    if (isfinite(bt_ceiling_of(question, entries - 1)))
        return BTEXP_OK;
    bt_buffer logs = {0};
    double s = 1 / (shape.period * shape.longest);
    btexp_status status = bt_reserve_together(question->solver->comm, &logs,
                                              entries * sizeof(double), "the measures");
    if (status == BTEXP_OK)
        status = bt_log_transforms(question, 1, &s, logs.data);
    for (int64_t e = 0; status == BTEXP_OK && e < entries; e++)
        if (isinf(bt_ceiling_of(question, e)))
            bound_aliasing(shape, 1 / shape.period, ((double *)logs.data)[e] + log(mean_slack),
                           &measures[e]);
    bt_buffer_release(&logs);
    return status;
}

static bt_bromwich_shape shape_for_rounding(const bt_question *question, double longest,
                                            double rounding) {
    double log_aim = log_of_aim(question), fall = -log_aim - log(alias_share);
    if (question->laplace->means > 0)
        fall += 2 * log(mean_slack);
    /* Independent errors add up to 1 / sqrt(fall) of their size. */
    double damping = log_aim + log(rounding_share * sqrt(fall) / rounding);
    damping = fmin(fmax(damping, least_damping), fmin(most_damping, fall / least_period));
    return (bt_bromwich_shape){longest, damping, fall / damping,
                               damping - log_aim + sharpness_margin};
}

btexp_status bt_place_for_absolute(const bt_question *question, double longest,
                                   bt_bromwich_shape *shape, bt_entry_measures *measures) {
    double expected = 2 * question->laplace->rounding * BT_UNIT_ROUNDOFF, found = 0;
    *shape = shape_for_rounding(question, longest, expected);
    BT_TRY(measure(question, *shape, measures));
    for (int64_t e = 0; e < bt_entry_count(question); e++)
        found = fmax(found, measures[e].rounding * exp(fmin(measures[e].log_size, 0)));
    /* Less damping shows more of a late F, and of its condition: hence the margin. */
    bt_bromwich_shape safer = shape_for_rounding(question, longest, found);
    if (safer.damping < shape->damping - worthwhile_gain / 2) {
        *shape = shape_for_rounding(question, longest, found * exp(shape->damping - safer.damping));
        BT_TRY(measure(question, *shape, measures));
    }
    return bound_means(question, *shape, measures);
}

static double *logs_at(const bt_real_table *table, int point) {
    return table->points + MOST_REAL_POINTS + point * bt_entry_count(table->question);
}

static btexp_status add_point(bt_real_table *table, double s) {
    size_t row = bt_entry_count(table->question) * sizeof(double);
    if (!table->points) {
        BT_TRY(bt_reserve_together(table->question->solver->comm, &table->storage,
                                   MOST_REAL_POINTS * (row + sizeof(double)),
                                   "the search for saddle points"));
        table->points = table->storage.data;
    }
    int place = 0;
    while (place < table->count && table->points[place] < s)
        place++;
    int later = table->count++ - place;
    memmove(table->points + place + 1, table->points + place, later * sizeof(double));
    memmove(logs_at(table, place + 1), logs_at(table, place), later * row);
    table->points[place] = s;
    return bt_log_transforms(table->question, 1, &s, logs_at(table, place));
}

static double height(const bt_real_table *table, int point, int64_t entry, double time) {
    return logs_at(table, point)[entry] + table->points[point] * time;
}

static bool has_point_within(const bt_real_table *table, double low, double high) {
    for (int point = 0; point < table->count; point++)
        if (table->points[point] >= low && table->points[point] <= high)
            return true;
    return false;
}

/* The height is convex in s. Returns where to look next beside the best point; 0 if nowhere. */
static double next_point(const bt_real_table *table, int first, int best, int64_t entry,
                         double time) {
    const double *points = table->points;
    double here = height(table, best, entry, time);
    double left_rise = best > first ? height(table, best - 1, entry, time) - here : INFINITY;
    double left = best > first ? points[best] - points[best - 1] : 0;
    if (best == table->count - 1 || points[best + 1] > 4 * points[best])
        return left_rise * points[best] > worthwhile_gain * left ? 2 * points[best] : 0;
    double right = points[best + 1] - points[best],
           right_rise = height(table, best + 1, entry, time) - here;
    double left_room = right_rise / right * left,
           right_room = best > first ? left_rise / left * right : right_rise;
    if (!(fmax(left_room, right_room) > worthwhile_gain))
        return 0;
    bool go_right =
        best == first || right > 2 * left || (left <= 2 * right && right_rise > left_rise);
    return points[best] + (go_right ? right : -left) / 2;
}

static btexp_status search_right(bt_real_table *table, int64_t entry, double time, double *s,
                                 double *log_bound) {
    if (!has_point_within(table, 0, bounding_damping / time))
        BT_TRY(add_point(table, bounding_damping / time));
    if (!has_point_within(table, least_tail_damping / time, most_damping / time))
        BT_TRY(add_point(table, least_tail_damping / time));
    for (int step = 0;; step++) {
        int first = 0;
        while (table->points[first] < least_tail_damping / time)
            first++;
        int best = first;
        for (int point = first;
             point < table->count && table->points[point] * time <= most_tail_damping; point++)
            best =
                height(table, point, entry, time) < height(table, best, entry, time) ? point : best;
        *s = table->points[best];
        *log_bound = fmin(height(table, best, entry, time), height(table, first - 1, entry, time));
        double next = next_point(table, first, best, entry, time);
        if (next == 0 || next * time > most_tail_damping || step == MOST_STEPS ||
            *log_bound + bt_log_slack(table->question->laplace) < log(BT_LEAST_PROBABILITY))
            return BTEXP_OK;
        BT_TRY(add_point(table, next));
    }
}

/* Where F is small because it has long been falling. The transform diverges from some point on, and
 * the least height is often just before that; so the search brackets it by halving. */
static btexp_status search_left(bt_real_table *table, int64_t entry, double time, double *s,
                                double *log_bound) {
    double edge = -least_tail_damping / time;
    for (int step = 0; step < MOST_STEPS; step++) {
        if (!has_point_within(table, edge * 1.5, edge))
            BT_TRY(add_point(table, edge));
        int best = 0, last = 0;
        for (; table->points[last] <= edge; last++)
            best =
                height(table, last, entry, time) <= height(table, best, entry, time) ? last : best;
        double here = table->points[best], least = height(table, best, entry, time);
        if (!(least < *log_bound + (step > 0)))
            return BTEXP_OK;
        *log_bound = fmin(least, *log_bound);
        *s = here + left_clearance / time;
        double left = best > 0 ? here - table->points[best - 1] : INFINITY,
               right = best + 1 < last ? table->points[best + 1] - here : 0;
        bool left_is_flat =
            best > 0 && height(table, best - 1, entry, time) < least + worthwhile_gain;
        bool right_is_flat =
            right == 0 || height(table, best + 1, entry, time) < least + worthwhile_gain;
        left *= !left_is_flat, right *= !right_is_flat;
        if (fmax(left, right) * time <= worthwhile_gain ||
            least + bt_log_slack(table->question->laplace) < log(BT_LEAST_PROBABILITY))
            return BTEXP_OK;
        BT_TRY(add_point(table, left >= right ? here - fmin(left / 2, -here) : here + right / 2));
    }
    return BTEXP_OK;
}

btexp_status bt_find_saddle(bt_real_table *table, int64_t entry, double time, double *s,
                            double *log_bound) {
    if (table->count + 2 * MOST_STEPS + 4 > MOST_REAL_POINTS)
        table->count = 0;
    BT_TRY(search_right(table, entry, time, s, log_bound));
    if (table->question->laplace->monotone || *s * time > 2 * most_damping)
        return BTEXP_OK;
    return search_left(table, entry, time, s, log_bound);
}

/* The shortest period for which some lower point bounds the entry's aliasing well enough. */
static double period_for_relative(const bt_question *question, const bt_real_table *table,
                                  int64_t entry, double time, double s) {
    double least = 0;
    for (int point = 0; point < table->count; point++)
        least = fmin(least, height(table, point, entry, time));
    double wanted =
        fmax(least - shortfall, log(BT_LEAST_JUDGED)) + log_of_aim(question) + log(alias_share);
    double period = s > 0 ? -wanted / (s * time) : INFINITY;
    for (int point = 0; table->points[point] < s; point++)
        period = fmin(
            period, (height(table, point, entry, time) + bt_log_slack(question->laplace) - wanted) /
                        ((s - table->points[point]) * time));
    return fmax(period, least_period);
}

btexp_status bt_place_for_relative(const bt_question *question, const bt_real_table *table,
                                   int64_t entry, double time, double s, bt_bromwich_shape *shape,
                                   bt_entry_measures *measures) {
    *shape =
        (bt_bromwich_shape){time, s * time, period_for_relative(question, table, entry, time, s),
                            shortfall - log_of_aim(question) + sharpness_margin};
    BT_TRY(measure(question, *shape, measures));
    int width = question->laplace->width;
    for (int64_t e = 0; e < bt_entry_count(question); e++) {
        int64_t in_table =
            (int64_t)(bt_group_of_entry(question, e) - table->question->groups.first) * width +
            e % width;
        for (int point = 0; table->points[point] < s; point++) {
            bt_entry_measures tried = measures[e];
            bound_aliasing(*shape, table->points[point] * time,
                           logs_at(table, point)[in_table] + bt_log_slack(question->laplace),
                           &tried);
            if (tried.log_alias + tried.alias_slope <
                measures[e].log_alias + measures[e].alias_slope)
                measures[e] = tried;
        }
    }
    return BTEXP_OK;
}
