/* Seating ranks so that groups keep to hosts, against a search of all ways. Ranks: 1 */
#include "support/harness.h"
#include "transform/groups.h"
#include "transform/sweep.h"

#include <math.h>

enum { HOSTS = 3, MOST_A_HOST = 9, MOST_RANKS = HOSTS * MOST_A_HOST };

/* Whether the groups from `group` on can each be put on one host. */
static bool can_keep(int *left, int ranks, int count, int group) {
    if (group == count)
        return true;
    int size = ranks / count + (group < ranks % count);
    bool found = false;
    for (int host = 0; host < HOSTS && !found; host++) {
        left[host] -= size;
        found = left[host] >= 0 && can_keep(left, ranks, count, group + 1);
        left[host] += size;
    }
    return found;
}

/* Checks that each rank has a place of its own, and tells whether every group has one host. */
static bool keeps_to_hosts(const bt_groups *groups, const int *of_rank) {
    bool kept = true;
    for (int rank = 0; rank < groups->ranks; rank++) {
        bt_seat seat = bt_seat_of(groups, rank);
        bt_range seats = bt_group_seats(groups->ranks, groups->count, seat.group);
        assert_int_equal(seat.members, seats.end - seats.first);
        assert_in_range(seat.member, 0, seat.members - 1);
        assert_int_equal(groups->rank_of_seat[seats.first + seat.member], rank);
        kept = kept && of_rank[rank] == of_rank[groups->rank_of_seat[seats.first]];
    }
    return kept;
}

static void check_round_robin(int *counts) {
    int of_rank[MOST_RANKS], ranks = 0;
    for (int round = 0; round < MOST_A_HOST; round++)
        for (int host = 0; host < HOSTS; host++)
            if (round < counts[host])
                of_rank[ranks++] = host;
    bt_groups groups;
    assert_ok(bt_groups_start(ranks, &groups));
    for (int count = 1; count <= ranks; count++) {
        bt_groups_form(&groups, (bt_hosts){.count = HOSTS, .of_rank = of_rank}, count);
        assert_int_equal(keeps_to_hosts(&groups, of_rank), can_keep(counts, ranks, count, 0));
        bt_groups_form(&groups, (bt_hosts){.count = 1}, count);
        for (int rank = 0; rank < ranks; rank++)
            assert_int_equal(groups.seat_of_rank[rank], rank);
    }
    bt_groups_release(&groups);
}

TEST(groups_keep_to_hosts_whenever_they_can) {
    for (int a = 1; a <= MOST_A_HOST; a++)
        for (int b = 1; b <= MOST_A_HOST; b++)
            for (int c = 1; c <= MOST_A_HOST; c++)
                check_round_robin((int[]){a, b, c});
}

TEST(two_hosts_get_a_group_each_where_one_host_gets_slabs) {
    bt_sweep_size size = {
        .length = 1 << 26, .input_entries = 4, .output_entries = 4, .points = 2, .ranks = 64};
    assert_int_equal(bt_choose_groups(size, 1, 0, INFINITY), 1);
    assert_int_equal(bt_choose_groups(size, 2, 0, INFINITY), 2);
    assert_int_equal(bt_choose_groups(size, 2, 0, 1e6), 1);
}

RUN_TESTS(cmocka_unit_test(groups_keep_to_hosts_whenever_they_can),
          cmocka_unit_test(two_hosts_get_a_group_each_where_one_host_gets_slabs))
