/* What rank 0 has learnt about a file besides its numbers, for all ranks. */
#ifndef BT_IO_READING_H
#define BT_IO_READING_H

#include "io/catalog.h"
#include "models/reading.h"
#include <btexp/series.h>

/* Collective. Takes the names and the start out of rank 0's catalog. Release it in any case. */
btexp_status bt_share_reading(MPI_Comm comm, bt_catalog *catalog, int64_t phases,
                              bt_reading *reading);

#endif
