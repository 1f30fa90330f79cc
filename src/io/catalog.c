#include "io/catalog.h"

#include "core/memory/limit.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char bt_is_complex[] = "is complex, and btexp takes real matrices only";
const char bt_is_empty[] = "is empty";
const char bt_is_not_numeric[] = "is not an array of numbers";
const char bt_is_odd_cell[] = "is a cell array, but not a row or column of matrices of one size";
const char bt_is_implicit[] = "is a range or a permutation; set x = full([x]) before saving it";

btexp_status bt_check_room(double bytes) {
    if (bytes < 16e6)
        return BTEXP_OK;
    double available = bt_memory_available(MPI_COMM_SELF);
    if (bytes <= available)
        return BTEXP_OK;
    return BT_FAIL(BTEXP_ERROR_MEMORY,
                   "reading it needs %.3g GB of memory on one rank, and %.3g GB are at hand; "
                   "dense arrays in HDF5 and .npy files are read in slabs",
                   bytes / 1e9, available / 1e9);
}

btexp_status bt_new_zeros(int64_t count, double **values) {
    BT_TRY(bt_check_room((double)count * sizeof(double)));
    *values = calloc(count + 1, sizeof(double));
    return *values ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
}

btexp_status bt_grow(void *items, size_t item_size, int64_t count, int64_t *capacity) {
    if (count < *capacity)
        return BTEXP_OK;
    int64_t added = *capacity / 2 + 16;
    BT_TRY(bt_check_room((double)added * (double)item_size));
    void *old;
    memcpy(&old, items, sizeof old);
    void *grown = realloc(old, (*capacity + added) * item_size);
    if (!grown)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    memcpy(items, &grown, sizeof grown);
    *capacity += added;
    return BTEXP_OK;
}

void bt_printable(char *copy, size_t size, const char *text, size_t length) {
    if (length >= size)
        for (length = size - 1; length > 0 && (text[length] & 0xC0) == 0x80;)
            length--;
    for (size_t at = 0; at < length; at++)
        copy[at] = (unsigned char)text[at] < ' ' || text[at] == 0x7F ? ' ' : text[at];
    copy[length] = '\0';
}

void bt_append(char *text, size_t size, const char *format, ...) {
    char added[2 * BT_NOTE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(added, sizeof added, format, arguments);
    va_end(arguments);
    size_t length = strlen(text);
    bt_printable(text + length, size - length, added, strlen(added));
}

btexp_status bt_catalog_start(bt_catalog *catalog, size_t state_size, bt_array_reader read,
                              void (*close)(void *state)) {
    void *state = calloc(1, state_size);
    if (!state)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    *catalog = (bt_catalog){.notes = catalog->notes, .state = state, .read = read, .close = close};
    return BTEXP_OK;
}

btexp_status bt_catalog_add(bt_catalog *catalog, const char *name, bt_array **array) {
    if (catalog->count == BT_MAX_ARRAYS)
        return BT_BAD_INPUT("it holds more than the limit of %d arrays", BT_MAX_ARRAYS);
    BT_TRY(bt_grow(&catalog->arrays, sizeof(bt_array), catalog->count, &catalog->capacity));
    *array = &catalog->arrays[catalog->count++];
    **array = (bt_array){.blocks = 1, .rows = 1, .columns = 1};
    bt_printable((*array)->name, BT_NAME_SIZE, name, strlen(name));
    return BTEXP_OK;
}

/* From the end, since a later assignment to a name replaces an earlier one. */
bt_array *bt_catalog_find(const bt_catalog *catalog, const char *name) {
    for (int64_t index = catalog->count - 1; index >= 0; index--)
        if (strcmp(catalog->arrays[index].name, name) == 0)
            return &catalog->arrays[index];
    return NULL;
}

void bt_catalog_note(bt_catalog *catalog, const char *format, ...) {
    bt_notes *notes = &catalog->notes;
    if (notes->count == BT_MOST_NOTES) {
        snprintf(notes->lines[BT_MOST_NOTES - 1], BT_NOTE_SIZE, "further notes are not shown");
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notes->lines[notes->count++], BT_NOTE_SIZE, format, arguments);
    va_end(arguments);
}

void bt_catalog_release(bt_catalog *catalog) {
    if (catalog->close)
        catalog->close(catalog->state);
    for (int64_t index = 0; index < catalog->count; index++)
        bt_array_release(&catalog->arrays[index]);
    free(catalog->arrays), free(catalog->phase_names), free(catalog->start);
    *catalog = (bt_catalog){0};
}

static const char *defect_of_sizes(int count, const int64_t *sizes) {
    if (count > 3)
        return "has more than three dimensions";
    double size = 1;
    for (int axis = 0; axis < count; axis++)
        size *= sizes[axis] < 0 ? 0x1p63 : (double)sizes[axis];
    if (size == 0)
        return bt_is_empty;
    const double most_numbers = 0x1p58; /* their bytes, at 16 each, still fit an int64_t */
    return size > most_numbers ? "claims more numbers than any file can hold" : NULL;
}

void bt_array_set_sizes(bt_array *array, bt_order order, int count, const int64_t *sizes) {
    const char *defect = defect_of_sizes(count, sizes);
    if (defect) {
        array->defect = array->defect ? array->defect : defect;
        return;
    }
    array->dimension_count = count;
    array->order = count < 3 && order == BT_ORDER_FORTRAN ? BT_ORDER_MATLAB : order;
    bool blocks_first = count == 3 && order != BT_ORDER_MATLAB;
    array->blocks = count == 3 ? sizes[blocks_first ? 0 : 2] : 1;
    array->rows = count > 0 ? sizes[blocks_first] : 1;
    array->columns = count > 1 ? sizes[blocks_first + 1] : 1;
}

int64_t bt_array_size(const bt_array *array) {
    return array->blocks * array->rows * array->columns;
}

btexp_status bt_array_check(const bt_array *array) {
    if (!array->defect)
        return BTEXP_OK;
    return BT_BAD_INPUT("%s %s", array->name[0] ? array->name : "the array", array->defect);
}

int64_t bt_array_place(const bt_array *array, bt_entry entry) {
    if (array->order == BT_ORDER_C)
        return (entry.block * array->rows + entry.row) * array->columns + entry.column;
    if (array->order == BT_ORDER_MATLAB)
        return (entry.block * array->columns + entry.column) * array->rows + entry.row;
    return (entry.column * array->rows + entry.row) * array->blocks + entry.block;
}

btexp_status bt_put(bt_destination target, bt_entry entry) {
    if (!target.values)
        return bt_entries_add(target.entries, entry);
    target.values[bt_array_place(target.array, entry)] += entry.value;
    return BTEXP_OK;
}

static btexp_status put_entries(const bt_entries *entries, int64_t first, bt_destination target) {
    for (int64_t e = 0; e < entries->count; e++) {
        bt_entry entry = entries->items[e];
        entry.block += first;
        BT_TRY(bt_put(target, entry));
    }
    return BTEXP_OK;
}

btexp_status bt_array_load(bt_catalog *catalog, bt_array *array) {
    BT_TRY(bt_array_check(array));
    if (array->values)
        return BTEXP_OK;
    BT_TRY(bt_new_zeros(bt_array_size(array), &array->values));
    bt_destination target = {array, array->values, NULL};
    if (array->has_entries)
        return put_entries(&array->entries, 0, target);
    BT_TRY(array->whole_only
               ? catalog->read_whole(catalog, target)
               : catalog->read(catalog, array, 0, bt_array_size(array), array->values));
    return catalog->verify ? catalog->verify(catalog) : BTEXP_OK;
}

btexp_status bt_array_put(bt_catalog *catalog, bt_array *array, int64_t first,
                          bt_destination target) {
    BT_TRY(bt_array_check(array));
    if (array->is_sparse && !array->has_entries) {
        BT_TRY(catalog->read_whole(catalog, (bt_destination){array, NULL, &array->entries}));
        array->has_entries = true;
    }
    if (array->is_sparse)
        return put_entries(&array->entries, first, target);
    BT_TRY(bt_array_load(catalog, array));
    for (int64_t h = 0; h < array->blocks; h++)
        for (int64_t i = 0; i < array->rows; i++)
            for (int64_t j = 0; j < array->columns; j++) {
                double value = array->values[bt_array_place(array, (bt_entry){h, i, j, 0})];
                BT_TRY(bt_put(target, (bt_entry){first + h, i, j, value}));
            }
    return BTEXP_OK;
}

btexp_status bt_new_names(int64_t count, bt_heading **names) {
    BT_TRY(bt_check_room((double)count * sizeof **names));
    *names = calloc(count + 1, sizeof **names);
    return *names ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
}

void bt_array_release(bt_array *array) {
    free(array->values), free(array->entries.items), free(array->headings), free(array->labels);
    array->values = NULL, array->entries = (bt_entries){0}, array->headings = array->labels = NULL;
}

double bt_matrix_entry(const bt_array *matrix, int64_t row, int64_t column) {
    return matrix->values[matrix->order == BT_ORDER_C ? row * matrix->columns + column
                                                      : column * matrix->rows + row];
}
