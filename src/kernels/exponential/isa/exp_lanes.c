/* Exponentials of a vector of matrices at once. Each lane takes only the squarings that it needs:
 * more would cost it accuracy. */
#include "kernels/exponential/isa/lanes.h"
#include "kernels/exponential/isa/taylor.h"

static void multiply(int m, const bt_vector *a, const bt_vector *b, bt_vector *c) {
    bt_lanes_multiply(m, m, m, (const bt_cvector *)a, (const bt_cvector *)b, (bt_cvector *)c);
}

BT_INLINE bt_cvector mean_of_diagonal(int m, const bt_cvector *v) {
    bt_cvector trace = v[0];
    for (int i = 1; i < m; i++)
        trace = bt_plus(trace, v[i * (m + 1)]);
    return bt_scaled(trace, bt_splat(1.0 / m));
}

BT_INLINE bt_row_bounds bound_rows(int m, const bt_cvector *v, bt_cvector shift) {
    bt_row_bounds bounds = bt_empty_row_bounds();
    for (int i = 0; i < m; i++, v += m) {
        bt_vector others = {0};
        for (int j = 0; j < m; j++)
            if (j != i)
                others += bt_modulus(v[j]);
        bt_row_bounds_add(&bounds, v[i], others, shift);
    }
    return bounds;
}

/* x <- exp(x / N) */
BT_INLINE void exp_of_part(bt_taylor_space space, bt_cvector shift, bt_scaling scaling) {
    int m = space.m;
    bt_cvector *x = (bt_cvector *)space.x, *rest = (bt_cvector *)space.square;
    bt_vector scale = bt_inverse_of_power(scaling.parts);
    bt_cvector gain = bt_complex_exp(bt_scaled(shift, scale));
    for (int i = 0; i < m; i++)
        x[i * (m + 1)] = bt_minus(x[i * (m + 1)], shift);
    for (int64_t e = 0; e < space.length; e++)
        space.x[e] *= scale;
    bt_taylor_polynomial(space, scaling.short_polynomial, multiply);
    for (int e = 0; e < m * m; e++)
        x[e] = bt_times(gain, bt_plus(x[e], rest[e]));
    for (int i = 0; i < m; i++)
        x[i * (m + 1)] = bt_plus(x[i * (m + 1)], gain);
}

/* Lanes that need fewer squarings sit out the first ones. Returns where the power is. */
BT_INLINE bt_cvector *raise_to_power(bt_taylor_space space, bt_vector parts, bt_mask live,
                                     bt_vector *half_norm) {
    bt_vector *power = space.x, *next = space.square;
    double left = bt_largest_lane(parts);
    while (left > 1) {
        if (left == 2 && half_norm)
            *half_norm =
                bt_keep((bt_mask)(parts > 1), bt_lanes_norm(space.m, space.m, (bt_cvector *)power));
        multiply(space.m, power, power, next);
        bt_mask idle = live & (bt_mask)(parts < left);
        if (bt_any(idle))
            for (int64_t e = 0; e < space.length; e++)
                next[e] = bt_select(idle, power[e], next[e]);
        bt_vector *spent = power;
        power = next;
        next = spent;
        left /= 2;
    }
    return (bt_cvector *)power;
}

BT_INLINE void exp_of_batch(const bt_exp_task *task, int m) {
    bt_batch batch = task->batch;
    bt_vector *work = task->work;
    bt_taylor_space space = bt_taylor_space_at(m, 2 * m * m, work, work + 2 * m * m);
    for (int64_t first = 0; first < batch.count; first += BT_LANES) {
        bt_cvector *v = task->work;
        bt_lanes_load(m * m, batch, first, v);
        bt_cvector shift = mean_of_diagonal(m, v);
        bt_row_bounds bounds = bound_rows(m, v, shift);
        bt_mask live =
            bt_row_bounds_finish(&bounds, task->log_floor) & bt_first_lanes(batch.count - first);
        if (!bt_any(live)) {
            bt_skip_lanes(task, m, first);
            continue;
        }
        bt_scaling scaling = bt_choose_scaling(&bounds, live, task->log_floor);
        exp_of_part(space, bt_keep_complex(live, shift), scaling);
        bt_vector half_norm = {0};
        v = raise_to_power(space, scaling.parts, live, task->measures ? &half_norm : NULL);
        if (bt_any(~live))
            for (int e = 0; e < m * m; e++)
                v[e] = bt_keep_complex(live, v[e]);
        bt_lanes_store(m * m, v, batch, first);
        if (task->measures) {
            bt_vector norm = bt_lanes_norm(m, m, v);
            bt_store_measures(task->measures, first, live, bounds.norm, norm,
                              bt_hump_of_squaring(&bounds, half_norm, norm));
        }
    }
}

/* From m = 5 on the products, which are specialised apart, outweigh the loops around them. */
void bt_exp_in_lanes(const bt_exp_task *task) {
    if (task->m == 3)
        exp_of_batch(task, 3);
    else if (task->m == 4)
        exp_of_batch(task, 4);
    else
        exp_of_batch(task, task->m);
}
