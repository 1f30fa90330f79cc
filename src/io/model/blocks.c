/* A series from blocks that have names, and from an MMPP. */
#include "io/model/models.h"

#include "io/model/phases.h"
#include "io/shape.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A stack, so that a table's blank diagonal can be filled in; sparse if `like` is. */
static btexp_status add_stack(bt_catalog *catalog, int64_t count, const bt_array *like,
                              bt_array **stack) {
    BT_TRY(bt_catalog_add(catalog, "", stack));
    bt_array_set_sizes(*stack, BT_ORDER_C, 3, (int64_t[]){count, like->rows, like->rows});
    BT_TRY(bt_array_check(*stack));
    (*stack)->is_sparse = (*stack)->has_entries = like->is_sparse;
    return like->is_sparse ? BTEXP_OK : bt_new_zeros(bt_array_size(*stack), &(*stack)->values);
}

static bt_destination into(bt_array *stack) {
    return (bt_destination){stack, stack->values, &stack->entries};
}

btexp_status bt_make_mmpp(bt_catalog *catalog, const bt_fields *fields, bt_array **blocks) {
    bt_array *generator = fields->of[BT_NAME_GENERATOR], *rates = fields->of[BT_NAME_RATE];
    BT_TRY(add_stack(catalog, 2, generator, blocks));
    BT_TRY(bt_array_put(catalog, generator, 0, into(*blocks)));
    for (int64_t phase = 0; phase < fields->phases; phase++) {
        double rate = rates->values[phase];
        if (rate < 0)
            return BT_BAD_INPUT("%s gives phase %" PRId64 " the arrival rate %g, which is negative",
                                rates->name, phase + 1, rate);
        BT_TRY(bt_put(into(*blocks), (bt_entry){0, phase, phase, -rate}));
        BT_TRY(bt_put(into(*blocks), (bt_entry){1, phase, phase, rate}));
    }
    bt_append(catalog->reading, sizeof catalog->reading,
              "an MMPP of %" PRId64 " phase%s; arrival rates from %.50s", fields->phases,
              fields->phases == 1 ? "" : "s", rates->name);
    return BTEXP_OK;
}

/* Other blocks than a process's may be numbered from 1. */
bool bt_is_first_block(const char *name, const bt_array *array, int family) {
    bt_block_name block = bt_block_named(name);
    return block.family == family && block.number <= (family != BT_FAMILY_D) &&
           array->defect != bt_is_not_numeric;
}

typedef struct {
    int64_t number;
    bt_array *matrix;
} numbered;

static int compare_numbers(const void *left, const void *right) {
    int64_t a = ((const numbered *)left)->number, b = ((const numbered *)right)->number;
    return (a > b) - (a < b);
}

static btexp_status check_blocks(const bt_catalog *catalog, const numbered *blocks, int64_t count) {
    for (int64_t at = 0; at < count; at++) {
        const bt_array *matrix = blocks[at].matrix;
        BT_TRY(bt_array_check(matrix));
        int64_t size = blocks[0].matrix->rows;
        if (at > 0 && blocks[at].number == blocks[at - 1].number)
            return BT_BAD_INPUT("%s is given twice; keep one", matrix->name);
        if (matrix->blocks != 1 || matrix->rows != size || matrix->columns != size) {
            bt_set_message("the blocks must be square matrices of one size, and %s is not",
                           matrix->name);
            return bt_refuse_with_list(catalog);
        }
    }
    return BTEXP_OK;
}

static btexp_status stack_blocks(bt_catalog *catalog, numbered *blocks, int64_t count,
                                 bt_array **stack) {
    qsort(blocks, count, sizeof *blocks, compare_numbers);
    BT_TRY(check_blocks(catalog, blocks, count));
    const bt_array *first = blocks[0].matrix, *last = blocks[count - 1].matrix;
    int64_t origin = blocks[0].number, length = blocks[count - 1].number - origin + 1;
    int64_t m = first->rows;
    BT_TRY(add_stack(catalog, length, first, stack));
    for (const numbered *block = blocks; block < blocks + count; block++) {
        BT_TRY(bt_align_blocks(block->matrix, bt_leading_names(first, m), m));
        BT_TRY(bt_array_put(catalog, block->matrix, block->number - origin, into(*stack)));
        block->matrix->is_used = true;
        (*stack)->has_blanks |= block->matrix->has_blanks;
    }
    bt_append(catalog->reading, sizeof catalog->reading,
              "%" PRId64 " block%s of %" PRId64 " x %" PRId64 ", from %.50s to %.50s", length,
              length == 1 ? "" : "s", m, m, first->name, last->name);
    if (origin > 0)
        bt_catalog_note(catalog, "%s is taken as the first block, number 0", first->name);
    if (length > count)
        bt_catalog_note(catalog, "the blocks that are not given before %s are zero", last->name);
    BT_TRY(bt_keep_phase_names(catalog, first, m));
    bt_array flat = **stack;
    flat.blocks = 1, flat.rows = length * m;
    (*stack)->has_blanks = false;
    return flat.values ? bt_fill_diagonal(catalog, &flat, m) : BTEXP_OK;
}

btexp_status bt_join_blocks(const bt_group *group, int family, bt_array **blocks) {
    bt_catalog *catalog = group->catalog;
    numbered *found = calloc(catalog->count, sizeof *found);
    if (!found)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    int64_t count = 0;
    for (bt_array *array = catalog->arrays; array < catalog->arrays + catalog->count; array++) {
        const char *name = bt_member_name(group, array);
        bt_block_name block = bt_block_named(name ? name : "");
        if (block.family == family && array->defect != bt_is_not_numeric)
            found[count++] = (numbered){block.number, array};
    }
    btexp_status status = count > 0 ? stack_blocks(catalog, found, count, blocks)
                                    : BT_BAD_INPUT("it holds no blocks");
    free(found);
    return status;
}

/* The k of a heading Dk, or of Dk.1 and Dk_on as R names the columns of a matrix; else -1. */
static int64_t batch_over(const char *heading) {
    bt_heading stem;
    size_t length = strcspn(heading, "0123456789");
    bt_printable(stem, sizeof stem, heading, length + strspn(heading + length, "0123456789"));
    return bt_batch_of(stem);
}

/* D11 and D12 may be the entries of D1, so the other columns of a block must not disagree. */
static bool headings_name_blocks(const bt_array *table, int64_t *length) {
    int64_t m = table->rows;
    bool in_order = true, has_first = false;
    for (int64_t column = 0; column < table->columns; column++) {
        int64_t k = batch_over(table->headings[column - column % m]);
        if (k < 0 || (table->headings[column][0] && batch_over(table->headings[column]) != k))
            return false;
        in_order = in_order && k == column / m;
        has_first = has_first || k == 0;
        *length = k < *length ? *length : k + 1;
    }
    return has_first && !in_order;
}

static btexp_status spread_blocks(bt_catalog *catalog, int64_t length, bt_array *table) {
    int64_t m = table->rows;
    bt_array spread = {0};
    bt_array_set_sizes(&spread, BT_ORDER_C, 2, (int64_t[]){m, length * m});
    BT_TRY(bt_array_check(&spread));
    BT_TRY(bt_new_zeros(bt_array_size(&spread) + length, &spread.values));
    double *seen = spread.values + bt_array_size(&spread);
    for (int64_t column = 0; column < table->columns; column++) {
        int64_t k = batch_over(table->headings[column - column % m]);
        if (++seen[k] > (double)m) {
            free(spread.values);
            return BT_BAD_INPUT("the header has D%" PRId64 " twice; keep one", k);
        }
        for (int64_t row = 0; row < m; row++)
            spread.values[(row * length + k) * m + column % m] =
                bt_matrix_entry(table, row, column);
    }
    bt_catalog_note(catalog,
                    "the blocks are placed as the header names them, and any other is zero");
    free(table->values), free(table->headings);
    table->values = spread.values, table->headings = NULL;
    table->columns = spread.columns, table->order = BT_ORDER_C;
    return BTEXP_OK;
}

btexp_status bt_arrange_table(bt_catalog *catalog, bt_array *array) {
    bt_packing packing;
    if (!array->values || !(array->headings || array->labels || array->has_blanks))
        return BTEXP_OK;
    BT_TRY(bt_array_shape((bt_wanted){0}, array, &packing));
    int64_t m = packing.rows, length = 0;
    if (array->headings && array->blocks == 1 && array->rows == m &&
        headings_name_blocks(array, &length))
        BT_TRY(spread_blocks(catalog, length, array));
    BT_TRY(bt_align_blocks(array, bt_leading_names(array, m), m));
    if (m > 1)
        BT_TRY(bt_keep_phase_names(catalog, array, m));
    return bt_fill_diagonal(catalog, array, m);
}
