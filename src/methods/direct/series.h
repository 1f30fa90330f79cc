/* Nonnegative series as the direct method holds them.
 *
 * Blocks are dealt round the ranks like cards, which gives each the same share of a triangular
 * product, and each entry's values lie together, in a plane. The leading blocks, whose errors the
 * squarings multiply most, are also kept in extended precision by every rank. */
#ifndef BT_METHODS_DIRECT_SERIES_H
#define BT_METHODS_DIRECT_SERIES_H

#include "core/arena.h"
#include "core/monitor.h"
#include "core/series.h"

typedef struct {
    MPI_Comm comm;
    int rank, ranks, m, head;
    int64_t blocks, entries;
    int64_t count;               /* this rank's blocks */
    int64_t margin, pitch, size; /* zeros before a plane; from one plane to the next; of all */
    double *incoming[2], *sums;
    btexp_kernel kernel;
    bt_monitor *monitor;
    double progress, share; /* of the whole: done before the next product, and by it */
} bt_deal;

/* The series is 2^exponent times what is held. The logarithms are to base 2, of the series. */
typedef struct {
    double *planes;
    long double *head;
    double exponent;
    int64_t length; /* the blocks from here on are zero */
    double least;   /* the smallest positive number held */
    double log_norm;
    double log_underflow, log_rounding; /* norms of errors; rounding past the head only */
} bt_dealt_series;

/* Both take their memory, which must be zero, from the arena. */
bt_deal bt_deal_layout(int64_t blocks, int m, int rank, int ranks, bt_arena *arena);
bt_dealt_series bt_dealt_layout(const bt_deal *deal, bt_arena *arena);

static inline double *bt_plane(const bt_deal *deal, double *planes, int64_t entry) {
    return planes + deal->margin + entry * deal->pitch;
}

/* How many of the first `blocks` blocks go to `rank`. */
static inline int64_t bt_dealt_count(const bt_deal *deal, int64_t blocks, int rank) {
    return (blocks - rank + deal->ranks - 1) / deal->ranks;
}

/* Collective. Copy the numbers as they are, from slabs to planes and back. */
void bt_deal_out(const bt_deal *deal, const btexp_series *source, double *planes);
void bt_deal_in(const bt_deal *deal, double *planes, btexp_series *target);

/* The relative rounding error of block `index` of a product. */
double bt_dealt_rounding(const bt_deal *deal, double index);

/* Collective. c <- a b, which is not fit for use until it has been settled. */
void bt_dealt_multiply(const bt_deal *deal, const bt_dealt_series *a, const bt_dealt_series *b,
                       bt_dealt_series *c);

/* With the largest entry near 2^BT_FACTOR_HEADROOM, sums of products still fit, and entries 1e-450
 * times as large are still normal numbers. */
enum { BT_FACTOR_HEADROOM = 480 };

/* Collective. Scales the largest entry to 2^headroom, copies the head into the planes, and
 * measures. */
void bt_dealt_settle(const bt_deal *deal, bt_dealt_series *s, int headroom);

#endif
