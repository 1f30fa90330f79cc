#include "core/memory/limit.h"

#include "core/comm.h"
#include "core/entry.h"
#include "core/hosts.h"
#include "core/memory/room.h"
#include "core/memory/sharing.h"
#include <btexp/memory.h>
#include <math.h>

#include <stdio.h>

/* Repeated small calls should read no files. */
static const double smallest_checked = 16e6;

static bt_memory_room own_room(MPI_Comm comm) {
    return bt_memory_find_room("", bt_hosts_of(comm).own_ranks, bt_cgroups_of(comm),
                               bt_buffer_total_bytes());
}

double bt_memory_available(MPI_Comm comm) {
    double bytes = own_room(comm).bytes;
    bt_allreduce(comm, &bytes, 1, MPI_MIN);
    return bytes;
}

typedef struct {
    char text[32];
} size_words;

static size_words in_words(double bytes) {
    static const char *const units[] = {"MB", "GB", "TB", "PB"};
    double figure = bytes / 1e6;
    int unit = 0;
    for (; unit < 3 && figure >= 999.5; unit++)
        figure /= 1000;
    size_words words;
    snprintf(words.text, sizeof words.text, "%.3g %s", figure, units[unit]);
    return words;
}

/* A tenth is added for what does not shrink with the slabs. */
static const double advice_margin = 1.1;

static btexp_status refuse(int ranks, int sharing, bt_memory_room room, double bytes,
                           const char *what) {
    /* The arrays already held would be spread over more ranks too. */
    double held = bt_buffer_total_bytes();
    double enough =
        fmax(ranks + 1, ceil(advice_margin * ranks * (bytes + held) / fmax(1, room.bytes + held)));
    double nodes = ceil(enough / sharing);
    char advice[128] = "raise that limit";
    if (room.bytes + held >= smallest_checked && room.per_node)
        snprintf(advice, sizeof advice, "it would fit on about %.0f ranks over %.0f such nodes",
                 nodes * sharing, nodes);
    else if (room.bytes + held >= smallest_checked)
        snprintf(advice, sizeof advice, "it would fit on about %.0f ranks", enough);
    return BT_FAIL(BTEXP_ERROR_MEMORY, "%s needs %s a rank on %d rank%s, but %s leaves %s; %s",
                   what, in_words(bytes).text, ranks, ranks == 1 ? "" : "s", room.limit,
                   in_words(room.bytes).text, advice);
}

btexp_status bt_memory_check(MPI_Comm comm, double bytes, const char *what) {
    if (bytes < smallest_checked)
        return BTEXP_OK;
    bt_memory_room room = own_room(comm);
    double least = room.bytes;
    bt_allreduce(comm, &least, 1, MPI_MIN);
    if (bytes <= least)
        return BTEXP_OK;
    int ranks = bt_ranks(comm), sharing = bt_hosts_of(comm).own_ranks;
    /* The rank with the least room speaks for all. */
    return bt_agree(comm,
                    room.bytes > least ? BTEXP_OK : refuse(ranks, sharing, room, bytes, what));
}

btexp_status bt_reserve_together(MPI_Comm comm, bt_buffer *buffer, size_t bytes, const char *what) {
    if (buffer->data && bytes <= buffer->bytes)
        return BTEXP_OK;
    bt_buffer_release(buffer);
    BT_TRY(bt_memory_check(comm, (double)bytes, what));
    btexp_status status = bt_agree(comm, bt_buffer_reserve(buffer, bytes));
    if (status != BTEXP_OK)
        bt_buffer_release(buffer);
    return status;
}

btexp_status btexp_memory_check(MPI_Comm comm, double bytes_per_rank, const char *what) {
    BT_ENTER();
    MPI_Comm own;
    BT_TRY(bt_private_comm(comm, &own));
    btexp_status status = BTEXP_OK;
    if (!isfinite(bytes_per_rank) || bytes_per_rank < 0)
        status = BT_FAIL(BTEXP_ERROR_ARGUMENT, "%g is not a number of bytes", bytes_per_rank);
    BT_TRY(bt_agree(own, status));
    bt_allreduce(own, &bytes_per_rank, 1, MPI_MAX);
    return bt_memory_check(own, bytes_per_rank, what ? what : "the work");
}
