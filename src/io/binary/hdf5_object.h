/* One array in an HDF5 file: a plain dataset, or a variable as MATLAB 7.3 or Octave stores it. */
#ifndef BT_IO_BINARY_HDF5_OBJECT_H
#define BT_IO_BINARY_HDF5_OBJECT_H

#include "io/binary/hdf5_dialect.h"
#include "io/catalog.h"

/* Sets the sizes and the order, or a defect. */
void bt_hdf5_describe(hid_t object, bt_array *array);

/* The dataset that holds the numbers of an array that is not `whole_only`; to close. */
hid_t bt_hdf5_open_numbers(hid_t file, const char *name, hid_t access);

/* Reads all of a described array that is `whole_only`. */
btexp_status bt_hdf5_read_whole(hid_t object, bt_destination target);

#endif
