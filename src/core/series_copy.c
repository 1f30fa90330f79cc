/* Moving blocks between series whose slabs differ. */
#include "core/comm.h"
#include "core/entry.h"
#include "core/series.h"

#include <inttypes.h>
#include <string.h>

/* The source blocks that rank `from` holds and rank `to` wants. */
static bt_range moving(const btexp_series *source, int64_t offset, const btexp_series *target,
                       int from, int to) {
    bt_range wanted = bt_slab_range(target->blocks, target->ranks, to);
    return bt_range_meet(bt_slab_range(source->blocks, source->ranks, from),
                         (bt_range){wanted.first + offset, wanted.end + offset});
}

void bt_series_copy(const btexp_series *source, int64_t offset, btexp_series *target) {
    int rank = source->rank, ranks = source->ranks;
    int64_t entries = source->entries;
    bt_series_zero(target, (bt_range){0, -offset});
    bt_series_zero(target, (bt_range){source->blocks - offset, target->blocks});
    for (int step = 0; step < ranks; step++) {
        int to = (rank + step) % ranks, from = (rank + ranks - step) % ranks;
        bt_range out = moving(source, offset, target, rank, to);
        bt_range in = moving(source, offset, target, from, rank);
        int64_t sent = (out.end - out.first) * entries, received = (in.end - in.first) * entries;
        const double *outgoing = source->data + (sent ? (out.first - source->first) * entries : 0);
        double *incoming =
            target->data + (received ? (in.first - offset - target->first) * entries : 0);
        if (step == 0)
            memcpy(incoming, outgoing, sent * sizeof(double));
        else
            bt_send_receive(source->comm, outgoing, sent, to, incoming, received, from);
    }
}

btexp_status btexp_series_resize(const btexp_series *source, int64_t blocks,
                                 btexp_series **series) {
    BT_TRY(btexp_series_create(source->comm, blocks, source->rows, source->columns, series));
    bt_series_copy(source, 0, *series);
    return BTEXP_OK;
}

btexp_status btexp_series_fetch(const btexp_series *series, int64_t first, int64_t count,
                                double *blocks) {
    BT_ENTER_ON(series->comm);
    if (first < 0 || count < 0 || count > series->blocks - first)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "cannot fetch %" PRId64 " blocks from block %" PRId64 " of %" PRId64, count,
                       first, series->blocks);
    for (int owner = 0; owner < series->ranks; owner++) {
        bt_range part = bt_range_meet(bt_slab_range(series->blocks, series->ranks, owner),
                                      (bt_range){first, first + count});
        int64_t size = (part.end - part.first) * series->entries;
        if (size == 0)
            continue;
        double *place = blocks + (part.first - first) * series->entries;
        if (owner == series->rank)
            memcpy(place, series->data + (part.first - series->first) * series->entries,
                   size * sizeof(double));
        bt_broadcast(series->comm, place, size, owner);
    }
    return BTEXP_OK;
}
