#include "methods/majorant.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "kernels/exponential/real_exp.h"
#include <math.h>
#include <string.h>

void bt_majorant_start(bt_majorant *majorant, const bt_profile *profile, int64_t blocks,
                       double factor) {
    majorant->profile = profile;
    majorant->blocks = blocks;
    majorant->factor = factor;
    majorant->count = 0;
}

void bt_majorant_matrix(const bt_majorant *majorant, double log_radius, double *matrix) {
    const bt_profile *profile = majorant->profile;
    int m = profile->u->rows;
    bt_profile_sum(profile, (bt_range){1, majorant->blocks}, log_radius, false, matrix);
    for (int64_t i = 0, e = 0; i < m; i++)
        for (int j = 0; j < m; j++, e++) {
            double first = profile->time * profile->head[e];
            matrix[e] = majorant->factor * (matrix[e] + (i == j ? first : fabs(first)));
        }
}

/* A few roundings, so that a difference that cancels stays an upper bound. */
static const double rounded_up = 1 + 0x1p-50;

/* Absolute values make a rotation look like growth. The 2-norm sees only the symmetric part of the
 * first block; the last term turns its bound on the circle into one on the coefficients. */
static double log_bound_by_symmetric_part(const bt_majorant *majorant, double *matrix) {
    const bt_profile *profile = majorant->profile;
    int64_t m = profile->u->rows;
    double scale = fabs(profile->time) * majorant->factor;
    for (int64_t i = 0; i < m; i++)
        for (int64_t j = 0; j < i; j++) {
            double lower = profile->head[i * m + j], upper = profile->head[j * m + i];
            double cancelled = scale * (fabs(lower) + fabs(upper) - fabs(lower + upper));
            double both = matrix[i * m + j] + matrix[j * m + i];
            matrix[i * m + j] = matrix[j * m + i] = fmax(0, both * rounded_up - cancelled) / 2;
        }
    return bt_log_norm_exp((int)m, matrix, profile->exp_work) +
           log(2 * sqrt((double)m * (double)majorant->blocks));
}

/* With less negative mass than this, the second bound cannot gain enough to pay for itself. */
static const double notable_negative_norm = 4;

/* One rank decides, so that all of them take the same branches. */
static double evaluate(const bt_majorant *majorant, double log_radius) {
    const bt_profile *profile = majorant->profile;
    double *matrix = profile->matrices[0], value = 0;
    bt_majorant_matrix(majorant, log_radius, matrix);
    if (profile->u->rank == 0) {
        value = bt_log_norm_exp(profile->u->rows, matrix, profile->exp_work);
        if (profile->negative_norm > notable_negative_norm && isfinite(value))
            value = fmin(value, log_bound_by_symmetric_part(majorant, matrix));
    }
    bt_broadcast(profile->u->comm, &value, 1, 0);
    return isnan(value) ? INFINITY : value;
}

double bt_log_majorant(bt_majorant *majorant, double log_radius) {
    bt_sample *samples = majorant->samples;
    int place = 0;
    while (place < majorant->count && samples[place].log_radius < log_radius)
        place++;
    if (place < majorant->count && samples[place].log_radius == log_radius)
        return samples[place].value;
    bool is_constant = bt_min(majorant->blocks, majorant->profile->support) == 1;
    double value =
        is_constant && majorant->count > 0 ? samples[0].value : evaluate(majorant, log_radius);
    if (majorant->count < BT_MAJORANT_SAMPLES) {
        memmove(samples + place + 1, samples + place, (majorant->count - place) * sizeof *samples);
        samples[place] = (bt_sample){log_radius, value};
        majorant->count++;
    }
    return value;
}

typedef struct {
    const bt_majorant *majorant;
    double window, slope;
} objective;

static double height(objective goal, int index) {
    bt_sample sample = goal.majorant->samples[index];
    return sample.value + fmax(0, -sample.log_radius * (goal.window - 1)) -
           goal.slope * sample.log_radius;
}

static int lowest(objective goal) {
    int best = 0;
    double best_height = height(goal, 0);
    for (int i = 1; i < goal.majorant->count; i++)
        if (height(goal, i) < best_height)
            best = i, best_height = height(goal, i);
    return best;
}

/* The minimum is wanted to a factor of 2, or e^0.7. The search also ends at a bracket so narrow,
 * in units of 2 / n, that no block's weight changes across it. */
static const double slack = 0.7, narrowest_bracket = 1e-3;

/* A side that rises this many times the other is steep. */
static const double steep_ratio = 8;

/* Where to look next for a lower value than sample `best`; NaN if convexity leaves little room. */
static double next_log_radius(objective goal, int best) {
    const bt_sample *samples = goal.majorant->samples;
    double here = samples[best].log_radius, unit = 2 / (double)goal.majorant->blocks;
    if (best == goal.majorant->count - 1 || best == 0) {
        double direction = best == goal.majorant->count - 1 ? 1 : -1;
        double log_radius = here + direction * fmax(unit, 2 * fabs(here));
        return fabs(here) < BT_LARGEST_LOG_RADIUS
                   ? fmax(-BT_LARGEST_LOG_RADIUS, fmin(log_radius, BT_LARGEST_LOG_RADIUS))
                   : NAN;
    }
    double left = here - samples[best - 1].log_radius, right = samples[best + 1].log_radius - here;
    double left_rise = height(goal, best - 1) - height(goal, best);
    double right_rise = height(goal, best + 1) - height(goal, best);
    double left_room = right_rise / right * left, right_room = left_rise / left * right;
    if (!(fmax(left_room, right_room) > slack) || left + right < narrowest_bracket * unit)
        return NAN;
    /* A steep side says little about the other, so it is narrowed first. */
    bool go_right = fmax(left_rise, right_rise) > steep_ratio * fmin(left_rise, right_rise) + slack
                        ? right_rise > left_rise
                        : right_room > left_room;
    return go_right ? here + right / 2 : here - left / 2;
}

bt_sample bt_majorant_minimum(bt_majorant *majorant, int64_t window, double slope) {
    enum { MOST_STEPS = 60 };
    objective goal = {majorant, (double)window, slope};
    bt_log_majorant(majorant, 0);
    for (int step = 0;; step++) {
        int best = lowest(goal), known = majorant->count;
        double log_radius = step < MOST_STEPS ? next_log_radius(goal, best) : NAN;
        if (!isnan(log_radius))
            bt_log_majorant(majorant, log_radius);
        if (majorant->count == known)
            return (bt_sample){majorant->samples[best].log_radius, height(goal, best)};
    }
}

bt_range bt_majorant_mass(const bt_majorant *majorant, double log_size) {
    double first = 0, end = (double)majorant->blocks;
    for (int i = 0; i < majorant->count; i++) {
        bt_sample sample = majorant->samples[i];
        if (sample.log_radius < 0)
            first = fmax(first, floor((sample.value - log_size) / sample.log_radius));
        else if (sample.log_radius > 0)
            end = fmin(end, ceil((sample.value - log_size) / sample.log_radius));
    }
    end = fmax(end, 0);
    return (bt_range){(int64_t)fmin(first, end), (int64_t)end};
}

/* Every step gives valid bounds, so stopping early only leaves the range a little wide. */
enum { NEWTON_STEPS = 4 };

bt_range bt_majorant_mass_closely(bt_majorant *majorant, double log_size) {
    bt_range mass = bt_majorant_mass(majorant, log_size);
    /* The best radius for a block is where log M has that slope: this is Newton's method. */
    for (int step = 0; step < NEWTON_STEPS && mass.first < mass.end; step++) {
        bt_majorant_minimum(majorant, 1, (double)mass.first + 0.5);
        bt_majorant_minimum(majorant, 1, (double)mass.end - 0.5);
        mass = bt_majorant_mass(majorant, log_size);
    }
    return mass;
}
