/* How much memory a rank may still take, and refusing work that needs more. */
#ifndef BT_CORE_MEMORY_LIMIT_H
#define BT_CORE_MEMORY_LIMIT_H

#include "core/buffer.h"
#include <stdint.h>

/* Collective. The bytes that each rank can still take, if all ranks of its node take as much. */
double bt_memory_available(MPI_Comm comm);

/* Collective; `bytes` must be the same on all ranks. Fails if each rank cannot take that much
 * more, naming `what` and the rank count that would fit. Small requests pass without a look. */
btexp_status bt_memory_check(MPI_Comm comm, double bytes, const char *what);

/* Collective. bt_buffer_reserve after that check, for a buffer that is only ever reserved so. */
btexp_status bt_reserve_together(MPI_Comm comm, bt_buffer *buffer, size_t bytes, const char *what);

#endif
