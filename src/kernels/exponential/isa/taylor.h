/* The Taylor polynomial of exp to order 8 in three products, or to order 15 in four, in the nested
 * forms of Sastre, Ibanez and Defez ("Boosting the computation of the matrix exponential").
 * The coefficients are real, so the sums do not depend on how a matrix is laid out. */
#ifndef BT_KERNELS_EXPONENTIAL_ISA_TAYLOR_H
#define BT_KERNELS_EXPONENTIAL_ISA_TAYLOR_H

#include "kernels/exponential/isa/exp_routes.h"

/* Each order is exact to rounding up to this |X|. */
#define BT_ORDER_8_REACH 0.06
#define BT_ORDER_15_REACH 0.71
/* Order 15 errs by less than this times |X|^16 up to |X| = 2.84, which is two squarings more. */
#define BT_ORDER_15_ERROR 4e-14
enum { BT_MOST_SAVED_SQUARINGS = 2 };

typedef struct {
    bt_vector parts; /* N */
    bool short_polynomial;
} bt_scaling;

/* Squarings are saved while the error that this leaves stays under the floor. */
BT_INLINE bt_scaling bt_choose_scaling(const bt_row_bounds *bounds, bt_mask live,
                                       double log_floor) {
    bt_vector norm = bt_keep(live, bounds->shifted_norm);
    bt_vector parts = bt_power_above(norm * (1 / BT_ORDER_15_REACH));
    if (log_floor > -INFINITY) {
        bt_vector allowed = bt_real_exp(log_floor - bounds->growth);
        bt_vector error = norm * bt_inverse_of_power(parts);
        BT_UNROLLED
        for (int i = 0; i < 4; i++)
            error *= error;
        error *= BT_ORDER_15_ERROR * parts;
        BT_UNROLLED
        for (int i = 0; i < BT_MOST_SAVED_SQUARINGS; i++) {
            error *= 0x1p15; /* half as many parts, each with 2^16 times the error */
            parts = bt_select((bt_mask)(error < allowed), 0.5 * parts, parts);
        }
        parts = bt_larger(parts, bt_splat(1));
    }
    return (bt_scaling){parts, !bt_any((bt_mask)(norm > BT_ORDER_8_REACH))};
}

typedef void bt_square_product(int m, const bt_vector *a, const bt_vector *b, bt_vector *c);

/* Matrices of `length` vectors each. */
typedef struct {
    int m;
    int64_t length;
    bt_vector *x, *square, *quartic, *left, *right, *sum;
} bt_taylor_space;

/* `rest` holds BT_TAYLOR_MATRICES - 1 matrices. */
BT_INLINE bt_taylor_space bt_taylor_space_at(int m, int64_t length, bt_vector *x, bt_vector *rest) {
    return (bt_taylor_space){
        m, length, x, rest, rest + length, rest + 2 * length, rest + 3 * length, rest + 4 * length};
}

/* Leaves exp(x) - I as x + square, where x has been overwritten. */
BT_INLINE void bt_taylor_polynomial(bt_taylor_space s, bool is_short, bt_square_product *multiply) {
    static const double order_8[] = {0.004980119205559973, 0.019920476822239894,
                                     0.07665265321119147,  0.8765009801785554,
                                     0.12255211501120747,  2.9743072048476265};
    static const double order_15[] = {
        0.00040187616102010357, 0.002945531440279683, -0.008709066576837676, 0.4017568440673568,
        0.03230762888122312,    5.7689885130261445,   0.02338576034271299,   0.23810703738709874,
        2.2242091724963737,     -5.792361707073261,   -0.04130276365929783,  10.408017352313543,
        -63.317124558833704,    0.3484665863364574};
    const double *c = is_short ? order_8 : order_15;
    const double c0 = c[0], c1 = c[1], c2 = c[2], c3 = c[3], c4 = c[4], c5 = c[5];
    multiply(s.m, s.x, s.x, s.square);
    for (int64_t e = 0; e < s.length; e++)
        s.left[e] = c0 * s.square[e] + c1 * s.x[e];
    multiply(s.m, s.square, s.left, s.quartic);
    for (int64_t e = 0; e < s.length; e++) {
        bt_vector square = s.square[e], quartic = s.quartic[e];
        s.left[e] = quartic + c2 * square + c3 * s.x[e];
        s.right[e] = quartic + c4 * square;
    }
    multiply(s.m, s.left, s.right, s.sum);
    if (is_short) {
        for (int64_t e = 0; e < s.length; e++)
            s.square[e] = s.sum[e] + c5 * s.quartic[e] + 0.5 * s.square[e];
        return;
    }
    c = order_15;
    for (int64_t e = 0; e < s.length; e++) {
        bt_vector x = s.x[e], square = s.square[e], quartic = s.quartic[e];
        bt_vector octic = s.sum[e] + c5 * quartic + c[6] * square;
        s.left[e] = octic + c[7] * square + c[8] * x;
        s.right[e] = octic + c[9] * quartic + c[10] * x;
        s.x[e] = x + (c[11] * octic + c[12] * quartic + c[13] * square);
    }
    multiply(s.m, s.left, s.right, s.square);
}

#endif
