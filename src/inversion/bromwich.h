/* The nodes s_k = a + 2 pi i k / P of a Bromwich line, dealt out over the ranks. For 0 < t < P,
 *
 *     F(t) + exp(-a P) F(t + P) + ... = 2 / P Re sum' exp(s_k t) f(s_k) / s_k,
 *
 * with the term k = 0 halved. Nodes can be added, and groups dropped. All calls are collective. */
#ifndef BT_INVERSION_BROMWICH_H
#define BT_INVERSION_BROMWICH_H

#include "core/buffer.h"
#include "inversion/filters.h"
#include "inversion/laplace.h"

/* Times are in units of the longest that the line serves. */
typedef struct {
    double longest;
    double damping, period; /* a and P */
    double sharpness;       /* of the tapers */
} bt_bromwich_shape;

/* All zeros but for the first three members is a line with no nodes. */
typedef struct {
    bt_question question; /* the groups that are still held */
    bt_bromwich_shape shape;
    double *exponents; /* for each of those, its values are held over this power of two */
    int64_t nodes;
    int filter_count;
    bt_buffer values; /* [node of this rank][entry] */
    bt_buffer filters, work;
} bt_bromwich;

void bt_bromwich_release(bt_bromwich *line);

/* Takes the line to so many nodes, a multiple of the transform's nodes at once, and makes the first
 * `filter_count` filters for them. */
btexp_status bt_bromwich_extend(bt_bromwich *line, int64_t nodes, int filter_count);

/* Drops the values of the groups that are not marked; the caller then shortens the question. */
void bt_bromwich_keep(bt_bromwich *line, const bool *kept);

/* The sums above under each filter, without Re, exp(a t) and the exponents, for some times in the
 * line's units. *sums is [time][filter][entry], and valid until the next call. */
btexp_status bt_bromwich_sums(bt_bromwich *line, int count, const double *times,
                              const double complex **sums);

#endif
