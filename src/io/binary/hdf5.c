/* Lists and reads an HDF5 file. Each rank opens it by itself, read-only: a damaged file then cannot
 * leave ranks waiting in a collective call, and every filter and layout works. */
#include "core/memory/limit.h"
#include "io/binary/hdf5_object.h"
#include "io/binary/hdf5_storage.h"
#include "io/names.h"
#include "io/readers.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST_GROUP = 8, MOST_OBJECTS = 4 * BT_MAX_ARRAYS };

typedef struct {
    hid_t file, access;
    char **paths; /* of the arrays, by their places */
    int64_t path_count, path_capacity, objects_seen;
    hid_t dataset; /* the last one read, open so that it keeps its chunk cache */
    int64_t dataset_place;
    bt_hdf5_storage storage; /* that dataset's */
    bt_file_watcher *watcher;
} reader;

/* The members of a struct are named s.Q, whatever their paths. */
typedef struct {
    char path[2 * BT_NAME_SIZE], name[BT_NAME_SIZE + 1];
    int depth;
    bt_catalog *catalog;
    btexp_status status;
} listing;

static btexp_status list_group(hid_t group, listing *here);

static btexp_status read_names(hid_t dataset, hid_t type, int64_t count, bt_array *array) {
    size_t size = H5Tget_size(type);
    char *texts = calloc(count, size);
    if (!texts)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    btexp_status status = BTEXP_OK;
    if (H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, texts) >= 0)
        status = bt_new_names(array->rows = count, &array->labels);
    for (int64_t at = 0; array->labels && at < count; at++)
        bt_printable(array->labels[at], sizeof(bt_heading), texts + at * size,
                     strnlen(texts + at * size, size));
    free(texts);
    return status;
}

/* Strings of one length, stored in the file itself, may name the phases. */
static btexp_status take_names(hid_t dataset, bt_array *array) {
    const char *name = strrchr(array->name, '/') ? strrchr(array->name, '/') : array->name;
    if (bt_meaning_in(BT_IN_ANY_TABLE, name) != BT_NAME_INDEX ||
        H5Dget_offset(dataset) == HADDR_UNDEF)
        return BTEXP_OK;
    hid_t type = H5Dget_type(dataset), space = H5Dget_space(dataset);
    int64_t count = H5Sget_simple_extent_npoints(space);
    bool fits = H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) == 0 &&
                H5Tget_size(type) > 0 && H5Tget_size(type) <= sizeof(bt_heading) && count > 0 &&
                count <= BT_MOST_LISTED_NAMES;
    btexp_status status = fits ? read_names(dataset, type, count, array) : BTEXP_OK;
    bt_hdf5_close(type), bt_hdf5_close(space);
    return status;
}

static btexp_status list_array(hid_t object, const listing *here) {
    reader *state = here->catalog->state;
    bt_array *array;
    BT_TRY(bt_catalog_add(here->catalog, here->name, &array));
    BT_TRY(bt_grow(&state->paths, sizeof(char *), state->path_count, &state->path_capacity));
    array->place = state->path_count++;
    if (!(state->paths[array->place] = strdup(here->path)))
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    if (object < 0)
        array->defect = "cannot be opened: it is damaged, or a link to nothing or to a file that "
                        "another program has open for writing";
    else
        bt_hdf5_describe(object, array);
    if (state->watcher && H5Iget_type(object) == H5I_DATASET)
        bt_hdf5_survey(object, &(bt_hdf5_storage){.watcher = state->watcher});
    return array->defect == bt_is_not_numeric && H5Iget_type(object) == H5I_DATASET
               ? take_names(object, array)
               : BTEXP_OK;
}

static bool extend(char *text, size_t size, const char *more) {
    size_t length = strlen(text);
    return (size_t)snprintf(text + length, size - length, "%s", more) < size - length;
}

static btexp_status list_members(hid_t object, const char *within, const char *mark,
                                 listing *here) {
    if (here->depth > DEEPEST_GROUP || !extend(here->path, sizeof here->path, within) ||
        !extend(here->name, sizeof here->name, mark))
        return BTEXP_OK;
    return list_group(object, here);
}

static btexp_status list_object(hid_t object, listing *here) {
    reader *state = here->catalog->state;
    if (++state->objects_seen > MOST_OBJECTS)
        return BT_BAD_INPUT("it holds more than the limit of %d objects", MOST_OBJECTS);
    if (object < 0)
        return list_array(object, here);
    if (!bt_hdf5_is_array(object))
        return H5Iget_type(object) == H5I_GROUP ? list_members(object, "/", "/", here) : BTEXP_OK;
    bt_hdf5_variable found = bt_hdf5_open_variable(object);
    btexp_status status =
        found.content == BT_STRUCT
            ? list_members(found.body, found.dialect == BT_OCTAVE ? "/value/" : "/", ".", here)
            : list_array(object, here);
    bt_hdf5_close(found.body);
    return status;
}

static herr_t visit_link(hid_t group, const char *name, const H5L_info_t *link, void *data) {
    (void)link;
    listing *parent = data, here = *parent;
    const reader *state = here.catalog->state;
    here.depth++;
    if (strcmp(name, "#refs#") == 0 || strcmp(name, "#subsystem#") == 0 || /* MATLAB's own */
        !extend(here.path, sizeof here.path, name) || !extend(here.name, BT_NAME_SIZE, name))
        return 0;
    hid_t object = H5Oopen(group, name, state->access);
    parent->status = list_object(object, &here);
    bt_hdf5_close(object);
    return parent->status != BTEXP_OK;
}

static btexp_status list_group(hid_t group, listing *here) {
    if (H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, NULL, visit_link, here) < 0)
        return BT_BAD_INPUT("cannot list this HDF5 file: %s", bt_hdf5_cause());
    return here->status;
}

static void open_with_cache(reader *state, const bt_array *array, double bytes) {
    enum { CHUNK_CACHE_SLOTS = 12421 }; /* a prime, as HDF5 advises for its hash table */
    bt_hdf5_close(state->dataset);
    H5Pset_chunk_cache(state->access, CHUNK_CACHE_SLOTS, (size_t)bytes, 1);
    state->dataset = bt_hdf5_open_numbers(state->file, state->paths[array->place], state->access);
}

/* `room` is NAN if this process alone is to be asked. */
static btexp_status open_dataset(bt_catalog *catalog, const bt_array *array, double room) {
    reader *state = catalog->state;
    if (state->dataset_place != array->place) {
        state->dataset_place = -1;
        open_with_cache(state, array, BT_SMALL_CHUNK);
        state->storage = (bt_hdf5_storage){0};
        BT_TRY(bt_hdf5_survey(state->dataset, &state->storage));
        state->dataset_place = array->place;
        if (state->storage.has_gaps)
            bt_catalog_note(catalog,
                            "parts of %s were never written, and are taken as its fill "
                            "value, %g",
                            array->name, state->storage.fill);
    } else if (isnan(room)) {
        return BTEXP_OK;
    }
    if (state->storage.chunk <= BT_SMALL_CHUNK)
        return BTEXP_OK;
    return bt_hdf5_check_chunks(&state->storage,
                                isnan(room) ? bt_memory_available(MPI_COMM_SELF) : room);
}

/* Consecutive pieces meet the same layer of chunks, which is cached so that each is unpacked once.
 * Half of the spare memory is left alone. */
static btexp_status prepare(bt_catalog *catalog, const bt_array *array, bool in_pieces,
                            double room) {
    reader *state = catalog->state;
    const bt_hdf5_storage *storage = &state->storage;
    bt_hdf5_handler saved = bt_hdf5_silence();
    btexp_status status = open_dataset(catalog, array, room);
    double cache = fmin(storage->layer, storage->chunk + (room - storage->unpacking) / 2);
    if (status == BTEXP_OK && in_pieces && cache > BT_SMALL_CHUNK)
        open_with_cache(state, array, cache);
    bt_hdf5_restore(saved);
    return bt_hdf5_name_the_array(array, status);
}

static btexp_status read_array(bt_catalog *catalog, const bt_array *array, int64_t first,
                               int64_t count, double *values) {
    reader *state = catalog->state;
    bt_hdf5_handler saved = bt_hdf5_silence();
    btexp_status status = open_dataset(catalog, array, NAN);
    if (status == BTEXP_OK)
        status = bt_hdf5_read_stored(state->dataset, &state->storage, first, count, values);
    bt_hdf5_restore(saved);
    return bt_hdf5_name_the_array(array, status);
}

static btexp_status read_whole(bt_catalog *catalog, bt_destination target) {
    const reader *state = catalog->state;
    bt_hdf5_handler saved = bt_hdf5_silence();
    hid_t object = H5Oopen(state->file, state->paths[target.array->place], state->access);
    btexp_status status = bt_hdf5_read_whole(object, target);
    bt_hdf5_close(object);
    bt_hdf5_restore(saved);
    return status;
}

static void close_file(void *data) {
    reader *state = data;
    bt_hdf5_handler saved = bt_hdf5_silence();
    bt_hdf5_close(state->dataset);
    bt_hdf5_close(state->access);
    bt_hdf5_close(state->file);
    bt_hdf5_restore(saved);
    for (int64_t place = 0; place < state->path_count; place++)
        free(state->paths[place]);
    free(state->paths);
    free(state);
}

static btexp_status open_and_list(const char *path, reader *state, bt_catalog *catalog) {
    state->access = bt_hdf5_new_access(state->watcher);
    state->file = bt_hdf5_open_file(path);
    if (state->file < 0)
        return BT_BAD_INPUT("cannot open this HDF5 file: %s", bt_hdf5_cause());
    double version = bt_hdf5_number_attribute(state->file, "format_version");
    if (version > BT_FORMAT_VERSION)
        return BT_BAD_INPUT("its format_version is %g, and btexp %s reads up to %d; use a later "
                            "btexp",
                            version, BT_VERSION, BT_FORMAT_VERSION);
    return list_group(state->file, &(listing){.catalog = catalog});
}

static btexp_status list_file(const char *path, bt_file_watcher *watcher, bt_catalog *catalog) {
    BT_TRY(bt_catalog_start(catalog, sizeof(reader), read_array, close_file));
    catalog->read_whole = read_whole;
    catalog->prepare = prepare;
    reader *state = catalog->state;
    *state = (reader){.dataset = H5I_INVALID_HID, .dataset_place = -1, .watcher = watcher};
    bt_hdf5_handler saved = bt_hdf5_silence();
    btexp_status status = open_and_list(path, state, catalog);
    bt_hdf5_restore(saved);
    return status;
}

btexp_status bt_list_hdf5(const char *path, bt_catalog *catalog) {
    return list_file(path, NULL, catalog);
}

void bt_hdf5_visit_links(const char *path, btexp_file_visitor visit, void *context) {
    bt_catalog catalog = {0};
    list_file(path, &(bt_file_watcher){visit, context}, &catalog);
    bt_catalog_release(&catalog);
}
