#include "core/memory/sharing.h"

#include "core/comm.h"
#include <stdbool.h>
#include <stdlib.h>

static bool holds(const bt_cgroups *groups, uint64_t id) {
    for (int i = 0; i < groups->count; i++)
        if (groups->ids[i] == id)
            return true;
    return false;
}

bt_cgroups bt_cgroups_count(MPI_Comm comm, const char *root) {
    bt_cgroups own = bt_cgroups_list(root);
    MPI_Comm node;
    bt_require(comm, MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
    for (int rank = 0; rank < bt_ranks(node); rank++) {
        bt_cgroups other = own;
        bt_broadcast_as(node, &other, sizeof other, MPI_BYTE, rank);
        for (int i = 0; i < own.count; i++)
            own.ranks[i] += holds(&other, own.ids[i]);
    }
    MPI_Comm_free(&node);
    return own;
}

static int free_groups(MPI_Comm comm, int key, void *groups, void *unused) {
    (void)comm, (void)key, (void)unused;
    free(groups);
    return MPI_SUCCESS;
}

const bt_cgroups *bt_cgroups_of(MPI_Comm comm) {
    static int key = MPI_KEYVAL_INVALID;
    if (bt_ranks(comm) == 1)
        return NULL;
    if (key == MPI_KEYVAL_INVALID)
        bt_require(comm, MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, free_groups, &key, NULL));
    bt_cgroups *kept;
    int found;
    bt_require(comm, MPI_Comm_get_attr(comm, key, &kept, &found));
    if (found)
        return kept;
    bt_cgroups groups = bt_cgroups_count(comm, "");
    kept = malloc(sizeof *kept);
    if (kept)
        *kept = groups;
    /* Even NULL is kept, so that no rank counts again alone. */
    bt_require(comm, MPI_Comm_set_attr(comm, key, kept));
    return kept;
}
