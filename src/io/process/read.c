/* Rank 0 finds out the form of a process. Dense blocks are then read as any series is; a table of
 * sizes and sparse matrices go whole to every rank. */
#include "core/comm.h"
#include "core/entry.h"
#include "io/choose.h"
#include "io/input.h"
#include "io/process/matrices.h"
#include "io/process/size_table.h"
#include "io/reading.h"
#include "models/counts/process.h"
#include <math.h>
#include <stdlib.h>

typedef enum { DENSE_BLOCKS, SIZE_TABLE, ENTRIES } form;

typedef struct {
    MPI_Comm comm;
    int rank;
    double rate, unit;
    bt_wanted wanted;
    form form;
    bt_choice choice;
    bt_size_table table;
    bt_rate_matrices matrices;
    bt_reading reading;
} reader;

/* A long series of 2 x 2 blocks shows by its first number that rank 0 need not hold it. */
static btexp_status find_whether_sizes(bt_catalog *catalog, bt_array *array, bool *lists_sizes) {
    *lists_sizes = array->values && array->headings && bt_lists_sizes(array);
    if (array->headings || array->dimension_count != 2 || array->columns != 2)
        return BTEXP_OK;
    double corner = 0;
    if (!array->values && !array->whole_only && !array->is_sparse)
        BT_TRY(catalog->read(catalog, array, 0, 1, &corner));
    if (corner < 0)
        return BTEXP_OK;
    BT_TRY(bt_array_load(catalog, array));
    *lists_sizes = bt_lists_sizes(array);
    return BTEXP_OK;
}

static btexp_status inspect(reader *in) {
    bt_choice *choice = &in->choice;
    bt_catalog *catalog = &choice->catalog;
    BT_TRY(bt_source_list(&choice->source, in->wanted, catalog, &choice->shared));
    BT_TRY(bt_choose_array(catalog, choice->source.name, in->wanted, &choice->array));
    BT_TRY(bt_array_check(choice->array));
    bool lists_sizes;
    BT_TRY(find_whether_sizes(catalog, choice->array, &lists_sizes));
    if (lists_sizes || in->rate > 0) {
        in->form = SIZE_TABLE;
        BT_TRY(bt_array_load(catalog, choice->array));
        return bt_take_size_table(catalog, choice->array, in->rate > 0, in->wanted.by_position,
                                  &in->table);
    }
    in->form = choice->array->is_sparse ? ENTRIES : DENSE_BLOCKS;
    return in->form == ENTRIES ? bt_take_blocks(catalog, choice->array, &in->matrices) : BTEXP_OK;
}

static btexp_status read_on_rank_0(reader *in, int count, const char *const *sources) {
    if (count == 1)
        return bt_source_blame(&in->choice.source, inspect(in));
    in->form = ENTRIES;
    return bt_read_matrix_files(count, sources, in->wanted.by_position, &in->choice.catalog,
                                &in->matrices);
}

static btexp_status from_dense_blocks(reader *in, btexp_process **process) {
    btexp_input *input;
    btexp_series *series = NULL;
    BT_TRY(bt_input_adopt(in->comm, in->wanted, &in->choice, &input));
    btexp_status status = btexp_input_read(input, 0, &series);
    in->reading = bt_input_take_reading(input);
    btexp_input_close(input);
    BT_TRY(status);
    status = btexp_process_from_series(series, process);
    if (status == BTEXP_OK)
        (*process)->own_series = series;
    else
        btexp_series_destroy(series);
    return status;
}

static btexp_status share(const reader *in, int64_t count, double **values) {
    BT_TRY(bt_agree(in->comm, *values ? BTEXP_OK : bt_new_zeros(count, values)));
    bt_broadcast(in->comm, *values, count, 0);
    return BTEXP_OK;
}

static btexp_status from_size_table(reader *in, btexp_process **process) {
    bt_size_table *table = &in->table;
    int64_t shape[] = {table->count, table->sizes != NULL};
    bt_broadcast_as(in->comm, shape, 2, MPI_INT64_T, 0);
    BT_TRY(bt_share_reading(in->comm, &in->choice.catalog, 1, &in->reading));
    BT_TRY(share(in, shape[0], &table->weights));
    if (shape[1])
        BT_TRY(share(in, shape[0], &table->sizes));
    return bt_source_blame(
        &in->choice.source,
        in->rate > 0
            ? btexp_process_from_severity(shape[0], table->sizes, table->weights, in->rate,
                                          in->unit, process)
            : btexp_process_from_sizes(shape[0], table->sizes, table->weights, in->unit, process));
}

/* The last entry is a zero in the last block, which tells how far the input reaches. */
static btexp_status create_from_entries(const bt_rate_matrices *matrices, btexp_process **process) {
    int64_t count = matrices->entries.count, room = count + 1;
    int64_t *batches = calloc(room, sizeof *batches);
    int *places = calloc(2 * room, sizeof *places);
    double *rates = calloc(room, sizeof *rates);
    btexp_status status =
        batches && places && rates ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    if (status == BTEXP_OK) {
        for (int64_t e = 0; e < count; e++) {
            bt_entry entry = matrices->entries.items[e];
            batches[e] = entry.block, rates[e] = entry.value;
            places[e] = (int)entry.row, places[room + e] = (int)entry.column;
        }
        batches[count] = matrices->blocks - 1;
        status = btexp_process_from_entries((int)matrices->phases, room, batches, places,
                                            places + room, rates, process);
    }
    free(batches), free(places), free(rates);
    return status;
}

static btexp_status from_entries(reader *in, btexp_process **process) {
    enum { WORDS = sizeof(bt_entry) / sizeof(double) };
    bt_entries *entries = &in->matrices.entries;
    bt_entries_merge(entries);
    int64_t shape[] = {in->matrices.phases, in->matrices.blocks, entries->count};
    bt_broadcast_as(in->comm, shape, 3, MPI_INT64_T, 0);
    in->matrices.phases = shape[0], in->matrices.blocks = shape[1], entries->count = shape[2];
    BT_TRY(bt_share_reading(in->comm, &in->choice.catalog, shape[0], &in->reading));
    bt_catalog_release(&in->choice.catalog);
    double *words = (double *)entries->items;
    btexp_status status = share(in, WORDS * entries->count, &words);
    entries->items = (bt_entry *)words;
    BT_TRY(status);
    return bt_source_blame(&in->choice.source, create_from_entries(&in->matrices, process));
}

static btexp_status read_process(reader *in, int count, const char *const *sources,
                                 btexp_process **process) {
    if (count < 1 || !sources)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a process needs a source");
    if (!(in->rate >= 0 && isfinite(in->rate)))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s is %g: it must be finite and not negative",
                       bt_option("rate"), in->rate);
    if (count > 1 && in->rate > 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s takes one input, the law of a size, and not %d",
                       bt_option("rate"), count);
    btexp_status status = bt_source_parse(sources[0], &in->choice.source);
    if (status == BTEXP_OK && in->rank == 0)
        status = read_on_rank_0(in, count, sources);
    BT_TRY(bt_agree(in->comm, status));
    bt_broadcast_as(in->comm, &in->form, sizeof in->form, MPI_BYTE, 0);
    if (in->form == SIZE_TABLE)
        return from_size_table(in, process);
    BT_TRY(in->form == ENTRIES ? from_entries(in, process) : from_dense_blocks(in, process));
    return btexp_process_set_unit(*process, in->unit);
}

btexp_status btexp_process_read(MPI_Comm comm, int count, const char *const *sources, double rate,
                                double unit, unsigned flags, btexp_process **process) {
    BT_ENTER();
    *process = NULL;
    reader in = {.rate = rate,
                 .unit = unit,
                 .wanted = {.may_list_sizes = true, .by_position = flags & BTEXP_READ_BY_POSITION}};
    BT_TRY(bt_check_read_flags(flags));
    BT_TRY(bt_private_comm(comm, &in.comm));
    in.rank = bt_rank(in.comm);
    btexp_status status = bt_agree(in.comm, read_process(&in, count, sources, process));
    bt_catalog_release(&in.choice.catalog);
    free(in.table.weights), free(in.table.sizes), free(in.matrices.entries.items);
    if (status == BTEXP_OK && *process) {
        (*process)->reading = in.reading;
    } else {
        bt_reading_release(&in.reading);
        btexp_process_destroy(*process);
        *process = NULL;
    }
    return status;
}
