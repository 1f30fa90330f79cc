#include "transform/groups.h"

#include "core/numbers.h"
#include <stdlib.h>
#include <string.h>

bt_range bt_group_seats(int ranks, int groups, int group) {
    return bt_slab_range(ranks, groups, group);
}

btexp_status bt_groups_start(int ranks, bt_groups *groups) {
    int *room = calloc(4 * (size_t)ranks, sizeof *room);
    if (!room)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    *groups = (bt_groups){.ranks = ranks, .seat_of_rank = room};
    groups->rank_of_seat = room + ranks;
    groups->scratch = groups->rank_of_seat + ranks;
    return BTEXP_OK;
}

void bt_groups_release(bt_groups *groups) {
    free(groups->seat_of_rank);
    *groups = (bt_groups){0};
}

/* The host to fill `wanted` seats from: the tightest fit, or else the one with the most ranks left.
 * A large group spares the hosts that groups of `small` would fill exactly. */
static int choose_host(const int *left, int hosts, int wanted, int small) {
    int tightest = -1, fullest = 0;
    for (int host = 0; host < hosts; host++) {
        bool fits = left[host] >= wanted && (wanted <= small || left[host] % small != 0);
        if (fits && (tightest < 0 || left[host] < left[tightest]))
            tightest = host;
        if (left[host] > left[fullest])
            fullest = host;
    }
    return tightest >= 0 ? tightest : fullest;
}

static int host_of(bt_hosts hosts, int rank) {
    return hosts.count > 1 ? hosts.of_rank[rank] : 0;
}

void bt_groups_form(bt_groups *groups, bt_hosts hosts, int count) {
    int ranks = groups->ranks;
    /* Of each host: how many ranks have no seat yet, and where to look for the next. */
    int *left = groups->scratch, *next = left + hosts.count;
    memset(left, 0, 2 * sizeof *left * hosts.count);
    for (int rank = 0; rank < ranks; rank++)
        left[host_of(hosts, rank)]++;

    groups->count = count;
    for (int group = 0, seat = 0; group < count; group++) {
        int end = (int)bt_group_seats(ranks, count, group).end;
        while (seat < end) {
            int host = choose_host(left, hosts.count, end - seat, ranks / count);
            for (; seat < end && left[host] > 0; seat++, left[host]--) {
                while (host_of(hosts, next[host]) != host)
                    next[host]++;
                groups->seat_of_rank[next[host]] = seat;
                groups->rank_of_seat[seat] = next[host]++;
            }
        }
    }
}

bt_seat bt_seat_of(const bt_groups *groups, int rank) {
    int seat = groups->seat_of_rank[rank], small = groups->ranks / groups->count;
    int large_groups = groups->ranks % groups->count, in_large = large_groups * (small + 1);
    if (seat < in_large)
        return (bt_seat){seat / (small + 1), seat % (small + 1), small + 1};
    return (bt_seat){large_groups + (seat - in_large) / small, (seat - in_large) % small, small};
}
