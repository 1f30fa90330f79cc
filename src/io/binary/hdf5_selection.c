#include "io/binary/hdf5_selection.h"

#include <stdbool.h>

typedef struct {
    hsize_t start[H5S_MAX_RANK], stride[H5S_MAX_RANK], count[H5S_MAX_RANK], block[H5S_MAX_RANK];
    int64_t repeats; /* the count that was unlimited; or 1 */
} pattern;

/* False if the selection is no regular pattern. An unlimited one is ended at `sizes`. */
static bool get_pattern(hid_t selection, int rank, const hsize_t *sizes, pattern *found) {
    found->repeats = 1;
    if (H5Sis_regular_hyperslab(selection) <= 0 ||
        H5Sget_regular_hyperslab(selection, found->start, found->stride, found->count,
                                 found->block) < 0)
        return false;
    for (int axis = 0; axis < rank; axis++) {
        hsize_t left = sizes[axis] > found->start[axis] ? sizes[axis] - found->start[axis] : 0;
        if (found->block[axis] == H5S_UNLIMITED)
            found->block[axis] = left;
        if (found->count[axis] == H5S_UNLIMITED) {
            found->count[axis] = left ? (left - 1) / found->stride[axis] + 1 : 0;
            found->repeats = (int64_t)found->count[axis];
        }
    }
    return true;
}

static void select_blocks(hid_t space, hid_t selection, int rank) {
    hssize_t count = H5Sget_select_hyper_nblocks(selection);
    hsize_t corners[2 * H5S_MAX_RANK], *last = corners + rank;
    for (hssize_t index = 0; index < count; index++) {
        if (H5Sget_select_hyper_blocklist(selection, index, 1, corners) < 0)
            return;
        for (int axis = 0; axis < rank; axis++)
            last[axis] += 1 - corners[axis];
        H5Sselect_hyperslab(space, H5S_SELECT_OR, corners, NULL, last, NULL);
    }
}

void bt_hdf5_select_also(hid_t space, hid_t selection) {
    hsize_t sizes[H5S_MAX_RANK], origin[H5S_MAX_RANK] = {0};
    int rank = H5Sget_simple_extent_dims(space, sizes, NULL);
    if (H5Sget_select_type(selection) == H5S_SEL_ALL)
        H5Sselect_all(space);
    if (H5Sget_select_type(selection) != H5S_SEL_HYPERSLABS ||
        H5Sget_simple_extent_ndims(selection) != rank)
        return;
    pattern regular;
    if (get_pattern(selection, rank, sizes, &regular))
        H5Sselect_hyperslab(space, H5S_SELECT_OR, regular.start, regular.stride, regular.count,
                            regular.block);
    else
        select_blocks(space, selection, rank);
    if (H5Sselect_valid(space) <= 0)
        H5Sselect_hyperslab(space, H5S_SELECT_AND, origin, NULL, sizes, NULL);
}

int64_t bt_hdf5_count_within(hid_t space, hid_t selection) {
    hid_t part = H5Scopy(space);
    H5Sselect_none(part);
    bt_hdf5_select_also(part, selection);
    int64_t count = H5Sget_select_npoints(part);
    bt_hdf5_close(part);
    return count;
}

int64_t bt_hdf5_blocks_within(hid_t space, hid_t selection) {
    hsize_t sizes[H5S_MAX_RANK];
    pattern regular;
    get_pattern(selection, H5Sget_simple_extent_dims(space, sizes, NULL), sizes, &regular);
    return regular.repeats;
}
