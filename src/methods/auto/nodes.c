#include "methods/auto/nodes.h"

#include "core/arena.h"
#include "core/elementary.h"
#include "kernels/exponential/careful_exp.h"
#include "kernels/exponential/matrix.h"
#include "methods/auto/equal_terms.h"
#include "transform/band.h"
#include <float.h>

static void tally(bt_node_context *context, bt_error_sums sums) {
    context->sums[BT_SUM_OF_ERRORS] += sums.errors;
    context->sums[BT_SUM_OF_SQUARES] += sums.squares;
    context->sums[BT_SUM_OF_TYPICAL_SQUARES] += sums.typical_squares;
    context->sums[BT_LIVE_NODES] += sums.live_nodes;
}

static void tally_batch(bt_node_context *context, const bt_nodes *nodes,
                        const bt_exp_measures *measures) {
    double *leaks = measures->norm; /* the norms are not needed, so their room is free */
    const bt_contour *contour = context->contour;
    double step = (double)contour->step, turning = BT_ERROR_OF_TURN * contour->moment / step;
    for (int64_t d = 0; d < nodes->batch.count && contour->step > 1; d++) {
        double angle = fabs(nodes->first_angle + (double)d * nodes->angle_step);
        leaks[d] = bt_band_leak(step * contour->log_radius, angle) *
                   (1 + contour->rest + (contour->differenced ? turning * angle : 0));
    }
    bt_error_model model = {.steady = BT_UNIT_ROUNDOFF * BT_ERROR_OF_REST * contour->rest,
                            .turning = BT_UNIT_ROUNDOFF * turning,
                            .base = BT_UNIT_ROUNDOFF * BT_ERROR_BASE,
                            .of_norm = BT_UNIT_ROUNDOFF * BT_ERROR_OF_NORM,
                            .typical = BT_ERROR_TYPICAL,
                            .first_angle = nodes->first_angle,
                            .angle_step = nodes->angle_step,
                            .input_norms = measures->input_norm,
                            .humps = measures->hump,
                            .leaks = contour->step > 1 ? leaks : NULL};
    tally(context,
          BT_PICK_TABLE(bt_node_work, context->kernel)->sum_errors(&model, nodes->batch.count));
}

/* Undoes the band's smoothing of the input (sign 1) or, beforehand, of the output (sign -1). */
static void unsmooth(const bt_node_context *context, const bt_nodes *nodes, double sign,
                     double complex *factors) {
    double real = (double)context->contour->step * context->contour->log_radius;
    BT_PICK_TABLE(bt_splines, context->kernel)
        ->unsmoothing(factors, nodes->batch.count, sign * bt_complex(real, nodes->first_angle),
                      sign * nodes->angle_step);
    BT_PICK_TABLE(bt_node_work, context->kernel)
        ->scale(nodes->batch, (int64_t)context->m * context->m, factors);
}

static void exponentiate_batch(void *opaque, const bt_nodes *nodes) {
    bt_node_context *context = opaque;
    const bt_contour *contour = context->contour;
    int64_t padded = bt_round_up(nodes->batch.count, BT_BATCH_PADDING);
    bt_arena arena = {nodes->work, 0};
    void *matrix_work = bt_arena_take(&arena, 1, bt_matrix_work_bytes(context->m));
    double complex *factors = bt_arena_take(&arena, padded, sizeof *factors);
    double *numbers = bt_arena_take(&arena, 3 * padded, sizeof *numbers);
    bt_exp_measures measures = {numbers, numbers + padded, numbers + 2 * padded};

    if (contour->step > 1 && context->rest_role != BT_REST_ABSENT)
        unsmooth(context, nodes, 1, factors);
    bt_head_polynomial head = {context->head, contour->head, nodes->chords};
    BT_PICK_TABLE(bt_node_work, context->kernel)
        ->add_head(nodes->batch, (int64_t)context->m * context->m, head, context->rest_role);
    double lean = bt_lean_of_equal_terms(context->m, nodes->batch);
    bt_batch_exp(context->kernel, context->m, nodes->batch, contour->log_floor, &measures,
                 matrix_work);
    for (int64_t d = 0; lean > 1 && d < nodes->batch.count; d++)
        measures.input_norm[d] *= lean;
    tally_batch(context, nodes, &measures);
    if (contour->step > 1)
        unsmooth(context, nodes, -1, factors);
}

/* Forms V at node d, and returns its logarithmic norm. */
static long double form_carefully(const bt_node_context *context, const bt_nodes *nodes, int64_t d,
                                  long double complex *v, double *uncertainty) {
    int64_t m = context->m, entries = m * m;
    long double complex w = nodes->chords[d];
    double chord = cabs(nodes->chords[d]);
    long double log_norm = -INFINITY, row = 0;
    for (int64_t e = 0; e < entries; e++) {
        long double complex sum = 0;
        for (int j = context->contour->head - 1; j > 0; j--)
            sum += w * sum + context->exact_head[j * entries + e];
        v[e] = context->exact_head[e] + w * sum;
        if (context->rest_role != BT_REST_ABSENT)
            v[e] += nodes->batch.values[e * nodes->batch.stride + d] *
                    (context->rest_role == BT_REST_TIMES_CHORD ? w : 1);
        uncertainty[e] = 2 * BT_UNIT_ROUNDOFF *
                             (BT_ERROR_OF_REST * context->rests[e] +
                              BT_ERROR_OF_TURN * context->moments[e] * chord) +
                         (double)(LDBL_EPSILON * (context->moments[e] + fabsl(creall(v[e]))));
        row += e % (m + 1) == 0 ? creall(v[e]) : cabsl(v[e]);
        if (e % m == m - 1)
            log_norm = row <= log_norm ? log_norm : row, row = 0;
    }
    return log_norm;
}

static void exponentiate_carefully(void *opaque, const bt_nodes *nodes) {
    bt_node_context *context = opaque;
    int64_t m = context->m, entries = m * m;
    bt_arena arena = {nodes->work, 0};
    void *work = bt_arena_take(&arena, 1, bt_careful_work_bytes(context->m));
    long double complex *v = bt_arena_take(&arena, entries, sizeof *v);
    double *sizes = bt_arena_take(&arena, entries, sizeof *sizes);
    for (int64_t d = 0; d < nodes->batch.count; d++) {
        bool live = !(form_carefully(context, nodes, d, v, sizes) < context->contour->log_floor);
        double error = live ? (double)bt_careful_exp(context->m, v, sizes, work) : 0;
        for (int64_t e = 0; e < entries; e++) {
            double complex value = live ? (double complex)v[e] : 0;
            nodes->batch.values[e * nodes->batch.stride + d] = value;
            sizes[e] = cabs(value);
        }
        error += BT_ERROR_BASE * BT_UNIT_ROUNDOFF * bt_block_norm(context->m, sizes);
        tally(context, (bt_error_sums){error, error * error, error * error, live});
    }
}

void bt_set_node_function(bt_sweep *sweep, bt_node_context *context) {
    const size_t alignment = 192;
    size_t entries = (size_t)context->m * context->m;
    sweep->context = context;
    if (context->contour->careful) {
        sweep->function = exponentiate_carefully;
        sweep->work_bytes = bt_careful_work_bytes(context->m) + alignment +
                            entries * (sizeof(long double complex) + sizeof(double));
    } else {
        sweep->function = exponentiate_batch;
        sweep->work_bytes = bt_matrix_work_bytes(context->m) + alignment;
        sweep->work_bytes_per_node = sizeof(double complex) + 3 * sizeof(double);
    }
}
