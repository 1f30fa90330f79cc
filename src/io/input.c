/* Rank 0 finds the array. Every rank then reads its own slab of a large one; a small one, or one
 * that its format gives only whole, is dealt out by rank 0. */
#include "io/input.h"

#include "core/comm.h"
#include "core/entry.h"
#include "core/hosts.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "core/series.h"
#include "io/choose.h"
#include "io/reading.h"
#include "io/same_file.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SMALL_ARRAY = 1 << 14 };

/* What rank 0 tells the others. */
typedef struct {
    bt_source source;
    bt_packing packing;
    bool in_slabs;
} finding;

struct btexp_input {
    MPI_Comm comm;
    int rank;
    bt_wanted wanted;
    finding found;
    bt_catalog catalog;
    bt_array *array;
    bt_reading reading;
};

static btexp_status choose(bt_wanted wanted, bt_choice *choice) {
    BT_TRY(bt_source_list(&choice->source, wanted, &choice->catalog, &choice->shared));
    return bt_choose_array(&choice->catalog, choice->source.name, wanted, &choice->array);
}

static void take_over(btexp_input *input, bt_choice *choice) {
    input->catalog = choice->catalog, input->array = choice->array;
    choice->catalog = (bt_catalog){0};
}

static btexp_status prepare(btexp_input *input, bool in_pieces, double room) {
    bt_catalog *catalog = &input->catalog;
    return catalog->prepare ? catalog->prepare(catalog, input->array, in_pieces, room) : BTEXP_OK;
}

static btexp_status inspect(btexp_input *input, bt_choice *choice) {
    finding *found = &input->found;
    found->source = choice->source;
    take_over(input, choice);
    const bt_array *array = input->array;
    BT_TRY(bt_array_blocks(input->wanted, array, &found->packing));
    bt_describe_blocks(&input->catalog, array, found->packing);
    found->in_slabs = choice->shared && !array->values && !array->whole_only && !array->is_sparse &&
                      bt_array_size(array) > bt_min(SMALL_ARRAY, bt_piece_limit());
    return found->in_slabs ? prepare(input, false, INFINITY)
                           : bt_array_load(&input->catalog, input->array);
}

btexp_status bt_input_adopt(MPI_Comm comm, bt_wanted wanted, bt_choice *choice,
                            btexp_input **input) {
    btexp_input *opened = calloc(1, sizeof *opened);
    btexp_status status = opened ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    if (opened) {
        opened->comm = comm;
        bt_hold_comm(comm);
        opened->wanted = wanted;
        opened->rank = bt_rank(comm);
        if (opened->rank == 0)
            status = bt_source_blame(&choice->source, inspect(opened, choice));
    }
    status = bt_agree(comm, status);
    if (!opened || status != BTEXP_OK) {
        btexp_input_close(opened);
        return status;
    }
    bt_broadcast_as(comm, &opened->found, sizeof opened->found, MPI_BYTE, 0);
    if (opened->found.in_slabs)
        status = bt_check_same_file(comm, opened->found.source.path);
    if (status == BTEXP_OK)
        status =
            bt_share_reading(comm, &opened->catalog, opened->found.packing.rows, &opened->reading);
    if (status != BTEXP_OK) {
        status = bt_source_blame(&opened->found.source, status);
        btexp_input_close(opened);
        return status;
    }
    *input = opened;
    return BTEXP_OK;
}

btexp_status btexp_input_open(MPI_Comm comm, const char *source, btexp_input_role role,
                              int block_rows, btexp_input **input) {
    return btexp_input_open_with(comm, source, role, block_rows, 0, input);
}

btexp_status btexp_input_open_with(MPI_Comm comm, const char *source, btexp_input_role role,
                                   int block_rows, unsigned flags, btexp_input **input) {
    BT_ENTER();
    *input = NULL;
    MPI_Comm own;
    BT_TRY(bt_private_comm(comm, &own));
    if ((unsigned)role > BTEXP_INPUT_FLUID || block_rows < 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "no input has role %d and blocks of %d rows",
                       (int)role, block_rows);
    BT_TRY(bt_check_read_flags(flags));
    bt_wanted wanted = {
        .role = role, .block_rows = block_rows, .by_position = flags & BTEXP_READ_BY_POSITION};
    bt_choice choice = {0};
    int rank = bt_rank(own);
    btexp_status status = rank == 0 ? bt_source_parse(source, &choice.source) : BTEXP_OK;
    if (rank == 0 && status == BTEXP_OK)
        status = bt_source_blame(&choice.source, choose(wanted, &choice));
    status = bt_agree(own, status);
    if (status == BTEXP_OK)
        status = bt_input_adopt(own, wanted, &choice, input);
    bt_catalog_release(&choice.catalog);
    return status;
}

int64_t btexp_input_blocks(const btexp_input *input) {
    return input->found.packing.blocks;
}

int btexp_input_rows(const btexp_input *input) {
    return (int)input->found.packing.rows;
}

int btexp_input_columns(const btexp_input *input) {
    return (int)input->found.packing.columns;
}

const char *btexp_input_reading(const btexp_input *input) {
    return input->reading.line;
}

const char *btexp_input_notes(const btexp_input *input) {
    return input->reading.notes;
}

bt_reading bt_input_take_reading(btexp_input *input) {
    bt_reading reading = input->reading;
    input->reading = (bt_reading){0};
    return reading;
}

btexp_status bt_check_read_flags(unsigned flags) {
    return flags <= BTEXP_READ_BY_POSITION
               ? BTEXP_OK
               : BT_FAIL(BTEXP_ERROR_ARGUMENT, "the flags %u for reading are not known", flags);
}

const char *btexp_input_phase_name(const btexp_input *input, int phase) {
    bool named = input->reading.phase_names && phase >= 0 && phase < btexp_input_rows(input);
    return named ? input->reading.phase_names[phase] : NULL;
}

static btexp_status read_numbers(btexp_input *input, int64_t first, int64_t count, double *values) {
    if (!input->array->values)
        return input->catalog.read(&input->catalog, input->array, first, count, values);
    memcpy(values, input->array->values + first, count * sizeof(double));
    return BTEXP_OK;
}

/* Goes forward through the file, which a compressed stream needs. */
static btexp_status read_blocks(btexp_input *input, bt_range range, double *blocks) {
    const bt_packing *packing = &input->found.packing;
    bool plain = bt_packing_is_plain(packing);
    int64_t part = bt_part_size(packing), total = (range.end - range.first) * part;
    int64_t piece = plain ? bt_piece_limit() : bt_buffer_doubles();
    double *buffer = NULL;
    btexp_status status = plain ? BTEXP_OK : bt_new_zeros(bt_min(piece, total), &buffer);
    for (int64_t run = 0; run < packing->runs; run++)
        for (int64_t done = 0; done < total && status == BTEXP_OK; done += piece) {
            int64_t count = bt_min(piece, total - done);
            int64_t first = (run * packing->blocks + range.first) * part + done;
            status = read_numbers(input, first, count, plain ? blocks + done : buffer);
            if (!plain)
                bt_unpack(packing, run, done, count, buffer, blocks);
        }
    free(buffer);
    return status;
}

static bt_range stored_part(const btexp_input *input, const btexp_series *series, int rank) {
    return bt_range_meet(bt_slab_range(series->blocks, series->ranks, rank),
                         (bt_range){0, input->found.packing.blocks});
}

static btexp_status open_on_this_rank(btexp_input *input) {
    const bt_packing *expected = &input->found.packing;
    bt_packing seen;
    bt_choice choice = {.source = input->found.source};
    btexp_status status = choose(input->wanted, &choice);
    take_over(input, &choice);
    if (status == BTEXP_OK)
        status = bt_array_blocks(input->wanted, input->array, &seen);
    if (status == BTEXP_OK && (seen.blocks != expected->blocks || seen.rows != expected->rows ||
                               seen.columns != expected->columns))
        status = BT_BAD_INPUT("it has another shape there");
    if (status == BTEXP_OK)
        return BTEXP_OK;
    bt_catalog_release(&input->catalog);
    input->array = NULL;
    return BT_FAIL(status, "rank %d%s must see the same file as rank 0, but %s", input->rank,
                   bt_on_this_host(), btexp_last_message());
}

static btexp_status read_own_slab(btexp_input *input, btexp_series *series) {
    double room = bt_memory_available(input->comm);
    bt_range range = stored_part(input, series, input->rank);
    if (range.end == range.first)
        return BTEXP_OK;
    if (!input->array)
        BT_TRY(open_on_this_rank(input));
    BT_TRY(prepare(input, !bt_packing_is_plain(&input->found.packing), room));
    BT_TRY(read_blocks(input, range, series->data));
    return input->rank == 0 && input->catalog.verify ? input->catalog.verify(&input->catalog)
                                                     : BTEXP_OK;
}

/* Rank 0's own slab, which is the largest, serves as the buffer and is filled last. */
static btexp_status deal_out(btexp_input *input, btexp_series *series) {
    btexp_status status = BTEXP_OK;
    for (int rank = series->ranks - 1; rank >= 0; rank--) {
        bt_range range = stored_part(input, series, rank);
        int64_t count = (range.end - range.first) * series->entries;
        if (input->rank == 0 && status == BTEXP_OK)
            status = read_blocks(input, range, series->data);
        if (input->rank == 0 && rank > 0)
            bt_send_receive(input->comm, series->data, count, rank, NULL, 0, rank);
        else if (input->rank == rank && rank > 0)
            bt_send_receive(input->comm, NULL, 0, 0, series->data, count, 0);
    }
    return status;
}

static btexp_status fill(btexp_input *input, btexp_series *series) {
    BT_TRY(bt_agree(input->comm, input->found.in_slabs ? read_own_slab(input, series)
                                                       : deal_out(input, series)));
    return btexp_series_check_finite(series);
}

btexp_status btexp_input_read(btexp_input *input, int64_t blocks, btexp_series **series) {
    *series = NULL;
    BT_ENTER_ON(input->comm);
    btexp_status status =
        btexp_series_create(input->comm, blocks ? blocks : btexp_input_blocks(input),
                            btexp_input_rows(input), btexp_input_columns(input), series);
    if (status == BTEXP_OK)
        status = fill(input, *series);
    if (status != BTEXP_OK) {
        btexp_series_destroy(*series);
        *series = NULL;
    }
    return bt_source_blame(&input->found.source, status);
}

void btexp_input_close(btexp_input *input) {
    if (!input)
        return;
    bt_catalog_release(&input->catalog);
    bt_reading_release(&input->reading);
    bt_release_comm(input->comm);
    free(input);
}
