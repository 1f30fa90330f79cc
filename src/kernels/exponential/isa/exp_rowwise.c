/* Exponentials of larger matrices, one at a time. Numbers that describe the matrix fill all lanes,
 * so that the rules of the other routes apply as they are. */
#include "kernels/exponential/isa/rowwise.h"
#include "kernels/exponential/isa/taylor.h"

static void multiply_in_tiles(int m, const bt_vector *a, const bt_vector *b, bt_vector *c) {
    bt_rowwise_multiply(false, m, m, m, (const double complex *)a, (const double complex *)b,
                        (double complex *)c);
}

static void multiply_by_blas(int m, const bt_vector *a, const bt_vector *b, bt_vector *c) {
    bt_rowwise_multiply(true, m, m, m, (const double complex *)a, (const double complex *)b,
                        (double complex *)c);
}

BT_INLINE bt_cvector splat_complex(double complex z) {
    return (bt_cvector){bt_splat(creal(z)), bt_splat(cimag(z))};
}

BT_INLINE double row_sum(int m, const double complex *row) {
    bt_vector twice = {0};
    for (int j = 0; j < m; j += BT_PAIRS) {
        bt_vector v = bt_load(row + j);
        twice += bt_modulus((bt_cvector){v, bt_swap_pairs(v)});
    }
    return 0.5 * bt_sum_of_lanes(twice);
}

static bt_vector norm_of(int m, const bt_vector *a) {
    double norm = 0, zero_or_nan = 0;
    int64_t pitch = bt_rowwise_pitch(m);
    for (int i = 0; i < m; i++) {
        double sum = row_sum(m, (const double complex *)a + i * pitch);
        norm = sum > norm ? sum : norm;
        zero_or_nan += 0 * sum;
    }
    return bt_splat(norm + zero_or_nan);
}

/* Subtracts the shift from v as well. */
static bt_row_bounds bound_rows(int m, double complex *v, double complex *shift) {
    int64_t pitch = bt_rowwise_pitch(m);
    double complex trace = 0;
    for (int i = 0; i < m; i++)
        trace += v[i * (pitch + 1)];
    *shift = trace / m;
    bt_row_bounds bounds = bt_empty_row_bounds();
    for (int i = 0; i < m; i++, v += pitch) {
        bt_cvector diagonal = splat_complex(v[i]);
        /* The margin of the bounds covers the rounding of this difference. */
        bt_row_bounds_add(&bounds, diagonal, row_sum(m, v) - bt_modulus(diagonal),
                          splat_complex(*shift));
        v[i] -= *shift;
    }
    return bounds;
}

/* x <- exp((x + shift) / N) */
static void exp_of_part(bt_taylor_space space, double complex shift, bt_scaling scaling,
                        bt_square_product *multiply) {
    bt_vector scale = bt_inverse_of_power(scaling.parts);
    bt_cvector gain = bt_complex_exp(bt_scaled(splat_complex(shift), scale));
    for (int64_t e = 0; e < space.length; e++)
        space.x[e] *= scale;
    bt_taylor_polynomial(space, scaling.short_polynomial, multiply);
    for (int64_t e = 0; e < space.length; e++) {
        bt_vector sum = space.x[e] + space.square[e];
        space.x[e] = bt_plus_i_times(gain.re * sum, gain.im * sum);
    }
    double *diagonal = (double *)space.x;
    for (int i = 0; i < space.m; i++) {
        int64_t at = 2 * (bt_rowwise_pitch(space.m) + 1) * i;
        diagonal[at] += gain.re[0];
        diagonal[at + 1] += gain.im[0];
    }
}

static void record(const bt_exp_measures *measures, int64_t index, const bt_row_bounds *bounds,
                   bt_vector half_norm, bt_vector norm) {
    measures->input_norm[index] = bounds->norm[0];
    measures->norm[index] = norm[0];
    measures->hump[index] = bt_hump_of_squaring(bounds, half_norm, norm)[0];
}

static void exp_of_matrix(const bt_exp_task *task, bt_taylor_space space, int64_t index,
                          bt_square_product *multiply) {
    const bt_vector zero = {0};
    size_t bytes = space.length * sizeof(bt_vector);
    double complex shift;
    bt_row_bounds bounds = bound_rows(space.m, (double complex *)space.x, &shift);
    bt_mask live = bt_row_bounds_finish(&bounds, task->log_floor);
    if (!bt_any(live)) {
        memset(space.x, 0, bytes);
        if (task->measures)
            record(task->measures, index, &(bt_row_bounds){0}, zero, zero);
        return;
    }
    bt_scaling scaling = bt_choose_scaling(&bounds, live, task->log_floor);
    exp_of_part(space, shift, scaling, multiply);
    bt_vector *power = space.x, half_norm = zero;
    for (int left = ilogb(scaling.parts[0]); left > 0; left--) {
        if (left == 1 && task->measures)
            half_norm = norm_of(space.m, power);
        bt_vector *next = power == space.square ? space.left : space.square;
        if (left == 1 && power != space.x)
            next = space.x;
        multiply(space.m, power, power, next);
        power = next;
    }
    if (power != space.x)
        memcpy(space.x, power, bytes);
    if (task->measures)
        record(task->measures, index, &bounds, half_norm, norm_of(space.m, space.x));
}

void bt_exp_rowwise(const bt_exp_task *task) {
    int m = task->m;
    int64_t entries = bt_rowwise_side(m) * bt_rowwise_pitch(m);
    double complex *group[BT_ROWWISE_GROUP], *work = task->work;
    for (int d = 0; d < BT_ROWWISE_GROUP; d++)
        group[d] = work + d * entries;
    bt_vector *rest = (bt_vector *)(work + BT_ROWWISE_GROUP * entries);
    bt_square_product *multiply = bt_rowwise_takes_blas(m) ? multiply_by_blas : multiply_in_tiles;
    for (int64_t first = 0; first < task->batch.count; first += BT_ROWWISE_GROUP) {
        bt_rowwise_load(m, m, task->batch, first, group);
        for (int d = 0; d < BT_ROWWISE_GROUP && first + d < task->batch.count; d++) {
            bt_vector *x = (bt_vector *)group[d];
            exp_of_matrix(task, bt_taylor_space_at(m, entries / BT_PAIRS, x, rest), first + d,
                          multiply);
        }
        bt_rowwise_store(m, m, group, task->batch, first);
    }
}
