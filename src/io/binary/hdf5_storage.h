/* Where a dataset's numbers are kept. HDF5 gives zeros for those that it cannot find, so they are
 * looked for before they are read. */
#ifndef BT_IO_BINARY_HDF5_STORAGE_H
#define BT_IO_BINARY_HDF5_STORAGE_H

#include "io/binary/hdf5_files.h"
#include "io/catalog.h"

/* The bytes of the usual chunk cache. A chunk that fits there is not checked against memory. */
enum { BT_SMALL_CHUNK = 32 << 20 };

/* Starts as zeros, but for `watcher`. It covers a dataset with all its sources. */
typedef struct {
    bt_file_watcher *watcher;
    int64_t sources_seen;
    bool has_gaps; /* some of it was never written, and reads as `fill` */
    double fill;
    char missing_filter[96];
    /* In bytes, for compressed chunks: one, all those that share a first index, and the most that
     * is held while they are unpacked in turn. */
    double chunk, layer, unpacking;
} bt_hdf5_storage;

/* Fails if numbers are missing; the message leaves the dataset's name to the caller. */
btexp_status bt_hdf5_survey(hid_t dataset, bt_hdf5_storage *storage);

/* Fails if `room` bytes are too few to unpack a chunk. */
btexp_status bt_hdf5_check_chunks(const bt_hdf5_storage *storage, double room);

/* bt_hdf5_read, with the cause of a failure as its message. */
btexp_status bt_hdf5_read_stored(hid_t dataset, const bt_hdf5_storage *storage, int64_t first,
                                 int64_t count, double *values);

/* Returns `status`; a failure's message gets the array's name. */
btexp_status bt_hdf5_name_the_array(const bt_array *array, btexp_status status);

#endif
