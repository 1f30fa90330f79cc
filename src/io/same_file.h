#ifndef BT_IO_SAME_FILE_H
#define BT_IO_SAME_FILE_H

#include "core/status.h"

/* Collective. Fails unless `path` leads on every rank to the file that rank 0 sees, or to a copy of
 * it. Only copies are read, and those in full. */
btexp_status bt_check_same_file(MPI_Comm comm, const char *path);

#endif
