#include "io/entries.h"

#include "io/catalog.h"
#include <stdlib.h>

btexp_status bt_entries_add(bt_entries *entries, bt_entry entry) {
    if (entry.value == 0)
        return BTEXP_OK;
    BT_TRY(bt_grow(&entries->items, sizeof entry, entries->count, &entries->capacity));
    entries->items[entries->count++] = entry;
    return BTEXP_OK;
}

static int compare_places(const void *left, const void *right) {
    const bt_entry *a = left, *b = right;
    int64_t difference = a->block != b->block ? a->block - b->block
                         : a->row != b->row   ? a->row - b->row
                                              : a->column - b->column;
    return (difference > 0) - (difference < 0);
}

void bt_entries_merge(bt_entries *entries) {
    if (entries->count == 0)
        return;
    bt_entry *items = entries->items;
    qsort(items, entries->count, sizeof *items, compare_places);
    int64_t last = 0;
    for (int64_t e = 1; e < entries->count; e++)
        if (compare_places(&items[last], &items[e]) == 0)
            items[last].value += items[e].value;
        else
            items[++last] = items[e];
    entries->count = last + 1;
}
