/* A zip archive of .npy files. A member can only be read forward, so each rank unpacks what comes
 * before its slab and keeps none of it. */
#include "core/numbers.h"
#include "io/binary/npy_format.h"
#include "io/binary/scipy_sparse.h"
#include "io/readers.h"
#include <stdlib.h>
#include <string.h>
#include <zip.h>

enum { SKIP_BYTES = 1 << 16, BEST_DEFLATE_RATIO = 1032 };

typedef struct {
    zip_t *archive;
    zip_file_t *member;
    int64_t index, position, size;
    bt_npy_type type;
    int64_t verified; /* one more than the index of a member whose checksum was right */
} reader;

static btexp_status rewind_member(reader *state) {
    if (state->member)
        zip_fclose(state->member);
    state->position = 0;
    state->member = zip_fopen_index(state->archive, state->index, 0);
    return state->member ? BTEXP_OK : BT_BAD_INPUT("%s", zip_strerror(state->archive));
}

static btexp_status read_on(reader *state, int64_t count, void *bytes) {
    zip_int64_t got = zip_fread(state->member, bytes, count);
    if (got < 0)
        return BT_BAD_INPUT("it is damaged: %s", zip_file_strerror(state->member));
    state->position += got;
    return got == count ? BTEXP_OK : BT_BAD_INPUT("it is cut short (truncated)");
}

static btexp_status read_bytes(void *context, int64_t offset, int64_t count, void *bytes) {
    reader *state = context;
    char skipped[SKIP_BYTES];
    if (offset < state->position)
        BT_TRY(rewind_member(state));
    while (state->position < offset)
        BT_TRY(read_on(state, bt_min(SKIP_BYTES, offset - state->position), skipped));
    return count > 0 ? read_on(state, count, bytes) : BTEXP_OK;
}

static btexp_status open_member(reader *state, int64_t index, bt_array *array) {
    zip_stat_t info;
    if (zip_stat_index(state->archive, index, 0, &info) != 0)
        return BT_BAD_INPUT("%s", zip_strerror(state->archive));
    if (info.size > INT64_MAX ||
        (info.comp_method <= ZIP_CM_DEFLATE && info.size / BEST_DEFLATE_RATIO > info.comp_size))
        return BT_BAD_INPUT("it claims more data than the archive has");
    state->index = index;
    state->size = (int64_t)info.size;
    BT_TRY(rewind_member(state));
    return bt_npy_read_header(read_bytes, state, state->size, &state->type, array);
}

static btexp_status name_the_member(const reader *state, btexp_status status) {
    if (status == BTEXP_OK)
        return status;
    char shown[BT_NAME_SIZE];
    const char *name = zip_get_name(state->archive, state->index, 0);
    bt_printable(shown, sizeof shown, name ? name : "", name ? strlen(name) : 0);
    return BT_FAIL(status, "%s: %s", shown, btexp_last_message());
}

static btexp_status read_array(bt_catalog *catalog, const bt_array *array, int64_t first,
                               int64_t count, double *values) {
    reader *state = catalog->state;
    btexp_status status = BTEXP_OK;
    if (state->index != array->place || !state->member)
        status = open_member(state, array->place, &(bt_array){0});
    if (status == BTEXP_OK)
        status = bt_npy_read_numbers(read_bytes, state, &state->type, first, count, values);
    return name_the_member(state, status);
}

/* libzip compares the checksum when a read meets the end of the member. */
static btexp_status verify_member(bt_catalog *catalog) {
    reader *state = catalog->state;
    char beyond;
    if (state->verified == state->index + 1)
        return BTEXP_OK;
    btexp_status status = read_bytes(state, state->size, 0, &beyond);
    if (status == BTEXP_OK && zip_fread(state->member, &beyond, 1) != 0)
        status = BT_BAD_INPUT("it is damaged: %s", zip_file_strerror(state->member));
    state->verified = status == BTEXP_OK ? state->index + 1 : 0;
    return name_the_member(state, status);
}

static void close_archive(void *data) {
    reader *state = data;
    if (state->member)
        zip_fclose(state->member);
    if (state->archive)
        zip_discard(state->archive);
    free(state);
}

static btexp_status list_member(bt_catalog *catalog, int64_t index) {
    reader *state = catalog->state;
    const char *name = zip_get_name(state->archive, index, 0);
    size_t length = name ? strlen(name) : 0;
    if (length < 4 || strcmp(name + length - 4, ".npy") != 0)
        return BTEXP_OK;
    bt_array *array;
    BT_TRY(bt_catalog_add(catalog, "", &array));
    bt_printable(array->name, sizeof array->name, name, length - 4);
    array->place = state->index = index;
    return name_the_member(state, open_member(state, index, array));
}

/* The format's name has three letters, of one byte each or of four. */
static btexp_status join_sparse(bt_catalog *catalog) {
    reader *state = catalog->state;
    char stored[12], letters[sizeof stored], format[sizeof stored + 1];
    BT_TRY(open_member(state, bt_catalog_find(catalog, "format")->place, &(bt_array){0}));
    int64_t size = bt_min(sizeof stored, state->size - state->type.data_offset), length = 0;
    BT_TRY(read_bytes(state, state->type.data_offset, size, stored));
    for (int64_t at = 0; at < size; at++)
        if (stored[at])
            letters[length++] = stored[at];
    bt_printable(format, sizeof format, letters, length);
    return bt_join_scipy_sparse(catalog, format);
}

btexp_status bt_list_npz(const char *path, bt_catalog *catalog) {
    BT_TRY(bt_catalog_start(catalog, sizeof(reader), read_array, close_archive));
    catalog->verify = verify_member;
    reader *state = catalog->state;
    int code;
    if (!(state->archive = zip_open(path, ZIP_RDONLY, &code)))
        return BT_BAD_INPUT("this zip archive is cut short (truncated) or damaged");
    for (int64_t index = 0; index < zip_get_num_entries(state->archive, 0); index++)
        BT_TRY(list_member(catalog, index));
    if (catalog->count == 0)
        return BT_BAD_INPUT("it is a zip archive without .npy arrays; if it is a spreadsheet, "
                            "save the sheet as CSV or .xlsx");
    return bt_is_scipy_sparse(catalog) ? join_sparse(catalog) : BTEXP_OK;
}
