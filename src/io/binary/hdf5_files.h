/* Finding and opening an HDF5 file, and the files that it leads to. */
#ifndef BT_IO_BINARY_HDF5_FILES_H
#define BT_IO_BINARY_HDF5_FILES_H

#include "io/hdf5_support.h"
#include <btexp/io.h>
#include <limits.h>
#include <stdbool.h>

/* Is told of each file that another leads to. */
typedef struct {
    btexp_file_visitor visit;
    void *context;
} bt_file_watcher;

/* `watcher` may be NULL. */
void bt_tell_watcher(bt_file_watcher *watcher, const char *path);

/* Read-only, and without a lock where the file system has none. */
hid_t bt_hdf5_open_file(const char *path);

/* Just as HDF5 opens a source of this virtual dataset. */
hid_t bt_hdf5_open_source(hid_t dataset, const char *path);

/* A dataset access list that tells `watcher` of each external link; to close. */
hid_t bt_hdf5_new_access(bt_file_watcher *watcher);

/* Looks where HDF5 does for a file that `parent` names. `variable` may list more directories. */
bool bt_hdf5_find_file(const char *parent, const char *name, const char *variable,
                       char path[PATH_MAX]);

#endif
