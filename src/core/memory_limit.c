#include "core/memory_limit.h"

#include <unistd.h>

double bt_memory_available(MPI_Comm comm) {
    int ranks;
    MPI_Comm_size(comm, &ranks);
    return (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE) / ranks;
}

btexp_status bt_memory_check(MPI_Comm comm, double bytes, const char *what) {
    if (bytes < 16e6 || bytes <= bt_memory_available(comm))
        return BTEXP_OK;
    return BT_FAIL(BTEXP_ERROR_MEMORY, "%s needs %.3g GB a rank", what, bytes / 1e9);
}
