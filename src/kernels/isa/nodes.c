#include "kernels/nodes.h"
#include "kernels/isa/pairs.h"
#include "kernels/isa/vector_math.h"

/* The usual case. Its coefficients are real, so the parts need not be taken apart. */
static void add_two_terms(bt_batch batch, int64_t entries, bt_head_polynomial head) {
    for (int64_t e = 0; e < entries; e++) {
        bt_vector constant = bt_repeat_pair(head.coefficients[e], 0);
        double slope = head.coefficients[entries + e];
        double complex *line = batch.values + e * batch.stride;
        for (int64_t d = 0; d < batch.count; d += BT_PAIRS)
            bt_store(line + d, bt_load(head.chords + d) * slope + constant + bt_load(line + d));
    }
}

static void add_head(bt_batch batch, int64_t entries, bt_head_polynomial head, bt_rest_role role) {
    if (head.terms == 2 && role == BT_REST_ADDED) {
        add_two_terms(batch, entries, head);
        return;
    }
    for (int64_t e = 0; e < entries; e++) {
        const double *terms = head.coefficients + e;
        double complex *line = batch.values + e * batch.stride;
        for (int64_t d = 0; d < batch.count; d += BT_LANES) {
            bt_cvector w = bt_load_complex(head.chords + d), sum = {{0}, {0}}, rest = sum;
            if (head.terms > 1)
                sum.re = bt_splat(terms[(head.terms - 1) * entries]);
            for (int j = head.terms - 2; j > 0; j--) {
                bt_cvector turned = bt_times(w, sum);
                sum = (bt_cvector){sum.re + turned.re + terms[j * entries], sum.im + turned.im};
            }
            if (role != BT_REST_ABSENT)
                rest = bt_load_complex(line + d);
            if (role == BT_REST_TIMES_CHORD)
                rest = bt_times(w, rest);
            sum = bt_times(w, sum);
            bt_store_complex(line + d, (bt_cvector){sum.re + terms[0] + rest.re, sum.im + rest.im});
        }
    }
}

static void scale(bt_batch batch, int64_t entries, const double complex *factors) {
    for (int64_t e = 0; e < entries; e++) {
        double complex *line = batch.values + e * batch.stride;
        for (int64_t d = 0; d < batch.count; d += BT_LANES)
            bt_store_complex(line + d,
                             bt_times(bt_load_complex(line + d), bt_load_complex(factors + d)));
    }
}

static bt_error_sums sum_errors(const bt_error_model *model, int64_t count) {
    bt_vector errors = {0}, squares = {0}, typical_squares = {0}, live = {0};
    for (int64_t d = 0; d < count; d += BT_LANES) {
        bt_mask used = bt_first_lanes(count - d);
        bt_vector angle = model->first_angle + (bt_lane_numbers() + (double)d) * model->angle_step;
        bt_vector of_input = model->steady + model->turning * bt_abs(angle);
        if (model->leaks)
            of_input += bt_keep(used, bt_load(model->leaks + d));
        bt_vector of_exp =
            model->base + model->of_norm * bt_keep(used, bt_load(model->input_norms + d));
        bt_vector hump = bt_keep(used, bt_load(model->humps + d));
        bt_vector error = (of_input + of_exp) * hump,
                  typical = (of_input + model->typical * of_exp) * hump;
        errors += error;
        squares += error * error;
        typical_squares += typical * typical;
        live += bt_keep((bt_mask)(hump != 0), bt_splat(1));
    }
    return (bt_error_sums){bt_sum_of_lanes(errors), bt_sum_of_lanes(squares),
                           bt_sum_of_lanes(typical_squares), bt_sum_of_lanes(live)};
}

const bt_node_kernels BT_ISA_NAME(bt_node_work) = {add_head, scale, sum_errors};
