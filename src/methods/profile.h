/* What one pass over time U tells: its norms, its first blocks, and its absolute values gathered on
 * a few knots. Each block is shared between the knots on either side, so that by convexity the
 * knots bound sum_h |U_h| r^h from above for every radius r. */
#ifndef BT_METHODS_PROFILE_H
#define BT_METHODS_PROFILE_H

#include "core/norm.h"
#include "core/series.h"
#include "kernels/dispatch.h"

enum { BT_LONGEST_HEAD = 8 };

/* All zeros is an empty one. */
typedef struct {
    const btexp_series *u;
    double time;
    double norm, alpha;
    double negative_norm; /* of the negative entries off the diagonal of the first block */
    int64_t support;      /* the blocks from here on are zero */
    int head_blocks;
    double *head; /* the first blocks of U, without the time, on every rank */
    /* This rank's knots, from block 1 on, and their weights [knot][entry]. */
    int64_t knot_count, *knots;
    double *weights;
    double *matrices[3]; /* m x m each, for whoever reads the profile */
    void *exp_work;      /* for bt_log_norm_exp */
    bt_buffer storage;
} bt_profile;

/* Collective. Knot h is followed by h + h / fineness. Refuses NaN and Inf. */
btexp_status bt_profile_make(bt_profile *profile, btexp_kernel kernel, const btexp_series *u,
                             double time, int fineness);

/* Collective. An upper bound, entry by entry, on the sum over the `blocks` (from 1 on) of
 * |time U_h| r^h, times h if `moment`. It may be infinite. */
void bt_profile_sum(const bt_profile *profile, bt_range blocks, double log_radius, bool moment,
                    double *sum);

#endif
