#include "transform/strip.h"

#include "core/comm.h"
#include "core/numbers.h"
#include <string.h>

int64_t bt_blocks_before(int64_t block, int64_t columns, bt_range own) {
    int64_t width = own.end - own.first;
    return block / columns * width + bt_clamp(block % columns - own.first, 0, width);
}

/* What one rank's slab and another's strip have in common: consecutive doubles of the strip,
 * counted as if it began at block 0. */
typedef struct {
    bt_range own, doubles;
} overlap;

static overlap overlap_of(const bt_strip *strip, const btexp_series *series,
                          const bt_groups *groups, int slab_rank, int strip_rank) {
    int ranks = series->ranks;
    bt_seat seat = bt_seat_of(groups, strip_rank);
    bt_range own = bt_grid_columns(strip->columns, seat.members, seat.member);
    bt_range held = bt_range_meet(strip->blocks, bt_slab_range(series->blocks, ranks, slab_rank));
    return (overlap){own,
                     {bt_blocks_before(held.first, strip->columns, own) * strip->entries,
                      bt_blocks_before(held.end, strip->columns, own) * strip->entries}};
}

static double *in_strip(const bt_strip *strip, int64_t at) {
    int64_t origin = bt_blocks_before(strip->blocks.first, strip->columns, strip->own);
    return strip->data + (at - origin * strip->entries);
}

typedef enum { PACK, UNPACK, ADD } motion;

/* Moves `count` doubles between `packed` and the slab, from the strip's double `at` on. */
static void move_runs(const bt_strip *strip, const btexp_series *series, bt_range own, int64_t at,
                      int64_t count, double *restrict packed, motion how) {
    int64_t width = (own.end - own.first) * strip->entries;
    while (count > 0) {
        int64_t row = at / width, run = bt_min(count, width - at % width);
        double *restrict slab =
            series->data +
            ((row * strip->columns + own.first - series->first) * strip->entries + at % width);
        if (how == ADD)
            for (int64_t i = 0; i < run; i++)
                slab[i] += packed[i];
        else
            memcpy(how == PACK ? packed : slab, how == PACK ? slab : packed, run * sizeof(double));
        at += run, packed += run, count -= run;
    }
}

/* One step of the exchange: this rank's slab with the strip of `strip_peer`, and its strip with
 * the slab of `slab_peer`. */
static void trade(const bt_strip *strip, const btexp_series *series, const bt_groups *groups,
                  int strip_peer, int slab_peer, double *scratch, motion how) {
    overlap mine = overlap_of(strip, series, groups, series->rank, strip_peer);
    overlap theirs = overlap_of(strip, series, groups, slab_peer, series->rank);
    int64_t slab_at = mine.doubles.first, strip_at = theirs.doubles.first;
    while (slab_at < mine.doubles.end || strip_at < theirs.doubles.end) {
        int64_t slab_count = bt_min(BT_STRIP_PIECE, mine.doubles.end - slab_at);
        int64_t strip_count = bt_min(BT_STRIP_PIECE, theirs.doubles.end - strip_at);
        double *place = strip_count ? in_strip(strip, strip_at) : NULL;
        /* The strip of a group of one is a plain copy, so the slab needs no packing for it. */
        bool is_plain =
            mine.own.end - mine.own.first == strip->columns && how != ADD && slab_count > 0;
        double *packed =
            is_plain ? series->data + (slab_at - series->first * strip->entries) : scratch;
        if (strip_peer == series->rank && place) {
            move_runs(strip, series, mine.own, slab_at, slab_count, place, how);
        } else if (how == PACK) {
            move_runs(strip, series, mine.own, slab_at, is_plain ? 0 : slab_count, packed, how);
            bt_send_receive(series->comm, packed, slab_count, strip_peer, place, strip_count,
                            slab_peer);
        } else {
            bt_send_receive(series->comm, place, strip_count, slab_peer, packed, slab_count,
                            strip_peer);
            move_runs(strip, series, mine.own, slab_at, is_plain ? 0 : slab_count, packed, how);
        }
        slab_at += slab_count, strip_at += strip_count;
    }
}

void bt_strip_fill(const bt_strip *strip, const btexp_series *series, const bt_groups *groups,
                   double *scratch) {
    int rank = series->rank, ranks = series->ranks;
    for (int step = 0; step < ranks; step++)
        trade(strip, series, groups, (rank + step) % ranks, (rank + ranks - step) % ranks, scratch,
              PACK);
}

void bt_strip_return(const bt_strip *strip, btexp_series *series, const bt_groups *groups,
                     double *scratch) {
    int rank = series->rank, ranks = series->ranks;
    /* With groups of one, the rank's own strip comes first and covers its slab. */
    if (groups->count > 1 && groups->count < ranks)
        bt_series_zero(series, strip->blocks);
    for (int step = 0; step < ranks; step++) {
        bool is_first = groups->count == 1 || (groups->count == ranks && step == 0);
        trade(strip, series, groups, (rank + step) % ranks, (rank + ranks - step) % ranks, scratch,
              is_first ? UNPACK : ADD);
    }
}
