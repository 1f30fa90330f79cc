/* Exponentials of 1 x 1 and 2 x 2 matrices, wholly in registers. */
#include "kernels/exponential/isa/exp_routes.h"
#include "kernels/exponential/isa/lanes.h"

void bt_exp_of_scalars(const bt_exp_task *task) {
    bt_batch batch = task->batch;
    for (int64_t first = 0; first < batch.count; first += BT_LANES) {
        bt_cvector v = bt_load_complex(batch.values + first);
        bt_mask live = bt_first_lanes(batch.count - first) & ~(bt_mask)(v.re < task->log_floor);
        if (!bt_any(live)) {
            bt_skip_lanes(task, 1, first);
            continue;
        }
        bt_vector size = bt_keep(live, bt_real_exp(v.re));
        bt_store_complex(batch.values + first, bt_scaled(bt_phase(bt_keep(live, v.im)), size));
        if (task->measures)
            bt_store_measures(task->measures, first, live, bt_modulus(v), size, size);
    }
}

/* B = V - shift = [d b; c -d] has B^2 = delta I, so every function of it is even I + odd B. */
typedef struct {
    bt_cvector d, b, c, delta;
} traceless;

typedef struct {
    bt_cvector even, odd;
} function_of_pair;

/* cosh(sqrt x) for first = 0, and sinh(sqrt x) / sqrt x for first = 1, where |x| <= 4.
 * Reducing modulo the real quadratic with root x takes half the work of Horner's rule. */
BT_INLINE bt_cvector hyperbolic_series(bt_cvector x, int first) {
    static const double coefficients[] = BT_INVERSE_FACTORIALS;
    bt_vector trace = x.re + x.re, square = x.re * x.re + x.im * x.im;
    bt_vector linear = bt_splat(coefficients[first + 22]);
    bt_vector constant = bt_splat(coefficients[first + 20]);
    BT_UNROLLED
    for (int k = 9; k >= 0; k--) {
        bt_vector next = constant + trace * linear;
        constant = coefficients[first + 2 * k] - square * linear;
        linear = next;
    }
    return (bt_cvector){constant + linear * x.re, linear * x.im};
}

BT_INLINE function_of_pair squared(function_of_pair f, bt_cvector delta) {
    bt_cvector cross = bt_times(f.even, f.odd);
    return (function_of_pair){
        bt_add_product(bt_times(f.even, f.even), bt_times(delta, f.odd), f.odd),
        bt_plus(cross, cross)};
}

BT_INLINE void expand(function_of_pair f, const traceless *b, bt_cvector *entries) {
    bt_cvector diagonal = bt_times(f.odd, b->d);
    entries[0] = bt_plus(f.even, diagonal);
    entries[1] = bt_times(f.odd, b->b);
    entries[2] = bt_times(f.odd, b->c);
    entries[3] = bt_minus(f.even, diagonal);
}

BT_INLINE function_of_pair squared_where(bt_mask where, function_of_pair f, bt_cvector delta) {
    function_of_pair square = squared(f, delta);
    return (function_of_pair){bt_select_complex(where, square.even, f.even),
                              bt_select_complex(where, square.odd, f.odd)};
}

/* A vector of matrices on its way to the exponential. */
typedef struct {
    traceless b;
    bt_mask live, halved; /* the root is exp(V / 2) where halved, and exp(V) where |delta| <= 4 */
    bt_vector norm, parts;
    bt_cvector gain; /* at first its logarithm */
    function_of_pair root;
} pair_work;

/* The eigenvalues alone set the scaling, so a large corner entry costs nothing. */
BT_INLINE bool begin(const bt_exp_task *task, int64_t first, pair_work *work) {
    const bt_vector half = bt_splat(0.5);
    bt_cvector v[4];
    bt_lanes_load(4, task->batch, first, v);
    bt_cvector shift = bt_scaled(bt_plus(v[0], v[3]), half);
    bt_row_bounds bounds = bt_empty_row_bounds();
    bt_row_bounds_add(&bounds, v[0], bt_modulus(v[1]), shift);
    bt_row_bounds_add(&bounds, v[3], bt_modulus(v[2]), shift);
    bt_mask live =
        bt_row_bounds_finish(&bounds, task->log_floor) & bt_first_lanes(task->batch.count - first);
    if (!bt_any(live))
        return false;
    traceless b = {.d = bt_scaled(bt_minus(v[0], v[3]), half), .b = v[1], .c = v[2]};
    b.delta = bt_keep_complex(live, bt_add_product(bt_times(b.d, b.d), b.b, b.c));
    /* The least N with |delta| < 4 N^2, by halving an exponent. */
    bt_bits square = (bt_bits)bt_power_above(0.5 * bt_modulus(b.delta));
    bt_vector parts = (bt_vector)(((square >> 52) + 1023) >> 1 << 52);
    work->b = b;
    work->live = live;
    work->norm = bounds.norm;
    work->halved = (bt_mask)(bounds.shifted_norm > 2);
    work->parts = bt_select(work->halved, bt_larger(parts, bt_splat(2)), bt_splat(1));
    work->gain = bt_scaled(bt_keep_complex(live, shift), bt_inverse_of_power(work->parts));
    return true;
}

BT_INLINE void sum_series(pair_work *work) {
    bt_vector scale = bt_inverse_of_power(work->parts);
    bt_cvector x = bt_scaled(work->b.delta, scale * scale);
    work->root =
        (function_of_pair){bt_times(work->gain, hyperbolic_series(x, 0)),
                           bt_times(bt_scaled(work->gain, scale), hyperbolic_series(x, 1))};
}

BT_INLINE void finish(const bt_exp_task *task, int64_t first, const pair_work *work) {
    bt_cvector v[4];
    expand(squared_where(work->halved, work->root, work->b.delta), &work->b, v);
    for (int e = 0; e < 4; e++)
        v[e] = bt_keep_complex(work->live, v[e]);
    bt_lanes_store(4, v, task->batch, first);
    if (!task->measures)
        return;
    bt_vector norm = bt_lanes_norm(2, 2, v);
    expand(work->root, &work->b, v);
    bt_store_measures(task->measures, first, work->live, work->norm, norm,
                      bt_hump(work->norm, bt_keep(work->halved, bt_lanes_norm(2, 2, v)), norm));
}

/* One vector's steps are a chain too long for the processor to overlap with the next one's, so
 * each step is taken for so many in turn. */
enum { VECTORS_TOGETHER = 8 };

void bt_exp_of_pairs(const bt_exp_task *task) {
    pair_work work[VECTORS_TOGETHER];
    int64_t places[VECTORS_TOGETHER];
    for (int64_t first = 0; first < task->batch.count;) {
        int count = 0;
        for (; count < VECTORS_TOGETHER && first < task->batch.count; first += BT_LANES)
            if (begin(task, first, &work[count]))
                places[count++] = first;
            else
                bt_skip_lanes(task, 2, first);
        bt_vector most_parts = {0};
        for (int i = 0; i < count; i++) {
            work[i].gain = bt_complex_exp(work[i].gain);
            most_parts = bt_larger(most_parts, work[i].parts);
        }
        for (int i = 0; i < count; i++)
            sum_series(&work[i]);
        for (int left = ilogb(fmax(bt_largest_lane(most_parts), 1)); left > 1; left--)
            for (int i = 0; i < count; i++) {
                work[i].root =
                    squared_where((bt_mask)(work[i].parts > 2), work[i].root, work[i].b.delta);
                work[i].parts *= 0.5;
            }
        for (int i = 0; i < count; i++)
            finish(task, places[i], &work[i]);
    }
}
