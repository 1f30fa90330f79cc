/* Telling a plain dataset from a variable of MATLAB 7.3 or Octave, which are column-major. */
#ifndef BT_IO_BINARY_HDF5_DIALECT_H
#define BT_IO_BINARY_HDF5_DIALECT_H

#include "io/hdf5_support.h"
#include <stdbool.h>

typedef enum {
    BT_DENSE,
    BT_SPARSE,
    BT_CELL,
    BT_STRUCT,
    BT_COMPLEX,
    BT_EMPTY,
    BT_RANGE,
    BT_OTHER
} bt_hdf5_content;

typedef struct {
    enum { BT_PLAIN, BT_MATLAB, BT_OCTAVE } dialect;
    bt_hdf5_content content;
    hid_t body; /* the dataset or group that holds the numbers; to close */
} bt_hdf5_variable;

/* False for a group that only holds other objects. */
bool bt_hdf5_is_array(hid_t object);

bt_hdf5_variable bt_hdf5_open_variable(hid_t object);

/* The elements of a dataset or an attribute; -1 if it is neither. */
int64_t bt_hdf5_count(hid_t holder);

/* NaN if it is absent or not one number. */
double bt_hdf5_number_attribute(hid_t object, const char *name);

#endif
