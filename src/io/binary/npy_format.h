/* NumPy's .npy format, in a file or in a member of an .npz archive. */
#ifndef BT_IO_BINARY_NPY_FORMAT_H
#define BT_IO_BINARY_NPY_FORMAT_H

#include "io/binary/long_double.h"
#include "io/catalog.h"

typedef struct {
    char kind; /* 'f', 'i', 'u' or 'b' */
    int size;
    bool swapped;
    bt_long_format long_format;
    int64_t data_offset;
} bt_npy_type;

/* Reads exactly `count` bytes at `offset`. */
typedef btexp_status (*bt_byte_reader)(void *context, int64_t offset, int64_t count, void *bytes);

/* One whose context points to an open descriptor. */
btexp_status bt_read_file_bytes(void *descriptor, int64_t offset, int64_t count, void *bytes);

/* Sets the array's sizes or its defect. Fails if the header is not sound. */
btexp_status bt_npy_read_header(bt_byte_reader read, void *context, int64_t file_size,
                                bt_npy_type *type, bt_array *array);

btexp_status bt_npy_read_numbers(bt_byte_reader read, void *context, const bt_npy_type *type,
                                 int64_t first, int64_t count, double *values);

#endif
