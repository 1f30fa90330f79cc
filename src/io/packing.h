/* Where a file keeps the entries of a series. Every form that we read or write is a C-order array
 * (runs, n, entries / runs): a block's entries, taken by rows or by columns, are cut into equal
 * parts, and a run holds one part of every block. */
#ifndef BT_IO_PACKING_H
#define BT_IO_PACKING_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t blocks, rows, columns;
    int64_t runs;
    bool by_columns;
} bt_packing;

/* The entries of one block in one run. */
static inline int64_t bt_part_size(const bt_packing *packing) {
    return packing->rows * packing->columns / packing->runs;
}

/* True if the file's order is that of a series in memory. */
static inline bool bt_packing_is_plain(const bt_packing *packing) {
    return packing->runs == 1 &&
           (!packing->by_columns || packing->rows == 1 || packing->columns == 1);
}

/* How many numbers to move through a buffer at a time. */
int64_t bt_buffer_doubles(void);

/* Move numbers first ... first + count - 1 of a run between `packed`, which holds just those, and
 * `blocks`. The count starts at the first of these blocks. */
void bt_pack(const bt_packing *packing, int64_t run, int64_t first, int64_t count,
             const double *blocks, double *packed);
void bt_unpack(const bt_packing *packing, int64_t run, int64_t first, int64_t count,
               const double *packed, double *blocks);

#endif
