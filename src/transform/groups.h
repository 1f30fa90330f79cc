/* Rank groups. Each is a run of seats, and ranks are seated so that groups keep to hosts. */
#ifndef BT_TRANSFORM_GROUPS_H
#define BT_TRANSFORM_GROUPS_H

#include "core/hosts.h"
#include "core/series.h"

typedef struct {
    int ranks, count;
    int *seat_of_rank, *rank_of_seat;
    int *scratch;
} bt_groups;

typedef struct {
    int group;
    int member, members; /* the place in that group, and its size */
} bt_seat;

/* The seats of a group. Sizes differ by one at most, and the larger come first. */
bt_range bt_group_seats(int ranks, int groups, int group);

/* Takes the memory for any grouping of so many ranks. */
btexp_status bt_groups_start(int ranks, bt_groups *groups);
void bt_groups_release(bt_groups *groups);

/* No group spans hosts if the hosts' ranks can all be made up of whole groups. On one host, a
 * rank's seat is its number. */
void bt_groups_form(bt_groups *groups, bt_hosts hosts, int count);

bt_seat bt_seat_of(const bt_groups *groups, int rank);

#endif
