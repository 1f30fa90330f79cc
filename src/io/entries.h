/* The entries of a sparse array, in any order. Those in one place add up. */
#ifndef BT_IO_ENTRIES_H
#define BT_IO_ENTRIES_H

#include "core/status.h"
#include <stdint.h>

typedef struct {
    int64_t block, row, column;
    double value;
} bt_entry;

typedef struct {
    bt_entry *items; /* from malloc */
    int64_t count, capacity;
} bt_entries;

/* Zeros are left out. */
btexp_status bt_entries_add(bt_entries *entries, bt_entry entry);

/* Sorts by block, row and column, and leaves one entry in each place. */
void bt_entries_merge(bt_entries *entries);

#endif
