/* Aligned work space that only grows, so that repeated calls allocate nothing. */
#ifndef BT_CORE_BUFFER_H
#define BT_CORE_BUFFER_H

#include "core/status.h"
#include <stddef.h>

/* All zeros is an empty buffer. */
typedef struct {
    void *data; /* aligned to 64 bytes */
    size_t bytes;
} bt_buffer;

/* Not collective. If the buffer has to grow, it loses its contents and comes back as zeros. */
btexp_status bt_buffer_reserve(bt_buffer *buffer, size_t bytes);
void bt_buffer_release(bt_buffer *buffer);

/* What all buffers hold. The system counts a page only once it is written, so without this a fresh
 * array would pass for free memory. */
double bt_buffer_total_bytes(void);

#endif
