#include "methods/auto/lattice.h"

#include "core/comm.h"
#include "core/numbers.h"

static int64_t common_divisor(int64_t a, int64_t b) {
    while (b != 0) {
        int64_t remainder = a % b;
        a = b;
        b = remainder;
    }
    return a;
}

static int64_t find_span(const bt_profile *profile) {
    const btexp_series *u = profile->u;
    if (profile->support == 1 || bt_block_norm(u->rows, profile->head + u->entries) > 0)
        return 1;
    int64_t span = profile->support - 1, end = bt_min(u->first + u->count, profile->support);
    for (int64_t h = u->first; h < end && span > 1; h++)
        if (bt_block_norm(u->rows, u->data + (h - u->first) * u->entries) > 0)
            span = common_divisor(h, span);
    /* Each round takes the least span to a proper divisor, until all ranks have the same. */
    for (;;) {
        double extremes[2] = {(double)span, -(double)span};
        bt_allreduce(u->comm, extremes, 2, MPI_MIN);
        if (extremes[0] == -extremes[1])
            return span;
        span = common_divisor(span, (int64_t)extremes[0]);
    }
}

/* The doubles of the thin series that `thin_rank` holds and whose blocks `full_rank` holds. */
static bt_range shared_doubles(const btexp_series *thin, const btexp_series *full, int64_t span,
                               int thin_rank, int full_rank) {
    bt_range slab = bt_slab_range(full->blocks, full->ranks, full_rank);
    bt_range blocks =
        bt_range_meet((bt_range){bt_ceil_div(slab.first, span), bt_ceil_div(slab.end, span)},
                      bt_slab_range(thin->blocks, thin->ranks, thin_rank));
    return (bt_range){blocks.first * thin->entries, blocks.end * thin->entries};
}

static double *in_full(const btexp_series *full, int64_t span, int64_t at) {
    return full->data +
           ((at / full->entries * span - full->first) * full->entries + at % full->entries);
}

static void trade(btexp_series *thin, const btexp_series *full, int64_t span, bool to_thin) {
    enum { PIECE = 4096 };
    double packed[PIECE];
    for (int step = 0, rank = full->rank, ranks = full->ranks; step < ranks; step++) {
        int thin_peer = (rank + step) % ranks, full_peer = (rank + ranks - step) % ranks;
        bt_range of_full = shared_doubles(thin, full, span, thin_peer, rank);
        bt_range of_thin = shared_doubles(thin, full, span, rank, full_peer);
        while (of_full.first < of_full.end || of_thin.first < of_thin.end) {
            int64_t full_count = bt_min(PIECE, of_full.end - of_full.first);
            int64_t thin_count = bt_min(PIECE, of_thin.end - of_thin.first);
            double *slab =
                thin->data + (thin_count ? of_thin.first - thin->first * thin->entries : 0);
            if (to_thin) {
                for (int64_t i = 0; i < full_count; i++)
                    packed[i] = *in_full(full, span, of_full.first + i);
                bt_send_receive(full->comm, packed, full_count, thin_peer, slab, thin_count,
                                full_peer);
            } else {
                bt_send_receive(full->comm, slab, thin_count, full_peer, packed, full_count,
                                thin_peer);
                for (int64_t i = 0; i < full_count; i++)
                    *in_full(full, span, of_full.first + i) = packed[i];
            }
            of_full.first += full_count, of_thin.first += thin_count;
        }
    }
}

btexp_status bt_thin_problem(btexp_solver *solver, btexp_series **thin_input, bt_problem *problem,
                             int64_t *span) {
    const btexp_series *u = problem->u;
    *span = find_span(problem->profile);
    if (*span == 1)
        return BTEXP_OK;

    BT_TRY(
        bt_series_reserve(u->comm, bt_ceil_div(u->blocks, *span), u->rows, u->columns, thin_input));
    trade(*thin_input, u, *span, true);
    return bt_problem_make(solver, problem->options, *thin_input, problem);
}

void bt_spread_series(btexp_series *thin, int64_t span, double filling, btexp_series *full) {
    for (int64_t at = 0; at < full->count * full->entries; at++)
        full->data[at] = filling;
    trade(thin, full, span, false);
}
