#include "io/process/matrices.h"

#include "io/choose.h"
#include "io/model/phases.h"
#include "io/names.h"
#include "io/source.h"
#include <btexp/process.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static btexp_status append(bt_catalog *catalog, bt_array *array, int64_t phases,
                           bt_rate_matrices *matrices) {
    if (phases > BTEXP_MAX_SPARSE_PHASES)
        return BT_BAD_INPUT("it has %" PRId64 " phases; the limit is 2^24", phases);
    int64_t first = matrices->entries.count;
    BT_TRY(bt_array_put(catalog, array, matrices->blocks,
                        (bt_destination){.entries = &matrices->entries}));
    for (int64_t e = first; e < matrices->entries.count; e++) {
        bt_entry *entry = &matrices->entries.items[e];
        entry->block += entry->row / phases + entry->column / phases;
        entry->row %= phases, entry->column %= phases;
        if (!isfinite(entry->value))
            return BT_BAD_INPUT("block %" PRId64 ", entry (%" PRId64 ", %" PRId64
                                ") is %s (counting from 0)",
                                entry->block, entry->row, entry->column,
                                isnan(entry->value) ? "NaN" : (entry->value > 0 ? "Inf" : "-Inf"));
    }
    matrices->phases = phases;
    matrices->blocks += bt_array_size(array) / phases / phases;
    return BTEXP_OK;
}

btexp_status bt_take_blocks(bt_catalog *catalog, bt_array *array, bt_rate_matrices *matrices) {
    bt_packing packing;
    BT_TRY(bt_array_shape((bt_wanted){0}, array, &packing));
    bt_describe_blocks(catalog, array, packing);
    return append(catalog, array, packing.rows, matrices);
}

/* The k of a matrix that is named Dk, by itself or by its file; else -1. */
static int64_t stated_batch(const char *path, const bt_array *array) {
    if (bt_batch_of(array->name) >= 0)
        return bt_batch_of(array->name);
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    char stem[BT_NAME_SIZE];
    bt_printable(stem, sizeof stem, name, strcspn(name, "."));
    const char *last = NULL;
    for (char *at = stem; (at = strpbrk(at, "Dd")); at++) {
        *at = 'D';
        last = at == stem || strchr("_- ", at[-1]) ? at : NULL;
    }
    return last ? bt_batch_of(last) : -1;
}

typedef struct {
    bt_wanted wanted;
    bt_catalog *gathered;
} files;

static btexp_status gather(const files *in, const char *path, bt_catalog *catalog,
                           bt_array *array) {
    for (int index = 0; index < catalog->notes.count; index++)
        bt_catalog_note(in->gathered, "%s: %s", path, catalog->notes.lines[index]);
    if (!in->gathered->phase_names) {
        in->gathered->phase_names = catalog->phase_names;
        catalog->phase_names = NULL;
        return BTEXP_OK;
    }
    /* Its rows and columns are already in the order of its own names. */
    bt_array named = *array;
    named.labels = named.headings = catalog->phase_names;
    return bt_align_blocks(&named, in->gathered->phase_names, array->rows);
}

static btexp_status read_matrix(const files *in, bt_source *source, bt_catalog *catalog,
                                bt_rate_matrices *matrices, double *batch) {
    bool shared;
    bt_array *array;
    BT_TRY(bt_source_list(source, in->wanted, catalog, &shared));
    BT_TRY(bt_choose_array(catalog, source->name, in->wanted, &array));
    BT_TRY(bt_array_check(array));
    char sizes[BT_SIZES_TEXT];
    bt_describe_sizes(array, sizes);
    if (array->blocks != 1 || array->rows != array->columns)
        return BT_BAD_INPUT(
            "it is %s, but of several inputs each is one square matrix, and this one D%" PRId64,
            sizes, matrices->blocks);
    if (matrices->blocks > 0 && array->rows != matrices->phases)
        return BT_BAD_INPUT("D%" PRId64 " is %s, but D0 is %" PRId64 " x %" PRId64,
                            matrices->blocks, sizes, matrices->phases, matrices->phases);
    *batch = in->wanted.by_position ? -1 : (double)stated_batch(source->path, array);
    BT_TRY(gather(in, source->path, catalog, array));
    return append(catalog, array, array->rows, matrices);
}

/* A shell sorts D10 before D2. A name that comes twice is a matrix used twice, and says nothing. */
static btexp_status check_order(int count, const char *const *sources, const double *batches) {
    int misplaced = 0;
    while (misplaced < count && (batches[misplaced] < 0 || batches[misplaced] == misplaced))
        misplaced++;
    if (misplaced == count)
        return BTEXP_OK;
    for (int k = 0; k < count; k++)
        if (k != misplaced && batches[k] == batches[misplaced])
            return BTEXP_OK;
    return BT_BAD_INPUT("%s: it is named D%.0f, but stands in the place of D%d. Give the matrices "
                        "in order from D0, with zeros for any that is left out, or rename it",
                        sources[misplaced], batches[misplaced], misplaced);
}

static btexp_status read_file(const files *in, const char *text, bt_rate_matrices *matrices,
                              double *batch) {
    bt_source source;
    bt_catalog catalog = {0};
    BT_TRY(bt_source_parse(text, &source));
    btexp_status status = read_matrix(in, &source, &catalog, matrices, batch);
    bt_catalog_release(&catalog);
    return bt_source_blame(&source, status);
}

btexp_status bt_read_matrix_files(int count, const char *const *sources, bool by_position,
                                  bt_catalog *gathered, bt_rate_matrices *matrices) {
    files in = {{.by_position = by_position}, gathered};
    double *batches;
    BT_TRY(bt_new_zeros(count, &batches));
    btexp_status status = BTEXP_OK;
    for (int k = 0; k < count && status == BTEXP_OK; k++)
        status = read_file(&in, sources[k], matrices, &batches[k]);
    if (status == BTEXP_OK)
        status = check_order(count, sources, batches);
    bt_append(gathered->reading, sizeof gathered->reading,
              "D0 to D%d of %" PRId64 " x %" PRId64 ", a file each", count - 1, matrices->phases,
              matrices->phases);
    free(batches);
    return status;
}
