#include "io/hdf5_support.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "io/catalog.h"
#include <stdlib.h>
#include <string.h>

static _Thread_local char cause[200];

static herr_t keep_innermost(unsigned depth, const H5E_error2_t *error, void *unused) {
    (void)unused;
    if (depth > 0 || !error->desc)
        return 0;
    const char *text = error->desc, *number = strstr(text, "errno = ");
    if (number)
        text = strerror((int)strtol(number + strlen("errno = "), NULL, 10));
    if (strstr(error->desc, "lock request failed") || strstr(error->desc, "unable to lock"))
        text = "another program has it open for writing";
    else if (strstr(error->desc, "truncated file"))
        text = "it is cut short (truncated)";
    bt_printable(cause, sizeof cause, text, strlen(text));
    return 0;
}

static herr_t note_failure(hid_t stack, void *unused) {
    return H5Ewalk2(stack, H5E_WALK_UPWARD, keep_innermost, unused);
}

bt_hdf5_handler bt_hdf5_silence(void) {
    bt_hdf5_handler saved = {0};
    H5Eget_auto2(H5E_DEFAULT, &saved.handler, &saved.data);
    H5Eset_auto2(H5E_DEFAULT, note_failure, NULL);
    cause[0] = '\0';
    return saved;
}

void bt_hdf5_restore(bt_hdf5_handler saved) {
    H5Eset_auto2(H5E_DEFAULT, saved.handler, saved.data);
}

const char *bt_hdf5_cause(void) {
    return cause[0] ? cause : "it is damaged";
}

void bt_hdf5_close(hid_t handle) {
    if (handle >= 0)
        H5Idec_ref(handle);
}

/* The largest box that starts at number `first` and holds at most `count` consecutive numbers. */
static hsize_t leading_box(int rank, const hsize_t *sizes, hsize_t first, hsize_t count,
                           hsize_t *start, hsize_t *extent) {
    hsize_t size = 1;
    bool whole_so_far = true;
    for (int axis = rank - 1; axis >= 0; axis--) {
        start[axis] = first % sizes[axis];
        first /= sizes[axis];
        hsize_t room = sizes[axis] - start[axis];
        extent[axis] = !whole_so_far ? 1 : (room < count / size ? room : count / size);
        size *= extent[axis];
        whole_so_far = whole_so_far && extent[axis] == sizes[axis];
    }
    return size;
}

static herr_t transfer(hid_t dataset, int64_t first, int64_t count, double *target,
                       const double *source) {
    hid_t space = H5Dget_space(dataset);
    int rank = H5Sget_simple_extent_ndims(space);
    hsize_t sizes[H5S_MAX_RANK], start[H5S_MAX_RANK], extent[H5S_MAX_RANK];
    herr_t code = -1;
    if (rank >= 0 && H5Sget_simple_extent_npoints(space) >= first + count)
        code = H5Sget_simple_extent_dims(space, sizes, NULL);
    for (int64_t done = 0, size; done < count && code >= 0; done += size) {
        size = (int64_t)leading_box(rank, sizes, first + done,
                                    bt_min(count - done, bt_piece_limit()), start, extent);
        /* With memory of the box's own shape, HDF5 maps chunks without visiting each number. */
        hid_t memory = H5Screate_simple(rank, extent, NULL);
        if (rank > 0)
            H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, extent, NULL);
        if (target)
            code = H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, target + done);
        else
            code = H5Dwrite(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, source + done);
        bt_hdf5_close(memory);
    }
    bt_hdf5_close(space);
    return code;
}

herr_t bt_hdf5_read(hid_t dataset, int64_t first, int64_t count, double *values) {
    return transfer(dataset, first, count, values, NULL);
}

herr_t bt_hdf5_write(hid_t dataset, int64_t first, int64_t count, const double *values) {
    return transfer(dataset, first, count, NULL, values);
}
