#include "methods/auto/survey.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "kernels/exponential/real_exp.h"

/* So little negative mass cannot put the majorant far above the truth. */
static const double harmless_negative_norm = 0.01;

static void start(bt_survey *survey, const bt_profile *profile, int64_t blocks, int groups) {
    bt_majorant_start(&survey->majorant, profile, blocks, 1);
    survey->trusted = profile->negative_norm < harmless_negative_norm;
    survey->first = 0;
    survey->excess = survey->correction = 0;
    survey->least_points = (int)bt_max(1, groups);
    if (survey->trusted)
        return;
    /* For the first block alone, the majorant can be held against the truth. */
    bt_majorant first;
    bt_majorant_start(&first, profile, 1, 1);
    double bound = bt_log_majorant(&first, 0), *matrix = profile->matrices[0];
    for (int64_t e = 0; e < profile->u->entries; e++)
        matrix[e] = profile->time * profile->head[e];
    double excess = bound - bt_log_norm_exp(profile->u->rows, matrix, profile->exp_work);
    survey->excess = isfinite(excess) ? fmax(0, excess) : 0;
    bt_broadcast(profile->u->comm, &survey->excess, 1, 0);
    survey->log_first = bound - survey->excess;
}

/* A second difference is local enough below the first of these. The second keeps a flat stretch
 * from giving a width of more than twice the step. */
static const double largest_bend = 1.5, least_bend = 0.25;

/* The second difference of log M over a step d is about (d / width)^2. */
double bt_spectrum_width(bt_majorant *majorant, double log_radius) {
    double narrowest = 1 / (double)majorant->blocks;
    const bt_profile *profile = majorant->profile;
    bt_profile_sum(profile, (bt_range){1, majorant->blocks}, log_radius, false,
                   profile->matrices[0]);
    double rate = bt_block_norm(profile->u->rows, profile->matrices[0]);
    double step = 1 / sqrt(fmax(1, rate));
    while (step > narrowest) {
        double bend = bt_log_majorant(majorant, log_radius) -
                      2 * bt_log_majorant(majorant, log_radius - step) +
                      bt_log_majorant(majorant, log_radius - 2 * step);
        if (bend < largest_bend)
            return fmin(1, step / sqrt(fmax(bend, least_bend)));
        step /= 4;
    }
    return narrowest;
}

/* sqrt(2 pi), from the saddle-point formula. */
static const double saddle_factor = 2.5;

static void look(bt_survey *survey) {
    bt_sample least = bt_majorant_minimum(&survey->majorant, survey->majorant.blocks, 0);
    survey->best_log_radius = fmin(least.log_radius, 0);
    survey->log_bound = least.value;
    survey->width = bt_spectrum_width(&survey->majorant, survey->best_log_radius);
    /* Chernoff's bound lacks the factor that the saddle-point formula has. */
    double overshoot = saddle_factor * -expm1(survey->best_log_radius) / survey->width;
    survey->log_norm = least.value - survey->excess - log1p(overshoot);
}

/* Too few blocks to repay the search; and too few leading ones for their noise to count. */
enum { LEAST_TRIMMED_WINDOW = 64, LEAST_TRIMMED_START = 1024 };

/* What is left out stays at this share of one rounding, so that it never shows in the estimate. */
static const double left_out_share = 1e-3;

/* Leaving out the last blocks saves work, and leaving out the first ones saves their noise. */
static bt_range useful_blocks(bt_survey *survey, double *log_left_out) {
    bt_majorant *majorant = &survey->majorant;
    int64_t blocks = majorant->blocks;
    if (blocks < LEAST_TRIMMED_WINDOW || majorant->profile->norm > BT_MAJORANT_ROUGH_NORM)
        return (bt_range){0, blocks};
    bt_majorant_minimum(majorant, blocks, 2 * (double)blocks);
    double negligible = (survey->trusted ? survey->log_norm : survey->log_first) +
                        log(left_out_share * BT_UNIT_ROUNDOFF);
    bt_range mass = bt_majorant_mass(majorant, negligible);
    if (mass.end - mass.first >= blocks - blocks / 4)
        return (bt_range){0, blocks};
    *log_left_out = negligible + log(2);
    if (mass.end - mass.first < blocks / 2 || mass.end < blocks)
        mass = bt_majorant_mass_closely(majorant, negligible);
    mass.end = bt_max(1, mass.end);
    return (bt_range){mass.first >= LEAST_TRIMMED_START && mass.first < mass.end ? mass.first : 0,
                      mass.end};
}

double bt_survey_make(bt_survey *survey, const bt_profile *profile, int64_t blocks, int groups) {
    double log_left_out = -INFINITY;
    start(survey, profile, profile->support == 1 ? 1 : blocks, groups);
    look(survey);
    bt_range useful = useful_blocks(survey, &log_left_out);
    survey->first = useful.first;
    if (useful.end < survey->majorant.blocks) {
        bt_majorant_start(&survey->majorant, profile, useful.end, 1);
        look(survey);
    }
    return log_left_out;
}
