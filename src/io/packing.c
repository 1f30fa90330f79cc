#include "io/packing.h"

#include "core/comm.h"
#include "core/numbers.h"

int64_t bt_buffer_doubles(void) {
    enum { BUFFER_DOUBLES = 1 << 18 }; /* 2 MiB: few calls, and little beside a series */
    return bt_min(BUFFER_DOUBLES, bt_piece_limit());
}

typedef struct {
    int64_t block_start, entry, part_start, part_end;
} cursor;

static cursor start_at(const bt_packing *packing, int64_t run, int64_t first) {
    int64_t part = bt_part_size(packing);
    return (cursor){.block_start = first / part * packing->rows * packing->columns,
                    .entry = run * part + first % part,
                    .part_start = run * part,
                    .part_end = (run + 1) * part};
}

/* The place in memory of the next number in the file. */
static inline int64_t next_place(const bt_packing *packing, cursor *at) {
    int64_t entry = at->entry;
    if (packing->by_columns)
        entry = entry % packing->rows * packing->columns + entry / packing->rows;
    int64_t place = at->block_start + entry;
    if (++at->entry == at->part_end) {
        at->entry = at->part_start;
        at->block_start += packing->rows * packing->columns;
    }
    return place;
}

void bt_pack(const bt_packing *packing, int64_t run, int64_t first, int64_t count,
             const double *blocks, double *packed) {
    cursor at = start_at(packing, run, first);
    for (int64_t index = 0; index < count; index++)
        packed[index] = blocks[next_place(packing, &at)];
}

void bt_unpack(const bt_packing *packing, int64_t run, int64_t first, int64_t count,
               const double *packed, double *blocks) {
    cursor at = start_at(packing, run, first);
    for (int64_t index = 0; index < count; index++)
        blocks[next_place(packing, &at)] = packed[index];
}
