/* One reader a format. Each fills an empty catalog, which the caller releases in any case. */
#ifndef BT_IO_READERS_H
#define BT_IO_READERS_H

#include "io/shape.h"

btexp_status bt_list_hdf5(const char *path, bt_catalog *catalog);
btexp_status bt_list_npy(const char *path, bt_catalog *catalog);
btexp_status bt_list_npz(const char *path, bt_catalog *catalog);
btexp_status bt_list_mat(const char *path, bt_catalog *catalog);

/* A table, pasted literals, Matrix Market or Octave's text format, in any encoding. */
btexp_status bt_list_text(const char *bytes, size_t size, bt_wanted wanted, bt_catalog *catalog);

#endif
