/* Lists and reads an HDF5 file. Each rank opens it by itself, read-only: a damaged file then cannot
 * leave ranks waiting in a collective call, and every filter and layout works. */
#include "io/binary/hdf5_object.h"
#include "io/readers.h"
#include <stdlib.h>
#include <string.h>

enum { DEEPEST_GROUP = 8, MOST_OBJECTS = 4 * BT_MAX_ARRAYS, CHUNK_CACHE_BYTES = 32 << 20 };

typedef struct {
    hid_t file;
    hid_t dataset; /* the last one read, open so that it keeps its chunk cache */
    int64_t dataset_place;
    int64_t objects_seen;
} reader;

typedef struct {
    bt_catalog *catalog;
    const char *prefix;
    int depth;
    btexp_status status;
} listing;

static btexp_status list_group(hid_t group, const char *prefix, int depth, bt_catalog *catalog);

static btexp_status list_object(hid_t object, const char *name, const listing *parent) {
    reader *state = parent->catalog->state;
    if (++state->objects_seen > MOST_OBJECTS)
        return BT_BAD_INPUT("it holds more than the limit of %d objects", MOST_OBJECTS);
    char path[BT_NAME_SIZE + 1];
    if (snprintf(path, sizeof path, "%s%s/", parent->prefix, name) >= (int)sizeof path)
        return BTEXP_OK;
    if (object >= 0 && !bt_hdf5_is_array(object))
        return H5Iget_type(object) == H5I_GROUP && parent->depth < DEEPEST_GROUP
                   ? list_group(object, path, parent->depth + 1, parent->catalog)
                   : BTEXP_OK;
    path[strlen(path) - 1] = '\0';
    bt_array *array;
    BT_TRY(bt_catalog_add(parent->catalog, path, &array));
    array->place = parent->catalog->count;
    if (object < 0)
        array->defect = "cannot be opened: it is damaged, or a link to nothing";
    else
        bt_hdf5_describe(object, array);
    return BTEXP_OK;
}

static herr_t visit_link(hid_t group, const char *name, const H5L_info_t *link, void *data) {
    (void)link;
    listing *parent = data;
    if (strcmp(name, "#refs#") == 0 || strcmp(name, "#subsystem#") == 0) /* MATLAB's own */
        return 0;
    hid_t object = H5Oopen(group, name, H5P_DEFAULT);
    parent->status = list_object(object, name, parent);
    bt_hdf5_close(object);
    return parent->status != BTEXP_OK;
}

static btexp_status list_group(hid_t group, const char *prefix, int depth, bt_catalog *catalog) {
    listing here = {catalog, prefix, depth, BTEXP_OK};
    if (H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, NULL, visit_link, &here) < 0)
        return BT_BAD_INPUT("cannot list this HDF5 file: %s", bt_hdf5_cause());
    return here.status;
}

static void open_dataset(reader *state, const bt_array *array) {
    bt_hdf5_close(state->dataset);
    hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    enum { CHUNK_CACHE_SLOTS = 12421 }; /* a prime, as HDF5 advises for its hash table */
    H5Pset_chunk_cache(access, CHUNK_CACHE_SLOTS, CHUNK_CACHE_BYTES, 1);
    state->dataset = bt_hdf5_open_numbers(state->file, array->name, access);
    state->dataset_place = array->place;
    bt_hdf5_close(access);
}

static btexp_status read_array(bt_catalog *catalog, const bt_array *array, int64_t first,
                               int64_t count, double *values) {
    reader *state = catalog->state;
    bt_hdf5_handler saved = bt_hdf5_silence();
    btexp_status status = BTEXP_OK;
    if (state->dataset_place != array->place)
        open_dataset(state, array);
    if (bt_hdf5_read(state->dataset, first, count, values) < 0)
        status = BT_BAD_INPUT("cannot read %s: %s", array->name, bt_hdf5_cause());
    bt_hdf5_restore(saved);
    return status;
}

static btexp_status read_whole(bt_catalog *catalog, bt_destination target) {
    const reader *state = catalog->state;
    bt_hdf5_handler saved = bt_hdf5_silence();
    hid_t object = H5Oopen(state->file, target.array->name, H5P_DEFAULT);
    btexp_status status = bt_hdf5_read_whole(object, target);
    bt_hdf5_close(object);
    bt_hdf5_restore(saved);
    return status;
}

static void close_file(void *data) {
    reader *state = data;
    bt_hdf5_handler saved = bt_hdf5_silence();
    bt_hdf5_close(state->dataset);
    bt_hdf5_close(state->file);
    bt_hdf5_restore(saved);
    free(state);
}

static btexp_status open_and_list(const char *path, reader *state, bt_catalog *catalog) {
    state->file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    if (state->file < 0)
        return BT_BAD_INPUT("cannot open this HDF5 file: %s", bt_hdf5_cause());
    double version = bt_hdf5_number_attribute(state->file, "format_version");
    if (version > BT_FORMAT_VERSION)
        return BT_BAD_INPUT("its format_version is %g, and btexp %s reads up to %d; use a later "
                            "btexp",
                            version, BT_VERSION, BT_FORMAT_VERSION);
    return list_group(state->file, "", 0, catalog);
}

btexp_status bt_list_hdf5(const char *path, bt_catalog *catalog) {
    BT_TRY(bt_catalog_start(catalog, sizeof(reader), read_array, close_file));
    catalog->read_whole = read_whole;
    reader *state = catalog->state;
    *state = (reader){.file = H5I_INVALID_HID, .dataset = H5I_INVALID_HID};
    bt_hdf5_handler saved = bt_hdf5_silence();
    btexp_status status = open_and_list(path, state, catalog);
    bt_hdf5_restore(saved);
    return status;
}
