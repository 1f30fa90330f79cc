#include "core/series.h"

#include "core/comm.h"
#include "core/entry.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

bt_range bt_slab_range(int64_t blocks, int ranks, int rank) {
    int64_t share = blocks / ranks, extra = blocks % ranks;
    int64_t first = share * rank + bt_min(rank, extra);
    return (bt_range){first, first + share + (rank < extra)};
}

bt_range bt_range_meet(bt_range a, bt_range b) {
    int64_t first = bt_max(a.first, b.first);
    return (bt_range){first, bt_max(first, bt_min(a.end, b.end))};
}

void btexp_slab(int64_t blocks, int ranks, int rank, int64_t *first, int64_t *count) {
    bt_range slab = bt_slab_range(blocks, ranks, rank);
    *first = slab.first;
    *count = slab.end - slab.first;
}

static btexp_status check_shape(int64_t blocks, int rows, int columns) {
    if (blocks < 1 || blocks > BTEXP_MAX_BLOCKS)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a series has 1 to 2^44 blocks, not %" PRId64, blocks);
    if (rows < 1 || columns < 1 || rows > BTEXP_MAX_BLOCK_SIZE || columns > BTEXP_MAX_BLOCK_SIZE)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a block has 1 to %d rows and columns, not %d x %d",
                       BTEXP_MAX_BLOCK_SIZE, rows, columns);
    return BTEXP_OK;
}

static void set_shape(btexp_series *series, int64_t blocks, int rows, int columns) {
    series->blocks = blocks;
    series->rows = rows;
    series->columns = columns;
    series->entries = (int64_t)rows * columns;
    btexp_slab(blocks, series->ranks, series->rank, &series->first, &series->count);
}

static btexp_status create_handle(MPI_Comm comm, int64_t blocks, int rows, int columns,
                                  btexp_series **handle) {
    *handle = NULL;
    MPI_Comm own;
    BT_TRY(bt_private_comm(comm, &own));
    btexp_series *series = calloc(1, sizeof *series);
    btexp_status status = bt_agree(own, series ? check_shape(blocks, rows, columns)
                                               : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory"));
    if (status != BTEXP_OK) {
        free(series);
        return status;
    }
    series->comm = own;
    bt_hold_comm(own);
    series->rank = bt_rank(own);
    series->ranks = bt_ranks(own);
    set_shape(series, blocks, rows, columns);
    *handle = series;
    return BTEXP_OK;
}

/* Every rank takes the largest slab's size, so all of them agree on when to grow. */
static btexp_status reserve_slab(btexp_series *series) {
    double bytes = (double)bt_ceil_div(series->blocks, series->ranks) * (double)series->entries *
                   sizeof(double);
    if (bytes > 0x1p62) /* no size_t holds it */
        return bt_memory_check(series->comm, bytes, "the series");
    BT_TRY(bt_reserve_together(series->comm, &series->storage, (size_t)bytes, "the series"));
    series->data = series->storage.data;
    return BTEXP_OK;
}

static btexp_status keep_if_done(btexp_status status, btexp_series **series) {
    if (status != BTEXP_OK) {
        btexp_series_destroy(*series);
        *series = NULL;
    }
    return status;
}

btexp_status btexp_series_create(MPI_Comm comm, int64_t blocks, int rows, int columns,
                                 btexp_series **series) {
    BT_ENTER();
    BT_TRY(create_handle(comm, blocks, rows, columns, series));
    return keep_if_done(reserve_slab(*series), series);
}

btexp_status btexp_series_wrap(MPI_Comm comm, int64_t blocks, int rows, int columns, double *slab,
                               btexp_series **series) {
    BT_TRY(create_handle(comm, blocks, rows, columns, series));
    /* An empty rank may pass NULL; the library still forms pointers from its data. */
    static double nothing[1];
    (*series)->data = slab ? slab : nothing;
    btexp_status status = BTEXP_OK;
    if (!slab && (*series)->count > 0)
        status = BT_FAIL(BTEXP_ERROR_ARGUMENT, "the slab of rank %d is NULL", (*series)->rank);
    return keep_if_done(bt_agree((*series)->comm, status), series);
}

btexp_status bt_series_reserve(MPI_Comm comm, int64_t blocks, int rows, int columns,
                               btexp_series **series) {
    if (!*series)
        return btexp_series_create(comm, blocks, rows, columns, series);
    BT_TRY(check_shape(blocks, rows, columns));
    set_shape(*series, blocks, rows, columns);
    return keep_if_done(reserve_slab(*series), series);
}

btexp_series bt_series_view(const btexp_series *like, int64_t blocks, double *data) {
    btexp_series view = {.comm = like->comm, .rank = like->rank, .ranks = like->ranks};
    set_shape(&view, blocks, like->rows, like->columns);
    view.data = data;
    return view;
}

void btexp_series_destroy(btexp_series *series) {
    if (!series)
        return;
    bt_buffer_release(&series->storage);
    bt_release_comm(series->comm);
    free(series);
}

bool bt_series_same_shape(const btexp_series *a, const btexp_series *b) {
    return a->blocks == b->blocks && a->rows == b->rows && a->columns == b->columns;
}

void bt_series_zero(btexp_series *series, bt_range range) {
    bt_range own = bt_range_meet(range, (bt_range){series->first, series->first + series->count});
    if (own.end > own.first)
        memset(series->data + (own.first - series->first) * series->entries, 0,
               (own.end - own.first) * series->entries * sizeof(double));
}

int64_t btexp_series_blocks(const btexp_series *series) {
    return series->blocks;
}

int btexp_series_rows(const btexp_series *series) {
    return series->rows;
}

int btexp_series_columns(const btexp_series *series) {
    return series->columns;
}

int64_t btexp_series_local_first(const btexp_series *series) {
    return series->first;
}

int64_t btexp_series_local_blocks(const btexp_series *series) {
    return series->count;
}

double *btexp_series_data(const btexp_series *series) {
    return series->data;
}
