/* The routes to a batch of exponentials, by size, and the bookkeeping that they share.
 * All compute (exp(shift / N) exp((V - shift) / N))^N, where the shift is the mean of the diagonal
 * and N a power of two. With the shift inside the power, no step leaves the range of the result. */
#ifndef BT_KERNELS_EXPONENTIAL_ISA_EXP_ROUTES_H
#define BT_KERNELS_EXPONENTIAL_ISA_EXP_ROUTES_H

#include "kernels/exponential/matrix_table.h"
#include "kernels/isa/vector_math.h"
#include <float.h>

#define bt_exp_of_scalars BT_ISA_NAME(bt_exp_of_scalars)
#define bt_exp_of_pairs BT_ISA_NAME(bt_exp_of_pairs)
#define bt_exp_in_lanes BT_ISA_NAME(bt_exp_in_lanes)
#define bt_exp_rowwise BT_ISA_NAME(bt_exp_rowwise)

void bt_exp_of_scalars(const bt_exp_task *task);
void bt_exp_of_pairs(const bt_exp_task *task);
void bt_exp_in_lanes(const bt_exp_task *task);
void bt_exp_rowwise(const bt_exp_task *task);

/* What the rows of V show. Start from bt_empty_row_bounds. */
typedef struct {
    bt_vector norm, shifted_norm; /* |V| and |V - shift| */
    bt_vector growth;             /* exp(growth) >= |exp V|; NaN or Inf unless V is finite */
    bt_vector margin;             /* for the rounding of `growth`, already in it at the end */
} bt_row_bounds;

BT_INLINE bt_row_bounds bt_empty_row_bounds(void) {
    return (bt_row_bounds){.growth = bt_splat(-INFINITY)};
}

/* `others` is the sum of the moduli off the diagonal. */
BT_INLINE void bt_row_bounds_add(bt_row_bounds *bounds, bt_cvector diagonal, bt_vector others,
                                 bt_cvector shift) {
    bt_vector sum = others + bt_modulus(diagonal);
    bounds->norm = bt_larger(bounds->norm, sum);
    bounds->shifted_norm =
        bt_larger(bounds->shifted_norm, others + bt_modulus(bt_minus(diagonal, shift)));
    bounds->growth = bt_larger(bounds->growth, others + diagonal.re);
    bounds->margin += 2 * BT_UNIT_ROUNDOFF * sum;
}

/* Returns the lanes that may not be skipped. */
BT_INLINE bt_mask bt_row_bounds_finish(bt_row_bounds *bounds, double log_floor) {
    bounds->growth += bounds->margin;
    return ~(bt_mask)(bounds->growth < log_floor);
}

/* Past this |V|, rounding times |V| nears 1%, and the computed norms may be far off. */
#define BT_LARGEST_TRUSTED_NORM 0x1p46
/* So many times 1 + |V| is left to BT_EXP_ROUNDING, of which it is half. */
#define BT_USUAL_MAGNIFICATION 4

/* From `half_norm` = |exp(V / 2)|. */
BT_INLINE bt_vector bt_hump(bt_vector input_norm, bt_vector half_norm, bt_vector norm) {
    return bt_select((bt_mask)(input_norm < BT_LARGEST_TRUSTED_NORM),
                     bt_larger(half_norm * half_norm, norm), bt_splat(INFINITY));
}

/* For routes that square whole matrices. Where the squares cancel by a ratio rho = hump / norm,
 * their own rounding is magnified rho^2 times, which can outgrow the |V| of a change in V. */
BT_INLINE bt_vector bt_hump_of_squaring(const bt_row_bounds *bounds, bt_vector half_norm,
                                        bt_vector norm) {
    bt_vector hump = bt_hump(bounds->norm, half_norm, norm);
    /* The last term is for an exponential that underflows to 0: it has not cancelled. */
    bt_vector rho = hump / (norm + BT_UNIT_ROUNDOFF * hump + DBL_MIN),
              usual = BT_USUAL_MAGNIFICATION * (1 + bounds->norm);
    if (!bt_any((bt_mask)(rho * rho > usual)))
        return hump;
    return bt_larger(bt_smaller(bt_real_exp(bounds->growth), hump * (rho * rho / usual)), hump);
}

BT_INLINE void bt_store_measures(const bt_exp_measures *measures, int64_t first, bt_mask live,
                                 bt_vector input_norm, bt_vector norm, bt_vector hump) {
    bt_store(measures->input_norm + first, bt_keep(live, input_norm));
    bt_store(measures->norm + first, bt_keep(live, norm));
    bt_store(measures->hump + first, bt_keep(live, hump));
}

/* Writes zeros for a vector of matrices. */
BT_INLINE void bt_skip_lanes(const bt_exp_task *task, int m, int64_t first) {
    const bt_vector zero = {0};
    bt_batch batch = task->batch;
    for (int e = 0; e < m * m; e++)
        bt_store_complex(batch.values + e * batch.stride + first, (bt_cvector){zero, zero});
    if (task->measures)
        bt_store_measures(task->measures, first, (bt_mask){0}, zero, zero, zero);
}

#endif
