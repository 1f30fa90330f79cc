/* The inside of a series. */
#ifndef BT_CORE_SERIES_H
#define BT_CORE_SERIES_H

#include "core/buffer.h"
#include <btexp/series.h>
#include <stdbool.h>

/* The blocks first ... end - 1. */
typedef struct {
    int64_t first, end;
} bt_range;

struct btexp_series {
    MPI_Comm comm; /* the library's duplicate */
    int rank, ranks;
    int64_t blocks;
    int rows, columns;
    int64_t entries;      /* rows * columns */
    int64_t first, count; /* this rank's slab */
    double *data;
    bt_buffer storage; /* empty if the data is the caller's */
};

bt_range bt_slab_range(int64_t blocks, int ranks, int rank);

/* Empty, with end == first, if the two do not meet. */
bt_range bt_range_meet(bt_range a, bt_range b);

bool bt_series_same_shape(const btexp_series *a, const btexp_series *b);

/* Collective. Gives *series (NULL at first) this shape, reusing its memory if that is enough.
 * The contents are then undefined. */
btexp_status bt_series_reserve(MPI_Comm comm, int64_t blocks, int rows, int columns,
                               btexp_series **series);

/* A series like `like`, but of `blocks` blocks, whose slab on this rank is at `data`. */
btexp_series bt_series_view(const btexp_series *like, int64_t blocks, double *data);

/* Collective. target[h] = source[h + offset], or zero where the source has no such block.
 * The two are distinct and have blocks of one size. */
void bt_series_copy(const btexp_series *source, int64_t offset, btexp_series *target);

/* Sets this rank's part of the blocks in `range` to zero. */
void bt_series_zero(btexp_series *series, bt_range range);

#endif
