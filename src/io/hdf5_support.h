/* What reading and writing HDF5 share. */
#ifndef BT_IO_HDF5_SUPPORT_H
#define BT_IO_HDF5_SUPPORT_H

#include "core/status.h"
#include <hdf5.h>
#include <stdint.h>

enum { BT_FORMAT_VERSION = 1 };

/* The caller's error handler, kept while ours stops HDF5 from printing. */
typedef struct {
    H5E_auto2_t handler;
    void *data;
} bt_hdf5_handler;

bt_hdf5_handler bt_hdf5_silence(void);
void bt_hdf5_restore(bt_hdf5_handler saved);

/* The innermost cause of this thread's last failure in HDF5. */
const char *bt_hdf5_cause(void);

/* Closes a handle of any kind; accepts a failed one. */
void bt_hdf5_close(hid_t handle);

/* Move numbers first ... first + count - 1, in C order, of a dataset of up to three dimensions. */
herr_t bt_hdf5_read(hid_t dataset, int64_t first, int64_t count, double *values);
herr_t bt_hdf5_write(hid_t dataset, int64_t first, int64_t count, const double *values);

#endif
