/* The layout of dealt series, and the way to it from slabs. */
#include "core/comm.h"
#include "core/numbers.h"
#include "kernels/convolution.h"
#include "methods/direct/plan.h"
#include "methods/direct/series.h"

bt_deal bt_deal_layout(int64_t blocks, int m, int rank, int ranks, bt_arena *arena) {
    bt_deal deal = {.rank = rank, .ranks = ranks, .m = m, .blocks = blocks};
    deal.head = bt_direct_head(blocks, m);
    deal.entries = (int64_t)m * m;
    deal.count = bt_dealt_count(&deal, blocks, rank);
    deal.pitch = bt_ceil_div(blocks, ranks);
    if (blocks > deal.head) {
        deal.margin = BT_CONVOLUTION_TILE;
        deal.pitch = bt_round_up(deal.pitch, BT_CONVOLUTION_TILE) + deal.margin;
    }
    /* A size past any memory is refused before it is used; it only must not wrap round. */
    deal.size = deal.margin + bt_min(deal.pitch, INT64_MAX / 2 / deal.entries) * deal.entries;
    for (int i = 0; i < 2; i++)
        deal.incoming[i] = bt_arena_take(arena, ranks > 1 ? deal.size : 0, sizeof(double));
    deal.sums = bt_arena_take(arena, m, sizeof(double));
    return deal;
}

bt_dealt_series bt_dealt_layout(const bt_deal *deal, bt_arena *arena) {
    bt_dealt_series s = {.planes = bt_arena_take(arena, deal->size, sizeof(double))};
    s.head = bt_arena_take(arena, deal->head * deal->entries, sizeof(long double));
    return s;
}

/* The blocks of one rank's slab that another is dealt, as places in the latter's planes. */
static bt_range places(const bt_deal *deal, int slab_rank, int dealt_rank) {
    bt_range slab = bt_slab_range(deal->blocks, deal->ranks, slab_rank);
    return (bt_range){bt_dealt_count(deal, slab.first, dealt_rank),
                      bt_dealt_count(deal, slab.end, dealt_rank)};
}

/* Entry e of block q is at start[q * block_step + e * entry_step]. */
typedef struct {
    double *start;
    int64_t block_step, entry_step, count;
} strided;

static strided in_slab(const bt_deal *deal, const btexp_series *series, int peer) {
    bt_range range = places(deal, deal->rank, peer);
    int64_t count = range.end - range.first;
    int64_t first = count ? range.first * deal->ranks + peer - series->first : 0;
    return (strided){series->data + first * deal->entries, deal->ranks * deal->entries, 1, count};
}

static strided in_planes(const bt_deal *deal, double *planes, int peer) {
    bt_range range = places(deal, peer, deal->rank);
    return (strided){bt_plane(deal, planes, 0) + range.first, 1, deal->pitch,
                     range.end - range.first};
}

static void copy(int64_t entries, strided source, strided target) {
    for (int64_t q = 0; q < source.count; q++)
        for (int64_t e = 0; e < entries; e++)
            target.start[q * target.block_step + e * target.entry_step] =
                source.start[q * source.block_step + e * source.entry_step];
}

static void exchange(const bt_deal *deal, const btexp_series *series, double *planes, bool out) {
    int64_t entries = deal->entries;
    for (int step = 0; step < deal->ranks; step++) {
        int to = (deal->rank + step) % deal->ranks;
        int from = (deal->rank + deal->ranks - step) % deal->ranks;
        strided source = out ? in_slab(deal, series, to) : in_planes(deal, planes, to);
        strided target = out ? in_planes(deal, planes, from) : in_slab(deal, series, from);
        if (step > 0) {
            copy(entries, source, (strided){deal->incoming[0], entries, 1, source.count});
            bt_send_receive(deal->comm, deal->incoming[0], source.count * entries, to,
                            deal->incoming[1], target.count * entries, from);
            source = (strided){deal->incoming[1], entries, 1, target.count};
        }
        copy(entries, source, target);
    }
}

void bt_deal_out(const bt_deal *deal, const btexp_series *source, double *planes) {
    exchange(deal, source, planes, true);
}

void bt_deal_in(const bt_deal *deal, double *planes, btexp_series *target) {
    exchange(deal, target, planes, false);
}
