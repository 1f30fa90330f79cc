#include "methods/auto/contour.h"

#include "core/elementary.h"
#include "transform/band.h"
#include "transform/sweep.h"

/* Below this decay over all blocks, the geometric sum is taken as n: at 0 it would be 0 / 0. */
static const double least_decay = 1e-9;

/* An error spreads over more blocks than this only as the noise of very many nodes. */
static const double most_coherent_blocks = 16384;

/* By Parseval's identity and the Cauchy-Schwarz inequality. */
double bt_log_error_weight(double log_radius, bt_range blocks, double typical) {
    double decay = 2 * fabs(log_radius), n = (double)(blocks.end - blocks.first);
    double squares = decay * n < least_decay ? n : expm1(-decay * n) / expm1(-decay);
    double worst_block = (double)(log_radius < 0 ? blocks.end - 1 : blocks.first);
    double coherent = sqrt(fmin(squares, most_coherent_blocks));
    return -log_radius * worst_block +
           log(coherent + typical * (sqrt(squares) - coherent) + BT_ERROR_PEAK - 1);
}

static double log_fold(const bt_contour *contour) {
    double nodes = 2 * (double)contour->points * (double)contour->length * (double)contour->step;
    double fold = nodes * (contour->log_radius - contour->alias_bound.log_radius);
    return fold < -1 ? fold : INFINITY;
}

double bt_log_block_alias(const bt_contour *contour) {
    return contour->alias_bound.value + log_fold(contour);
}

double bt_log_window_alias(const bt_contour *contour) {
    return bt_log_block_alias(contour) +
           fmax(0, -contour->alias_bound.log_radius * (double)(contour->window.end - 1));
}

static double norm_of_sum(const bt_profile *profile, bt_range blocks, double log_radius,
                          bool moment) {
    bt_profile_sum(profile, blocks, log_radius, moment, profile->matrices[0]);
    return bt_block_norm(profile->u->rows, profile->matrices[0]);
}

/* U is cut where the tilt leaves e^-50 of it, far below 2^-53 = e^-36.7. */
static const double log_cut_depth = 50;

/* A rest of this norm costs 2^-53 * 64 * BT_ERROR_OF_REST = 1.4e-14, too little to work against. */
static const double harmless_rest = 64;

/* Either remedy adds work, so it must shrink the rest by its factor. */
static const double gain_of_head = 16, gain_of_differences = 4;

/* The FFT's error follows the norm of what it takes, so large blocks are kept from it: the first
 * few by a longer head, or all of them by taking differences. */
static void choose_split(bt_survey *survey, bt_contour *contour) {
    const bt_profile *profile = survey->majorant.profile;
    double log_radius = contour->log_radius;
    int64_t used = bt_min(contour->window.end, profile->support);
    if (log_radius < 0 && !contour->careful)
        used =
            (int64_t)fmin((double)used, 2 + (log_cut_depth + log1p(profile->norm)) / -log_radius);
    contour->used = used;
    contour->head = (int)(used <= profile->head_blocks ? used : bt_min(2, profile->head_blocks));
    contour->rest = norm_of_sum(profile, (bt_range){contour->head, used}, log_radius, false);
    if (contour->rest > harmless_rest) {
        double far =
            norm_of_sum(profile, (bt_range){profile->head_blocks, used}, log_radius, false);
        double moment = norm_of_sum(profile, (bt_range){1, used}, log_radius, true);
        if (far < contour->rest / gain_of_head) {
            contour->head = profile->head_blocks;
            contour->rest = far;
        } else if (survey->trusted &&
                   gain_of_differences * moment * survey->width < contour->rest) {
            contour->differenced = true;
            contour->head = 1;
            contour->rest = 0;
            contour->moment = 2 * moment;
            return;
        }
    }
    contour->moment = norm_of_sum(profile, (bt_range){1, contour->head}, log_radius, true);
}

/* Under a Gaussian peak of width w, the root mean square of the angle is w / sqrt(2), and the
 * mean square over the circle is w / (2 sqrt(pi)). */
static const double angle_per_width = 0.7, circle_per_peak = 3.5;

/* The rounding error of a pass over 2^-53 M(log_radius) and the error weight. The nodes that count
 * are those of the spectrum's peak, or of the wider one that the first two blocks leave alive. */
static double predict_rounding(bt_survey *survey, bool careful) {
    const bt_profile *profile = survey->majorant.profile;
    int m = profile->u->rows;
    bt_contour best = {.window = {0, survey->majorant.blocks},
                       .log_radius = survey->best_log_radius};
    choose_split(survey, &best);
    double rate = norm_of_sum(profile, (bt_range){1, bt_min(2, best.used)}, best.log_radius, false);
    double value = bt_log_majorant(&survey->majorant, best.log_radius),
           *matrix = profile->matrices[0];
    bt_majorant_matrix(&survey->majorant, best.log_radius, matrix);
    for (int64_t i = 0; i < m; i++)
        matrix[i * m + i] -= value - survey->excess;
    double of_norm = careful ? 0 : BT_ERROR_OF_NORM;
    double steady = BT_ERROR_BASE + of_norm * bt_block_norm(m, matrix) +
                    (of_norm + BT_ERROR_OF_REST) * best.rest;
    double turning = (of_norm + BT_ERROR_OF_TURN) * angle_per_width;
    double peak =
        (steady + turning * best.moment * survey->width) * sqrt(survey->width / circle_per_peak);
    return log(BT_UNIT_ROUNDOFF * fmax(peak, turning * sqrt(sqrt(rate) / circle_per_peak)));
}

/* Keeps the rounding in a row's sum from passing a live node for dead. */
static const double roundings_of_height = 4;

/* Beyond this angle the diagonal of U_1 alone takes every row's logarithmic norm below the floor.
 */
static double find_live_angle(const bt_majorant *majorant, const bt_contour *contour) {
    const bt_profile *profile = majorant->profile;
    int64_t m = profile->u->rows;
    if (contour->used < 2)
        return 0;
    double *matrix = profile->matrices[0], largest_drop = 0;
    bt_majorant_matrix(majorant, contour->log_radius, matrix);
    for (int64_t i = 0; i < m; i++) {
        double height = -contour->shift - contour->log_floor;
        for (int64_t j = 0; j < m; j++)
            height += matrix[i * m + j];
        double rate = profile->time * profile->head[m * m + i * m + i] * exp(contour->log_radius);
        height += roundings_of_height * BT_UNIT_ROUNDOFF * profile->norm;
        if (!(height <= 0))
            largest_drop = rate > 0 && height < 2 * rate ? fmax(largest_drop, height / rate) : 2;
    }
    return largest_drop > 0 && largest_drop < 2 ? 2 * asin(sqrt(largest_drop / 2)) : 0;
}

/* A size within e^4 of 1 is in no danger of leaving the range, and a shift would add rounding. */
static const double largest_unshifted = 4;

/* Skipped nodes may add this share of one rounding. Where the majorant cannot be trusted for the
 * size, only nodes near underflow are skipped. */
static const double skipped_share = 0.01, lowest_log_floor = -600;

/* Fills in all that follows from the window, the radius, the points and the least length. */
static void complete(bt_survey *survey, bt_contour *contour) {
    int64_t blocks = contour->window.end;
    double size = bt_log_majorant(&survey->majorant, contour->log_radius) - survey->excess;
    contour->shift = fabs(size) > largest_unshifted && isfinite(size) ? round(size) : 0;
    contour->log_floor = lowest_log_floor;
    if (survey->trusted && isfinite(size))
        contour->log_floor =
            size - contour->shift + log(skipped_share * BT_UNIT_ROUNDOFF / sqrt((double)blocks));
    choose_split(survey, contour);
    contour->live_angle = find_live_angle(&survey->majorant, contour);
    contour->step =
        contour->careful ? 1 : bt_band_step(blocks, contour->live_angle, contour->log_radius);
    if (contour->step > 1)
        contour->length = bt_coarse_blocks(contour->length, contour->step);
    contour->length = bt_good_length(contour->length);
}

/* Limits on work: points pass the usual number only for a signed U, and only while all of them
 * together have fewer than most_swept_entries. A short series is padded instead. */
enum { USUAL_POINTS = 64, MOST_POINTS = 1024, MOST_PADDED_ENTRIES = 1 << 15 };
static const double most_swept_entries = 2e8;

/* Larger blocks than 64 x 64 cost too much to add nodes just to fill a batch. */
enum { MOST_BATCHED_ENTRIES = 4096 };

/* Steps to the next larger set of nodes, from none; false at the limit. */
static bool add_nodes(const bt_survey *survey, bt_contour *contour) {
    int64_t entries = survey->majorant.profile->u->entries;
    if (contour->points == 0) {
        contour->window = (bt_range){survey->first, survey->majorant.blocks};
        contour->length =
            bt_max(contour->window.end, entries <= MOST_BATCHED_ENTRIES ? BT_BATCH_PADDING : 1);
        contour->step = 1;
    }
    double size = (double)contour->length * (double)entries;
    /* A signed U may have a majorant far above the truth, which only more nodes can outweigh. */
    bool may_go_on = !survey->trusted && contour->points < MOST_POINTS &&
                     size * contour->points < most_swept_entries;
    if (contour->points >= USUAL_POINTS && size < MOST_PADDED_ENTRIES)
        contour->length *= 2;
    else if (contour->points < USUAL_POINTS || may_go_on)
        contour->points = (int)bt_round_up(contour->points + bt_max(1, contour->points / 2),
                                           survey->least_points);
    else
        return false;
    return true;
}

/* Sets the bound that is least for the first `window` blocks, and returns the node count. */
static double bound_aliasing(bt_survey *survey, bt_contour *contour, int64_t window) {
    double nodes = 2 * (double)contour->points * (double)contour->length;
    double log_radius = bt_majorant_minimum(&survey->majorant, window, nodes).log_radius;
    contour->alias_bound = (bt_sample){log_radius, bt_log_majorant(&survey->majorant, log_radius)};
    return nodes;
}

static double log_rounding(bt_survey *survey, double log_radius, double log_factor) {
    return log_factor + bt_log_majorant(&survey->majorant, log_radius) - survey->excess +
           bt_log_error_weight(log_radius, (bt_range){survey->first, survey->majorant.blocks}, 1);
}

/* Nodes are added until the predicted rounding is this share of the aim, which leaves room for a
 * poor prediction, or is so near the least possible that more would gain little. */
static const double rounding_share = 0.7, near_least = 1.5;

/* Where the aim is out of reach, aliasing need only be this far below the least rounding. */
static const double log_below_rounding = 2;

/* Each wrap must shrink by e^-2 at least, for the first to stand for them all. */
static const double least_log_fold = 2;

bt_contour bt_contour_for_tolerance(bt_survey *survey, double tolerance, bool careful) {
    int64_t blocks = survey->majorant.blocks;
    double log_factor = predict_rounding(survey, careful) + (careful ? 0 : survey->correction);
    double wanted = survey->log_norm + log(tolerance);
    double least = log_rounding(survey, survey->best_log_radius, log_factor);
    double log_alias =
        fmin(fmax(wanted, least - log_below_rounding), survey->log_norm) - log(BT_ALIAS_MARGIN);
    bt_contour contour = {.careful = careful};
    while (add_nodes(survey, &contour)) {
        double nodes = bound_aliasing(survey, &contour, blocks);
        bt_sample bound = contour.alias_bound;
        double room = bound.value + fmax(0, -bound.log_radius * (double)(blocks - 1)) - log_alias;
        contour.log_radius = fmax(
            -BT_LARGEST_LOG_RADIUS,
            fmin(survey->best_log_radius, bound.log_radius - fmax(room, least_log_fold) / nodes));
        contour.log_predicted = log_rounding(survey, contour.log_radius, log_factor);
        if (!(contour.log_predicted > fmax(wanted + log(rounding_share), least + log(near_least))))
            break;
    }
    complete(survey, &contour);
    return contour;
}

bt_contour bt_contour_at_radius(bt_survey *survey, double log_radius, double log_alias,
                                bool careful) {
    bt_contour contour = {.log_radius = log_radius, .careful = careful};
    while (add_nodes(survey, &contour)) {
        bound_aliasing(survey, &contour, 1);
        if (bt_log_block_alias(&contour) <= log_alias)
            break;
    }
    complete(survey, &contour);
    return contour;
}
