/* The selections that map the sources of a virtual dataset. */
#ifndef BT_IO_BINARY_HDF5_SELECTION_H
#define BT_IO_BINARY_HDF5_SELECTION_H

#include "io/hdf5_support.h"

/* Adds to what `space` selects the part of `selection` that lies within its extent. */
void bt_hdf5_select_also(hid_t space, hid_t selection);

/* How many numbers that part has. */
int64_t bt_hdf5_count_within(hid_t space, hid_t selection);

/* How many of an unlimited count of blocks start within the extent. */
int64_t bt_hdf5_blocks_within(hid_t space, hid_t selection);

#endif
