/* Laying several arrays out in one allocation. The same code first measures, with no base, and
 * then hands out the places. */
#ifndef BT_CORE_ARENA_H
#define BT_CORE_ARENA_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    char *base; /* aligned to 64 bytes, or NULL */
    size_t used;
} bt_arena;

static inline void *bt_arena_take(bt_arena *arena, int64_t count, size_t size) {
    /* C allows no arithmetic on a null pointer. NOLINTNEXTLINE(performance-no-int-to-ptr) */
    void *place = (void *)((uintptr_t)arena->base + arena->used);
    /* Sizes beyond any memory stay so, where their product would wrap round. */
    const size_t beyond = SIZE_MAX / 4;
    if ((double)count * (double)size + (double)arena->used >= (double)beyond)
        arena->used = beyond;
    else
        arena->used += ((size_t)count * size + 63) / 64 * 64;
    return place;
}

#endif
