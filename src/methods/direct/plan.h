/* The parameters of the direct method. With V = time U and S = V + shift I >= 0, it computes
 *
 *     (exp(-shift / N) (I + S / N + ... + (S / N)^degree / degree!))^N,    N = 2^squarings. */
#ifndef BT_METHODS_DIRECT_PLAN_H
#define BT_METHODS_DIRECT_PLAN_H

#include "methods/method.h"

typedef struct {
    int squarings, degree;
    long double shift;
    double order;       /* higher powers of S than about this add nothing to any entry */
    double first_order; /* the same for the first block, which is not shifted */
    double log2_radius; /* block h is held times r^h, with r at most 1 */
    double tilted_norm; /* at least every entry of S, so tilted */
    double rate;        /* the norm of the blocks of V after the first */
    int64_t length;     /* the blocks of U from here on are zero */
} bt_direct_plan;

/* What truncating the series may cost an entry, relative to its size. */
#define BT_DIRECT_TRUNCATION 0x1p-52

size_t bt_direct_plan_work_bytes(int m);

/* Collective. */
bt_direct_plan bt_plan_direct(const bt_problem *problem, const double *first_block, void *work);

/* The leading blocks that are kept in extended precision. */
int bt_direct_head(int64_t blocks, int m);

/* The flops of product `index` of the degree + squarings, and of them all. */
double bt_direct_product_flops(const bt_direct_plan *plan, int64_t blocks, int m, int index);
double bt_direct_total_flops(const bt_direct_plan *plan, int64_t blocks, int m);

#endif
