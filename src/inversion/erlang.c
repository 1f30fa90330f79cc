/* One pass of the inversion: its radius, its dead nodes, the sweep, and its error. */
#include "inversion/erlang.h"

#include "core/elementary.h"
#include "core/memory/limit.h"
#include <math.h>

/* Unless F is monotone, the bound on aliasing is some 1e4 times looser, and the radius smaller. */
static const double further_damping = 1.25;

/* With k points, aliasing and rounding balance at 2^(-53 * 2k / (2k + 1)) times the condition. */
enum { USUAL_POINTS = 4 };
static const double reach_of_usual_points = 1e-10;

/* Before it is measured, rounding is guessed at so many units, and so many for each unit of log f.
 */
static const double guessed_rounding = 64, guessed_condition = 8;

/* Nodes are dropped against a floor this far, as a logarithm, below a probability of 1. */
static const double floor_margin = 5;

double bt_error_at(bt_error_lines lines, int64_t block) {
    return exp(lines.rounding - lines.log_radius * (double)block) +
           exp(lines.aliasing - lines.bound_log_radius * (double)block);
}

static bt_circle circle_for(const bt_erlang *erlang, double log_radius, int64_t blocks) {
    const bt_question *question = &erlang->question;
    bool needs_more = question->tolerance < reach_of_usual_points || !question->laplace->monotone;
    bt_circle circle = {erlang->nu, log_radius, needs_more ? 2 * USUAL_POINTS : USUAL_POINTS,
                        bt_good_length(bt_max(blocks, BT_LEAST_ERLANG_LENGTH))};
    if (log_radius == 0)
        circle.log_radius = bt_balanced_log_radius(&circle, blocks) *
                            (question->laplace->monotone ? 1 : further_damping);
    return circle;
}

/* The aliased coefficients are at most 1, and within Chernoff's bound at each larger radius. */
static bt_error_lines error_lines(const bt_erlang *erlang, const bt_circle *circle, int64_t entry,
                                  int64_t target, double log_size, double rounding) {
    double log_radius = circle->log_radius, distance = bt_alias_distance(circle),
           h = (double)target;
    double mean_pole = 1 + log1p(-1 / log_radius) / BT_PI; /* the mean of 1 / |1 - z| */
    double of_exponents = BT_UNIT_ROUNDOFF * (sqrt(h) / 2 - 2 * log_radius * h);
    /* Unless F is monotone, |f(s)| may pass f(Re s), by |s| / Re s at most. */
    if (!erlang->question.laplace->monotone)
        log_size = fmin(log_size - log(-expm1(log_radius)), fmax(log_size, 0) + 1);
    bt_error_lines lines = {log_size + log(rounding * mean_pole + of_exponents), log_radius,
                            INFINITY, 0};
    bool monotone = erlang->question.laplace->monotone;
    for (int i = isinf(bt_ceiling_of(&erlang->question, entry)) ? 0 : -1;
         i < 0 || (i < erlang->radii && erlang->log_radii[i] > log_radius); i++) {
        double bound = i < 0 ? 0 : erlang->log_radii[i], gap = (bound - log_radius) * distance;
        double size = i < 0 ? 0 : erlang->logs[i * bt_entry_count(&erlang->question) + entry];
        size -= monotone || i < 0 ? 0 : log(-expm1(bound));
        double aliasing = size - gap - log(-expm1(-gap));
        if (aliasing - bound * h < lines.aliasing - lines.bound_log_radius * h) {
            lines.aliasing = aliasing;
            lines.bound_log_radius = bound;
        }
    }
    return lines;
}

double bt_best_log_radius(const bt_erlang *erlang, int64_t entry, int64_t target, int64_t blocks,
                          double *error) {
    bt_circle circle = circle_for(erlang, 0, blocks);
    double best = circle.log_radius, least = INFINITY;
    for (int i = 0; i < erlang->radii; i++) {
        double size = erlang->logs[i * bt_entry_count(&erlang->question) + entry];
        circle.log_radius = erlang->log_radii[i];
        bt_error_lines lines = error_lines(
            erlang, &circle, entry, target, size,
            BT_UNIT_ROUNDOFF * (guessed_rounding + guessed_condition * fmin(fabs(size), 1e15)));
        double log_error = fmax(lines.rounding - lines.log_radius * (double)target,
                                lines.aliasing - lines.bound_log_radius * (double)target);
        if (log_error < least) {
            least = log_error;
            best = circle.log_radius;
        }
    }
    *error = 2 * exp(least);
    return best;
}

typedef struct {
    const bt_question *question;
    bt_circle circle;
    const double *dead_from;
    size_t work_bytes;
    double exponent; /* the nodes hold f / 2^exponent */
} pass_nodes;

static void transform_at_nodes(void *context, const bt_nodes *nodes) {
    const pass_nodes *pass = context;
    const bt_laplace *laplace = pass->question->laplace;
    bt_batch batch = nodes->batch;
    double complex *s = (void *)((char *)nodes->work + pass->work_bytes);
    double *exponents = (double *)(s + batch.count);
    bt_circle_nodes(&pass->circle, nodes, s);
    laplace->evaluate(laplace, &(bt_evaluation){pass->question->groups, s, 0, pass->dead_from,
                                                batch, exponents, nodes->work});
    for (int64_t d = 0; d < batch.count; d++) {
        double re = creal(s[d]) / pass->circle.nu, im = cimag(s[d]) / pass->circle.nu;
        s[d] = bt_complex(re, -im) * (1 / (re * re + im * im)); /* now 1 / (1 - z) */
    }
    for (int l = 0; l < pass->question->groups.count; l++)
        for (int64_t d = 0; d < batch.count; d++) {
            double shift = exponents[l * batch.count + d] - pass->exponent;
            double complex factor =
                shift < -900 ? 0 : s[d] * bt_power_of_two(shift < 900 ? shift : 900);
            double complex *value = batch.values + l * laplace->width * batch.stride + d;
            for (int i = 0; i < laplace->width; i++, value += batch.stride)
                *value = bt_product(*value, factor);
        }
}

/* For a monotone F, |f(s)| <= f(Re s), so a group is dead from the first grid point on where f is
 * below the rounding of `sizes`. Returns the angle beyond which all groups are, or 0. */
static double find_dead_nodes(const bt_erlang *erlang, double log_radius, const double *sizes,
                              double *dead_from) {
    const bt_question *question = &erlang->question;
    int m = question->laplace->width, last = 0;
    for (int l = 0; l < question->groups.count; l++) {
        int radius = question->laplace->monotone ? 0 : erlang->radii;
        for (int64_t e = (int64_t)l * m; e < (int64_t)(l + 1) * m; e++)
            while (radius < erlang->radii && (erlang->log_radii[radius] >= log_radius ||
                                              erlang->logs[radius * bt_entry_count(question) + e] >
                                                  sizes[e] + log(BT_UNIT_ROUNDOFF)))
                radius++;
        dead_from[l] =
            radius < erlang->radii ? bt_real_point(erlang, erlang->log_radii[radius]) : INFINITY;
        last = radius > last ? radius : last;
    }
    if (last == erlang->radii)
        return 0;
    return 2 * asin(sqrt(-expm1(erlang->log_radii[last] - log_radius) / 2));
}

btexp_status bt_erlang_pass(bt_erlang *erlang, double log_radius, int64_t blocks,
                            btexp_series *output) {
    const bt_question *question = &erlang->question;
    int64_t entries = bt_entry_count(question);
    double *sizes = erlang->scratch, *rounding = sizes + entries, *dead_from = rounding + entries;
    pass_nodes pass = {question, circle_for(erlang, log_radius, blocks), dead_from,
                       bt_work_bytes(question, INT64_MAX, 2 * erlang->nu), 0};
    BT_TRY(bt_measure_transform(question, bt_real_point(erlang, pass.circle.log_radius), sizes,
                                rounding));
    double largest = -INFINITY;
    for (int64_t e = 0; e < entries; e++) {
        sizes[e] = fmin(sizes[e] + rounding[e],
                        log(bt_ceiling_of(question, e))); /* the most that log f can be */
        /* For an absolute error, nodes are dropped against a floor, which then counts as noise. */
        double floor = pass.circle.log_radius * (double)blocks - floor_margin;
        if (log_radius == 0 && sizes[e] > -INFINITY && sizes[e] < floor) {
            rounding[e] = fmax(rounding[e] * exp(sizes[e] - floor), 2 * BT_UNIT_ROUNDOFF);
            sizes[e] = floor;
        }
        largest = fmax(largest, sizes[e]);
        erlang->errors[e] = error_lines(erlang, &pass.circle, e, blocks - 1, sizes[e], rounding[e]);
    }
    pass.exponent = log_radius < 0 && isfinite(largest) ? round(largest / M_LN2) : 0;

    bt_sweep sweep = bt_circle_sweep(&pass.circle);
    sweep.log_gain = M_LN2 * pass.exponent;
    sweep.live_angle = find_dead_nodes(erlang, pass.circle.log_radius, sizes, dead_from);
    sweep.outputs[sweep.output_count++] = output;
    sweep.output_blocks = blocks;
    sweep.function = transform_at_nodes;
    sweep.context = &pass;
    sweep.work_bytes = pass.work_bytes;
    sweep.work_bytes_per_node = sizeof(double complex) + question->groups.count * sizeof(double);
    BT_TRY(bt_memory_check(question->solver->comm, (double)pass.work_bytes, "the transform"));
    return bt_solver_sweep(question->solver, &sweep);
}
