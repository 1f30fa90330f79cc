/* Which ranks share a host, and the bytes that pass between hosts. */
#ifndef BT_CORE_HOSTS_H
#define BT_CORE_HOSTS_H

#include "core/status.h"
#include <stdint.h>

typedef struct {
    int count;
    int own, own_ranks; /* this rank's host, and how many ranks it has */
    int most_ranks;     /* of any host */
    const int *of_rank; /* hosts are numbered in the order of their first ranks */
} bt_hosts;

/* Collective. Finds the hosts of a new private communicator, and keeps them with it. */
btexp_status bt_hosts_attach(MPI_Comm comm);

/* Of a private communicator. Any other counts as one host, and has no `of_rank`. */
bt_hosts bt_hosts_of(MPI_Comm comm);

/* For messages: " on node07" once this process has worked with another host, and "" before. */
const char *bt_on_this_host(void);

/* This rank sends `bytes` to `destination`. */
void bt_count_message(MPI_Comm comm, int destination, double bytes);

/* Collective, without communication. MPI picks the route, so this counts the least one: the bytes
 * reach, or leave, each host but the first once. */
void bt_count_spread(MPI_Comm comm, double bytes);

/* Another library is about to send what it likes, so the count is unknown. */
void bt_lose_count(MPI_Comm comm);

/* What this rank has sent to other hosts since it last asked; NaN if unknown. */
double bt_take_count(MPI_Comm comm);

#endif
