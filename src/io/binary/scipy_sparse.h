/* The arrays that scipy.sparse.save_npz writes, as one matrix. */
#ifndef BT_IO_BINARY_SCIPY_SPARSE_H
#define BT_IO_BINARY_SCIPY_SPARSE_H

#include "io/catalog.h"

bool bt_is_scipy_sparse(const bt_catalog *catalog);

/* Replaces them by the matrix. `format` is csr, csc, bsr, coo or dia. */
btexp_status bt_join_scipy_sparse(bt_catalog *catalog, const char *format);

#endif
