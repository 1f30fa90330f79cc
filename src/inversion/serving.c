#include "inversion/serving.h"

#include "core/comm.h"
#include "core/numbers.h"
#include <string.h>

/* A time of 1 / r of the longest takes about 0.7 r + 0.3 times the nodes, so two lines to a decade
 * take the fewest. */
static const double span_of_times = 3.2;

/* A curve is for the eye: absolute, and relative. */
static const double curve_goals[] = {1e-6, 1e-3};

/* Kinks are extrapolated once a quarter of the nodes is still a fair taper. Other times than its
 * own get a line's values while it is short. */
enum { KINKS_FROM = 512, OFFERED_UP_TO = 4096 };

/* The sums of a call have at most so many times, and so many numbers. */
enum { MOST_TIMES_AT_ONCE = 64, MOST_SUMS = 1 << 18 };

/* Nodes that cost more than this are added in small steps, and others in large ones. */
static const double dear_seconds = 2e-5, small_step = 1.15, large_step = 1.5;

/* With tails, others than the leader keep a line going for at most so many times its nodes: a line
 * of their own may suit them far better. */
static const double patience = 4;

double bt_goal_at(const bt_question *asked, const bt_time_table *table, int time) {
    return time < table->owed ? asked->tolerance
                              : fmax(asked->tolerance, curve_goals[asked->relative]);
}

bool bt_is_served(const bt_time_table *table, bt_leader leader, int time) {
    double longest = table->times[leader.time];
    return (time < table->owed) == (leader.time < table->owed) && table->times[time] <= longest &&
           table->times[time] * span_of_times >= longest;
}

/* Keeps the estimate if it is the best so far. */
static void offer(const bt_estimate *estimate, double *value, double *error) {
    double figure = estimate->floor + estimate->detail + estimate->ripple;
    double within = fmin(fmax(estimate->value, 0), estimate->bound);
    figure = fmin(figure, fmax(within, estimate->bound - within));
    if (isfinite(estimate->value) && figure < *error)
        *value = within, *error = figure;
}

/* What more nodes could do for a value that has not met its goal; BT_UNSETTLED if they may help. */
static bt_ending outlook(const bt_service *service, const bt_estimate *estimate) {
    double open = estimate->detail + estimate->ripple;
    if (!(open > estimate->floor))
        return BT_LIMIT_OF_ROUNDING;
    if (service->line.nodes < service->most_nodes)
        return BT_UNSETTLED;
    return estimate->ripple > estimate->detail ? BT_LIMIT_OF_RIPPLES : BT_LIMIT_OF_NODES;
}

static void judge_group(bt_service *service, int time, int index) {
    const bt_question *asked = service->asked;
    bt_time_table *table = service->table;
    int width = asked->laplace->width;
    int64_t first = (int64_t)(service->groups[index] - asked->groups.first) * width;
    bool served = bt_is_served(table, service->leader, time);
    bool leads = time == service->leader.time && service->leader.entry / width == first / width;
    double goal = bt_goal_at(asked, table, time);
    for (int i = 0; i < width; i++) {
        const bt_estimate *estimate = &service->estimates[i];
        int64_t at = time * bt_entry_count(asked) + first + i;
        offer(estimate, &table->values[at], &table->errors[at]);
        if (bt_judged_error(asked, table->values[at], table->errors[at]) <= goal)
            table->endings[at] = BT_MET;
        if (table->endings[at] != BT_UNSETTLED || !served)
            continue;
        bt_ending ending = outlook(service, estimate);
        /* With tails, a line through another's saddle point does not have the last word. */
        bool is_final =
            !asked->relative ||
            (leads && (ending != BT_LIMIT_OF_ROUNDING || first + i == service->leader.entry));
        if (is_final)
            table->endings[at] = ending;
        bool within_reach =
            !asked->relative || (leads && first + i == service->leader.entry) ||
            bt_relative_to(estimate->floor, table->values[at] + table->errors[at]) < goal;
        service->kept[index] |= ending == BT_UNSETTLED && within_reach;
    }
}

static bool has_unsettled(const bt_service *service, int time, int index) {
    int width = service->asked->laplace->width;
    int64_t first = (int64_t)(service->groups[index] - service->asked->groups.first) * width;
    return memchr(service->table->endings + time * bt_entry_count(service->asked) + first,
                  BT_UNSETTLED, width);
}

static bool is_wanted(const bt_service *service, int time) {
    const bt_time_table *table = service->table;
    bool offered =
        service->line.nodes <= OFFERED_UP_TO && table->times[time] <= service->line.shape.longest;
    if (!offered && !bt_is_served(table, service->leader, time))
        return false;
    for (int index = 0; index < service->line.question.groups.count; index++)
        if (has_unsettled(service, time, index))
            return true;
    return false;
}

static btexp_status judge_times(bt_service *service, int count, const int *times) {
    bt_bromwich *line = &service->line;
    int width = line->question.laplace->width;
    double in_units[MOST_TIMES_AT_ONCE];
    for (int t = 0; t < count; t++)
        in_units[t] = service->table->times[times[t]] / line->shape.longest;
    const double complex *sums;
    BT_TRY(bt_bromwich_sums(line, count, in_units, &sums));
    for (int t = 0; t < count; t++, sums += line->filter_count * bt_entry_count(&line->question)) {
        bt_moment moment = bt_moment_of(line, in_units[t]);
        for (int index = 0; index < line->question.groups.count; index++)
            if (has_unsettled(service, times[t], index)) {
                bt_estimate_group(line, &moment, index, sums,
                                  service->measures + (int64_t)index * width, service->estimates);
                judge_group(service, times[t], index);
            }
    }
    return BTEXP_OK;
}

/* The times that the line serves, or the others. */
static btexp_status judge(bt_service *service, bool served) {
    const bt_time_table *table = service->table;
    int64_t per_time = service->line.filter_count * bt_entry_count(&service->line.question);
    int times[MOST_TIMES_AT_ONCE],
        count = 0, most = (int)bt_clamp(MOST_SUMS / per_time, 1, MOST_TIMES_AT_ONCE);
    for (int time = 0; time < table->count; time++) {
        if (bt_is_served(table, service->leader, time) == served && is_wanted(service, time))
            times[count++] = time;
        if (count == most || (count > 0 && time == table->count - 1)) {
            BT_TRY(judge_times(service, count, times));
            count = 0;
        }
    }
    return BTEXP_OK;
}

static void drop_groups(bt_service *service) {
    bt_bromwich *line = &service->line;
    int width = line->question.laplace->width, left = 0;
    bt_bromwich_keep(line, service->kept);
    for (int index = 0; index < line->question.groups.count; index++) {
        if (!service->kept[index])
            continue;
        service->groups[left] = service->groups[index];
        line->exponents[left] = line->exponents[index];
        memmove(service->measures + (int64_t)left++ * width,
                service->measures + (int64_t)index * width, width * sizeof *service->measures);
    }
    line->question.groups.count = left;
}

/* The values of a line take at most 1 GiB on all ranks together, once it has its first nodes. */
static int64_t next_count(bt_service *service, double wanted) {
    const bt_bromwich *line = &service->line;
    int64_t multiple = 2 * line->question.laplace->nodes_at_once;
    int64_t fitting = ((int64_t)1 << 26) / bt_entry_count(&line->question);
    if (line->nodes > 0)
        wanted = fmin(wanted, (double)bt_max(fitting, line->nodes + 1));
    int64_t count = bt_round_up((int64_t)ceil(fmin(wanted, (double)service->most_nodes)), multiple);
    if (line->nodes > 0 && count >= fitting)
        service->most_nodes = count;
    return count;
}

/* Enough for the shortest taper to keep the start of F from the earliest time that is served, and
 * for the ripples to be seen then. */
static double first_count(const bt_service *service) {
    const bt_bromwich *line = &service->line;
    double reach = line->shape.sharpness * line->shape.period / (BT_PI * (1 - BT_FLAT_SHARE)) *
                   exp(2 * BT_FRINGE_WIDTH);
    return fmax(reach, bt_nodes_for_ripples(line, 1, line->question.tolerance / 16));
}

static int filters_for(const bt_bromwich *line, int64_t nodes) {
    return nodes >= KINKS_FROM ? BT_FILTERS
                               : BT_GAP_FRINGE + (line->question.laplace->ripples.gap > 1);
}

btexp_status bt_serve(bt_service *service) {
    bt_bromwich *line = &service->line;
    const bt_laplace *laplace = line->question.laplace;
    const unsigned char *leader = service->table->endings +
                                  service->leader.time * bt_entry_count(service->asked) +
                                  service->leader.entry;
    double step = laplace->node_seconds > dear_seconds ? small_step : large_step, last = INFINITY;
    for (double wanted = first_count(service);
         line->question.groups.count > 0 && (double)line->nodes < last;
         wanted = step * (double)line->nodes) {
        int64_t nodes = next_count(service, wanted);
        service->table->nodes += nodes - line->nodes;
        BT_TRY(bt_bromwich_extend(line, nodes, filters_for(line, nodes)));
        int held = line->question.groups.count;
        memset(service->kept, 0, held * sizeof(bool));
        BT_TRY(judge(service, true));
        if (service->asked->relative && *leader != BT_UNSETTLED)
            last = fmin(last, patience * (double)nodes);
        bool last_offer = (double)nodes >= last || (double)nodes * large_step > OFFERED_UP_TO;
        if (last_offer || memchr(service->kept, false, held))
            BT_TRY(judge(service, false));
        drop_groups(service);
        step = nodes >= KINKS_FROM ? fmax(step, sqrt(large_step)) : step;
    }
    return BTEXP_OK;
}
