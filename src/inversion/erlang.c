/* One pass of the inversion: its radius, its dead nodes, the sweep, and its error. */
#include "inversion/erlang.h"

#include "core/elementary.h"
#include <math.h>

enum { LEAST_LENGTH = 32 };

double bt_error_at(bt_error_lines lines, int64_t block) {
    return exp(lines.rounding + lines.decay * (double)block) +
           exp(lines.aliasing + lines.slope * (double)block);
}

static bt_contour contour_for(const bt_inversion *inversion, double decay, int64_t blocks) {
    const bt_passage_question *question = &inversion->question;
    bt_contour contour = {inversion->nu, decay, question->tolerance < 1e-10 ? 8 : 4,
                          bt_good_length(bt_max(blocks, LEAST_LENGTH))};
    if (decay == 0)
        contour.decay = bt_balanced_decay(&contour, blocks);
    return contour;
}

/* The aliased coefficients are at most 1, and within Chernoff's bound at each larger radius. */
static bt_error_lines error_lines(const bt_inversion *inversion, const bt_contour *contour,
                                  int64_t entry, int64_t target, double log_size, double rounding) {
    double decay = contour->decay, distance = bt_alias_distance(contour), h = (double)target;
    double mean_pole = 1 + log1p(1 / decay) / BT_PI; /* the mean of 1 / |1 - z| */
    double of_exponents = BT_UNIT_ROUNDOFF * (sqrt(h) / 2 + 2 * decay * h);
    bt_error_lines lines = {log_size + log(rounding * mean_pole + of_exponents), decay, INFINITY,
                            0};
    for (int i = -1; i < 0 || (i < inversion->radii && inversion->decays[i] < decay); i++) {
        double slope = i < 0 ? 0 : inversion->decays[i], gap = (decay - slope) * distance;
        double size = i < 0 ? 0 : inversion->logs[i * bt_entry_count(&inversion->question) + entry];
        double aliasing = size - gap - log(-expm1(-gap));
        if (aliasing + slope * h < lines.aliasing + lines.slope * h) {
            lines.aliasing = aliasing;
            lines.slope = slope;
        }
    }
    return lines;
}

double bt_best_decay(const bt_inversion *inversion, int64_t entry, int64_t target, int64_t blocks,
                     double *error) {
    bt_contour contour = contour_for(inversion, 0, blocks);
    double best = contour.decay, least = INFINITY;
    for (int i = 0; i < inversion->radii; i++) {
        double size = inversion->logs[i * bt_entry_count(&inversion->question) + entry];
        contour.decay = inversion->decays[i];
        bt_error_lines lines = error_lines(inversion, &contour, entry, target, size,
                                           BT_UNIT_ROUNDOFF * (64 + 8 * fmin(fabs(size), 1e15)));
        double log_error = fmax(lines.rounding + lines.decay * (double)target,
                                lines.aliasing + lines.slope * (double)target);
        if (log_error < least) {
            least = log_error;
            best = contour.decay;
        }
    }
    *error = 2 * exp(least);
    return best;
}

typedef struct {
    const bt_passage_question *question;
    bt_contour contour;
    bt_levels levels;
    double exponent; /* the nodes hold f / 2^exponent */
} pass_nodes;

static void transform_at_nodes(void *context, const bt_nodes *nodes) {
    const pass_nodes *pass = context;
    const bt_queue *queue = &pass->question->model->queue;
    bt_batch batch = nodes->batch;
    double complex *s = (void *)((char *)nodes->work + bt_riccati_work_bytes(queue->phases));
    double *exponents = (double *)(s + batch.count);
    bt_contour_points(&pass->contour, nodes, s);
    BT_PICK_TABLE(bt_riccati, pass->question->solver->options.kernel)
        ->passages(queue, &pass->levels, s, batch, exponents, nodes->work);
    for (int64_t d = 0; d < batch.count; d++) {
        double re = creal(s[d]) / pass->contour.nu, im = cimag(s[d]) / pass->contour.nu;
        s[d] = bt_complex(re, -im) * (1 / (re * re + im * im)); /* now 1 / (1 - z) */
    }
    for (int l = 0; l < pass->levels.count; l++)
        for (int64_t d = 0; d < batch.count; d++) {
            double shift = exponents[l * batch.count + d] - pass->exponent;
            double complex factor =
                shift < -900 ? 0 : s[d] * bt_power_of_two(shift < 900 ? shift : 900);
            double complex *value = batch.values + l * queue->phases * batch.stride + d;
            for (int i = 0; i < queue->phases; i++, value += batch.stride)
                *value = bt_product(*value, factor);
        }
}

/* |f(s)| <= f(Re s), so a level is dead from the first grid point on where f is below the rounding
 * of `sizes`. Returns the angle beyond which all levels are, or 0. */
static double find_dead_nodes(const bt_inversion *inversion, double decay, const double *sizes,
                              double *dead_from) {
    const bt_passage_question *question = &inversion->question;
    int m = question->model->queue.phases, last = 0;
    for (int l = 0; l < question->level_count; l++) {
        int radius = 0;
        for (int64_t e = (int64_t)l * m; e < (int64_t)(l + 1) * m; e++)
            while (radius < inversion->radii &&
                   (inversion->decays[radius] <= decay ||
                    inversion->logs[radius * bt_entry_count(question) + e] >
                        sizes[e] + log(BT_UNIT_ROUNDOFF)))
                radius++;
        dead_from[l] = radius < inversion->radii
                           ? bt_real_point(inversion, inversion->decays[radius])
                           : INFINITY;
        last = radius > last ? radius : last;
    }
    if (last == inversion->radii)
        return 0;
    return 2 * asin(sqrt(-expm1(decay - inversion->decays[last]) / 2));
}

btexp_status bt_inversion_pass(bt_inversion *inversion, double decay, int64_t blocks,
                               btexp_series *output) {
    const bt_passage_question *question = &inversion->question;
    int64_t entries = bt_entry_count(question);
    double *sizes = inversion->scratch, *rounding = sizes + entries,
           *dead_from = rounding + entries;
    pass_nodes pass = {question,
                       contour_for(inversion, decay, blocks),
                       {question->level_count, question->levels, dead_from},
                       0};
    BT_TRY(bt_measure_transform(question, bt_real_point(inversion, pass.contour.decay), sizes,
                                rounding));
    double largest = -INFINITY;
    for (int64_t e = 0; e < entries; e++) {
        sizes[e] = fmin(sizes[e] + rounding[e], 0); /* the most that log f can be */
        /* For an absolute error, nodes are dropped against a floor, which then counts as noise. */
        double floor = -pass.contour.decay * (double)blocks - 5;
        if (decay == 0 && sizes[e] > -INFINITY && sizes[e] < floor) {
            rounding[e] = fmax(rounding[e] * exp(sizes[e] - floor), 2 * BT_UNIT_ROUNDOFF);
            sizes[e] = floor;
        }
        largest = fmax(largest, sizes[e]);
        inversion->errors[e] =
            error_lines(inversion, &pass.contour, e, blocks - 1, sizes[e], rounding[e]);
    }
    pass.exponent = decay > 0 && isfinite(largest) ? round(largest / M_LN2) : 0;

    bt_sweep sweep = bt_contour_sweep(&pass.contour);
    sweep.log_gain = M_LN2 * pass.exponent;
    sweep.live_angle = find_dead_nodes(inversion, pass.contour.decay, sizes, dead_from);
    sweep.outputs[sweep.output_count++] = output;
    sweep.output_blocks = blocks;
    sweep.function = transform_at_nodes;
    sweep.context = &pass;
    sweep.work_bytes = bt_riccati_work_bytes(question->model->queue.phases);
    sweep.work_bytes_per_node = sizeof(double complex) + question->level_count * sizeof(double);
    return bt_solver_sweep(question->solver, &sweep);
}
