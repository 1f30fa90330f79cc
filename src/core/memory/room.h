/* The limits that the system puts on this process's memory. No MPI. `root` goes before /proc and
 * /sys, and is "" outside the tests. */
#ifndef BT_CORE_MEMORY_ROOM_H
#define BT_CORE_MEMORY_ROOM_H

#include "core/memory/cgroup.h"
#include <stdbool.h>

typedef struct {
    double bytes;      /* what this rank can still take; infinite if no limit is known */
    const char *limit; /* the tightest limit, in words */
    bool per_node;     /* more ranks on the same nodes would not help */
} bt_memory_room;

/* `sharing` ranks run on this node, and this one has `mapped` bytes of arrays, written or not.
 * `groups` is as for bt_cgroup_room. */
bt_memory_room bt_memory_find_room(const char *root, int sharing, const bt_cgroups *groups,
                                   double mapped);

#endif
