#include "inversion/estimate.h"

#include "core/numbers.h"

/* A jump J that is not resolved leaves an error of up to J / 2, and J w / pi in each fringe of
 * width w. That is 7.1 times their sum; twice that allows for neighbours whose fringes partly
 * cancel. */
static const double fringe_safety = 16;

/* The size of a jump on the time itself is pi / w times a fringe. Its error, which falls as the
 * cube of the nodes, is 35 times the difference of the two fringes, and half of it counts. */
static const double jump_safety = 64;

/* Up to this share of the nodes the taper is above 0.1, so that the fringes show what it leaves
 * out. */
static const double seen_share = 0.65;

/* Other steps near a jump count as resolved from so many radians across them. */
static const double radians_across_detail = 30;

/* A ripple's amplitude, beside the share of it that lasts: it has two signs of frequency. */
static const double ripple_safety = 2;

/* The bound on aliasing is often attained, and a figure should have room for a reader's rounding.
 */
static const double alias_safety = 2;

static double frequency_per_node(const bt_bromwich *line) {
    return seen_share * 2 * BT_PI / line->shape.period;
}

bt_moment bt_moment_of(const bt_bromwich *line, double time) {
    const bt_ripples *ripples = &line->question.laplace->ripples;
    double longest = line->shape.longest,
           frequency = frequency_per_node(line) * (double)line->nodes;
    double decay =
        fmax(frequency / ripples->slope, frequency * frequency / (2 * ripples->fastest * longest));
    return (bt_moment){time, ripple_safety * exp(-decay * time),
                       ripples->gap > 1 && frequency < ripples->comb_frequency * longest,
                       frequency};
}

double bt_nodes_for_ripples(const bt_bromwich *line, double time, double share) {
    const bt_ripples *ripples = &line->question.laplace->ripples;
    double decay = log(ripple_safety / share) / time;
    return fmin(decay * ripples->slope, sqrt(2 * decay * ripples->fastest * line->shape.longest)) /
           frequency_per_node(line);
}

/* Beside the sum of the sizes. The errors of the nodes are independent, and fall as 1 / |s|; but
 * the rounding of s itself turns each term by an angle that grows as |s| times the mean delay. */
static double rounding_share(const bt_bromwich *line, const bt_entry_measures *measures) {
    double periods = fabs(line->shape.damping) * line->shape.period;
    double turning = 8 * BT_UNIT_ROUNDOFF * (1 + fmin(fabs(measures->log_size), 1e15)) / periods;
    /* Unless F is monotone, the terms may stay as large as the first until |f| is near 1. */
    double flat = line->question.laplace->monotone
                      ? 1
                      : fmin(2 * sqrt((double)line->nodes / periods), exp(-measures->log_size));
    return measures->rounding * fmax(flat, 1) / sqrt(periods) + turning * sqrt((double)line->nodes);
}

static double modulus(double complex z) {
    double size = fabs(creal(z)) + fabs(cimag(z));
    return size > 1e-150 && size < 1e150 ? sqrt(creal(z) * creal(z) + cimag(z) * cimag(z)) : size;
}

/* The sums under a taper and its fringes. */
typedef struct {
    double value;
    double complex outer, inner, gap;
} reading;

static reading read_sums(const double complex *sums, int64_t stride, bool gap_matters) {
    return (reading){creal(sums[0]), sums[BT_OUTER_FRINGE * stride], sums[BT_INNER_FRINGE * stride],
                     gap_matters ? sums[BT_GAP_FRINGE * stride] : 0};
}

static bt_estimate away_from_jumps(reading seen) {
    return (bt_estimate){.value = seen.value,
                         .detail = fringe_safety * (modulus(seen.outer) + modulus(seen.inner)),
                         .ripple = modulus(seen.gap)};
}

/* A taper gives the middle of a jump, and each fringe is -i w / pi times its size. */
static bt_estimate on_a_jump(reading seen, bool takes_lower) {
    double size = -cimag(seen.outer) * BT_PI / BT_FRINGE_WIDTH;
    return (bt_estimate){.value = seen.value + (takes_lower ? -fabs(size) : size) / 2,
                         .detail =
                             jump_safety * modulus(seen.outer - seen.inner) +
                             fringe_safety * (fabs(creal(seen.outer)) + fabs(creal(seen.inner))),
                         .ripple = seen.gap != 0 ? modulus(seen.gap - seen.outer - seen.inner) : 0};
}

static bt_estimate finer(bt_estimate a, bt_estimate b) {
    return b.detail + b.ripple < a.detail + a.ripple ? b : a;
}

static bt_estimate resolve(const double complex *sums, int64_t stride, int filters,
                           bool gap_matters, const bt_jump *jump) {
    bt_estimate best = away_from_jumps(read_sums(sums, stride, gap_matters));
    if (filters <= BT_KINK_TAPER)
        return best;
    reading extrapolated = read_sums(sums + BT_KINK_TAPER * stride, stride, gap_matters);
    best = finer(best, away_from_jumps(extrapolated));
    return jump->is_on ? finer(best, on_a_jump(extrapolated, jump->takes_lower)) : best;
}

void bt_estimate_group(const bt_bromwich *line, const bt_moment *moment, int index,
                       const double complex *sums, const bt_entry_measures *measures,
                       bt_estimate *estimates) {
    const bt_question *question = &line->question;
    const bt_laplace *laplace = question->laplace;
    int64_t entries = bt_entry_count(question), first = (int64_t)index * laplace->width;
    double growth = line->shape.damping * moment->time,
           scale = exp(growth + M_LN2 * line->exponents[index]);
    double ceiling = bt_ceiling_of(question, first);
    double aliased = question->relative ? 0 : exp(-line->shape.damping * line->shape.period);
    /* Damping turns a jump into a peak of width 1 / a. Lower frequencies see only its area. */
    double peaking = 1 + 2 * fabs(line->shape.damping) / moment->frequency;
    bt_jump jump = {0};
    if (line->filter_count > BT_KINK_TAPER) {
        jump = laplace->nearest_jump(laplace, bt_group_at(question->groups, index),
                                     moment->time * line->shape.longest);
        jump.is_on &= moment->frequency * moment->time * jump.detail >= radians_across_detail;
    }
    for (int i = 0; i < laplace->width; i++) {
        const bt_entry_measures *own = &measures[i];
        bt_estimate *estimate = &estimates[i];
        *estimate =
            resolve(sums + first + i, entries, line->filter_count, moment->gap_matters, &jump);
        /* The next period is about this one over again, unless F is tiny here. */
        estimate->value *= scale * (1 - aliased);
        estimate->detail *= scale * peaking;
        double size =
            exp(fmin(own->log_size + own->rounding, growth > 0 ? log(ceiling) : INFINITY) + growth);
        estimate->bound = laplace->monotone ? fmin(size, ceiling) : ceiling;
        estimate->floor = size * rounding_share(line, own) + own->rounding * fabs(estimate->value) +
                          alias_safety * exp(own->log_alias + own->alias_slope * moment->time);
        estimate->ripple =
            scale * estimate->ripple +
            moment->ripple * fmin(size, isinf(ceiling) ? 1 + fabs(estimate->value) : 1);
    }
}
