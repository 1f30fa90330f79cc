#include "core/buffer.h"

#include "core/numbers.h"
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

/* AddressSanitizer guards only what malloc gives. */
#ifdef __SANITIZE_ADDRESS__
static const size_t smallest_mapping = SIZE_MAX;
#else
static const size_t smallest_mapping = HUGE_PAGE / 8;
#endif

static _Atomic int64_t total_bytes;

double bt_buffer_total_bytes(void) {
    return (double)total_bytes;
}

/* Faulting in small pages costs as much as an FFT, so large arrays ask for huge ones. */
static void *map_huge_pages(size_t bytes) {
    char *mapping =
        mmap(NULL, bytes + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
        return NULL;
    size_t lead = (HUGE_PAGE - (uintptr_t)mapping % HUGE_PAGE) % HUGE_PAGE;
    if (lead)
        munmap(mapping, lead);
    munmap(mapping + lead + bytes, HUGE_PAGE - lead);
#ifdef MADV_HUGEPAGE
    madvise(mapping + lead, bytes, MADV_HUGEPAGE);
#endif
    return mapping + lead;
}

btexp_status bt_buffer_reserve(bt_buffer *buffer, size_t bytes) {
    if (buffer->data && bytes <= buffer->bytes)
        return BTEXP_OK;
    bt_buffer_release(buffer);
    if (bytes < SIZE_MAX / 4) {
        bytes = bt_round_up(bt_max((int64_t)bytes, 1), CACHE_LINE);
        if (bytes >= smallest_mapping) {
            bytes = bt_round_up((int64_t)bytes, HUGE_PAGE);
            buffer->data = map_huge_pages(bytes);
        } else if ((buffer->data = aligned_alloc(CACHE_LINE, bytes))) {
            memset(buffer->data, 0, bytes);
        }
    }
    if (!buffer->data)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "cannot allocate %.3g MB", (double)bytes / 1e6);
    buffer->bytes = bytes;
    total_bytes += (int64_t)bytes;
    return BTEXP_OK;
}

void bt_buffer_release(bt_buffer *buffer) {
    total_bytes -= (int64_t)buffer->bytes;
    if (buffer->bytes >= smallest_mapping)
        munmap(buffer->data, buffer->bytes);
    else
        free(buffer->data);
    *buffer = (bt_buffer){0};
}
