/* One reader a format. Each fills an empty catalog, which the caller releases in any case. */
#ifndef BT_IO_READERS_H
#define BT_IO_READERS_H

#include "io/shape.h"
#include <btexp/io.h>

btexp_status bt_list_hdf5(const char *path, bt_catalog *catalog);
btexp_status bt_list_npy(const char *path, bt_catalog *catalog);
btexp_status bt_list_npz(const char *path, bt_catalog *catalog);
btexp_status bt_list_mat(const char *path, bt_catalog *catalog);
btexp_status bt_list_mat4(const char *path, bt_catalog *catalog);

/* Version 4 has no signature, so this looks for a sound first header. */
bool bt_is_mat4(const char *bytes, size_t size);

/* If `path` is an HDF5 file, visits those of its links, virtual sources and raw data. */
void bt_hdf5_visit_links(const char *path, btexp_file_visitor visit, void *context);

bool bt_is_xlsx(const char *path);

/* As bt_list_workbook. */
btexp_status bt_list_xlsx(const char *path, const char *sheet, bt_wanted wanted,
                          bt_catalog *catalog, bt_heading taken);

/* A table, pasted literals, Matrix Market or Octave's text format, in any encoding. */
btexp_status bt_list_text(const char *bytes, size_t size, bt_wanted wanted, bt_catalog *catalog);

#endif
