#include "io/binary/hdf5_storage.h"

#include "io/binary/hdf5_selection.h"
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DEEPEST_SOURCE = 8, MOST_SOURCES = 1 << 18, SHOWN_SIZE = 200 };

typedef struct {
    hid_t dataset, space, creation;
    char file[PATH_MAX];
    int depth;
    bt_hdf5_storage *storage;
} stored;

static btexp_status survey(hid_t dataset, int depth, bt_hdf5_storage *storage);

static double fill_value(const stored *data) {
    double fill = 0;
    H5Pget_fill_value(data->creation, H5T_NATIVE_DOUBLE, &fill);
    return fill;
}

static void note_gaps(const stored *data) {
    data->storage->has_gaps = true;
    data->storage->fill = fill_value(data);
}

static double number_bytes(const stored *data) {
    hid_t type = H5Dget_type(data->dataset);
    double bytes = (double)H5Tget_size(type);
    bt_hdf5_close(type);
    return bytes;
}

/* A chunk may have been stored without its filter, so a missing one is no failure yet. */
static void find_missing_filter(const stored *data) {
    for (int index = 0; index < H5Pget_nfilters(data->creation); index++) {
        char name[40] = "", shown[sizeof name];
        H5Z_filter_t filter =
            H5Pget_filter2(data->creation, index, NULL, NULL, NULL, sizeof name, name, NULL);
        enum { LZF = 32000 }; /* h5py has it built in, so its users do not know it for a plugin */
        bt_printable(shown, sizeof shown, name, strcspn(name, ";"));
        if (H5Zfilter_avail(filter) <= 0)
            snprintf(data->storage->missing_filter, sizeof data->storage->missing_filter,
                     "%s (number %d%s)", shown, filter, filter == LZF ? ", LZF" : "");
    }
}

static void survey_chunks(const stored *data) {
    hsize_t sizes[H5S_MAX_RANK], chunk[H5S_MAX_RANK], written;
    int rank = H5Sget_simple_extent_dims(data->space, sizes, NULL);
    if (H5Pget_chunk(data->creation, H5S_MAX_RANK, chunk) != rank)
        return;
    double bytes = number_bytes(data), count = 1, in_layer = 1;
    for (int axis = 0; axis < rank; axis++) {
        double along = ceil((double)sizes[axis] / (double)chunk[axis]);
        bytes *= (double)chunk[axis];
        count *= along;
        in_layer *= axis > 0 ? along : 1;
    }
    if (H5Dget_num_chunks(data->dataset, data->space, &written) >= 0 && (double)written < count)
        note_gaps(data);
    int filters = H5Pget_nfilters(data->creation);
    if (filters <= 0)
        return;
    find_missing_filter(data);
    /* Each filter holds its input and its output, and the chunk before is still cached. */
    double input = filters > 1 ? bytes : fmin(bytes, (double)H5Dget_storage_size(data->dataset));
    bt_hdf5_storage *storage = data->storage;
    storage->chunk = fmax(storage->chunk, bytes);
    storage->layer = fmax(storage->layer, in_layer * bytes);
    storage->unpacking = fmax(storage->unpacking, input + fmin(count, 2) * bytes);
}

/* Unlike other files, a raw one is looked for only under its prefix, or the working directory. */
static btexp_status check_raw_file(const stored *data, const char *name, double end) {
    char prefix[PATH_MAX] = "", path[2 * PATH_MAX], shown[SHOWN_SIZE];
    hid_t access = H5Dget_access_plist(data->dataset);
    if (name[0] != '/')
        H5Pget_efile_prefix(access, prefix, sizeof prefix);
    bt_hdf5_close(access);
    snprintf(path, sizeof path, "%s%s%s", prefix, prefix[0] ? "/" : "", name);
    bt_tell_watcher(data->storage->watcher, path);
    bt_printable(shown, sizeof shown, path, strlen(path));
    struct stat file;
    if (stat(path, &file) != 0)
        return BT_BAD_INPUT("its external raw file %s cannot be opened: %s%s", shown,
                            strerror(errno),
                            path[0] == '/' ? ""
                                           : ". If it lies beside this file, set "
                                             "HDF5_EXTFILE_PREFIX='${ORIGIN}'");
    if ((double)file.st_size < end)
        return BT_BAD_INPUT("its external raw file %s is too short: it has %.0f bytes of %.0f",
                            shown, (double)file.st_size, end);
    return BTEXP_OK;
}

/* A listing of files goes on past what is missing. */
static bool goes_on(const stored *data, btexp_status status) {
    return status == BTEXP_OK ||
           (data->storage->watcher && data->storage->sources_seen <= MOST_SOURCES);
}

static btexp_status survey_raw_files(const stored *data) {
    double left = (double)H5Sget_simple_extent_npoints(data->space) * number_bytes(data);
    int count = H5Pget_external_count(data->creation);
    btexp_status status = BTEXP_OK;
    for (int index = 0; index < count && left > 0 && goes_on(data, status); index++) {
        char name[PATH_MAX] = "";
        off_t offset = 0;
        hsize_t size = 0;
        H5Pget_external(data->creation, index, sizeof name - 1, name, &offset, &size);
        status = check_raw_file(data, name, (double)offset + fmin(left, (double)size));
        left -= (double)size;
    }
    return status;
}

/* In a source's name %b is the number of a block, and %% a percent sign. True if it has a %b. */
static bool expand(const char *pattern, int64_t block, char name[PATH_MAX]) {
    enum { LONGEST_NUMBER = 24 };
    bool numbered = false;
    int length = 0;
    for (const char *at = pattern; *at && length < PATH_MAX - LONGEST_NUMBER; at++) {
        bool escaped = at[0] == '%' && at[1];
        at += escaped;
        numbered |= escaped && *at == 'b';
        if (escaped && *at == 'b')
            length += snprintf(name + length, LONGEST_NUMBER, "%" PRId64, block);
        else
            name[length++] = *at;
    }
    name[length] = '\0';
    return numbered;
}

static btexp_status open_source(const stored *data, const char *file, const char *name,
                                hid_t *source) {
    bt_hdf5_storage *storage = data->storage;
    char path[PATH_MAX];
    if (++storage->sources_seen > MOST_SOURCES || data->depth == DEEPEST_SOURCE)
        return BT_BAD_INPUT("it is past the limit of %d sources, or of %d within each other",
                            MOST_SOURCES, DEEPEST_SOURCE);
    bool own = strcmp(file, ".") == 0;
    if (!own && !bt_hdf5_find_file(data->file, file, "HDF5_VDS_PREFIX", path))
        return BT_BAD_INPUT("the file is missing");
    if (!own)
        bt_tell_watcher(storage->watcher, path);
    hid_t holder = own ? H5Iget_file_id(data->dataset) : bt_hdf5_open_source(data->dataset, path);
    if (holder < 0)
        return BT_BAD_INPUT("the file cannot be opened: %s", bt_hdf5_cause());
    hid_t access = bt_hdf5_new_access(storage->watcher);
    *source = H5Dopen2(holder, name, access);
    bt_hdf5_close(access);
    bt_hdf5_close(holder);
    return *source >= 0 ? BTEXP_OK : BT_BAD_INPUT("the dataset is missing");
}

/* `count` gains how many numbers of `selection` the source has. */
static btexp_status survey_source(const stored *data, const char *file, const char *name,
                                  hid_t selection, int64_t *count) {
    hid_t source = H5I_INVALID_HID;
    BT_TRY(open_source(data, file, name, &source));
    btexp_status status = survey(source, data->depth + 1, data->storage);
    if (status == BTEXP_OK) {
        hid_t space = H5Dget_space(source);
        *count += bt_hdf5_count_within(space, selection);
        bt_hdf5_close(space);
    }
    bt_hdf5_close(source);
    return status;
}

/* HDF5 ends a run of numbered sources at the first that is missing, so some more are tried. True
 * if one is there. */
static bool continues(const stored *data, const char *file_pattern, const char *name_pattern,
                      int64_t end) {
    enum { LONGEST_GAP = 32 };
    hid_t source = H5I_INVALID_HID;
    for (int64_t block = end + 1; block <= end + LONGEST_GAP && source < 0; block++) {
        char file[PATH_MAX], name[PATH_MAX];
        expand(file_pattern, block, file), expand(name_pattern, block, name);
        open_source(data, file, name, &source);
    }
    bt_hdf5_close(source);
    return source >= 0;
}

static btexp_status survey_mapping(const stored *data, size_t index, hid_t target) {
    char file_pattern[PATH_MAX] = "", name_pattern[PATH_MAX] = "", file[PATH_MAX], name[PATH_MAX];
    H5Pget_virtual_filename(data->creation, index, file_pattern, PATH_MAX - 1);
    H5Pget_virtual_dsetname(data->creation, index, name_pattern, PATH_MAX - 1);
    bool numbered = expand(file_pattern, 0, file);
    numbered |= expand(name_pattern, 0, name);
    int64_t sources = numbered ? bt_hdf5_blocks_within(data->space, target) : 1, found = 0;
    int64_t needed = bt_hdf5_count_within(data->space, target);
    sources += numbered && continues(data, file_pattern, name_pattern, sources);
    hid_t selection = H5Pget_virtual_srcspace(data->creation, index);
    btexp_status status = BTEXP_OK;
    for (int64_t block = 0; block < sources && goes_on(data, status); block++) {
        expand(file_pattern, block, file), expand(name_pattern, block, name);
        status = survey_source(data, file, name, selection, &found);
    }
    bt_hdf5_close(selection);
    if (status == BTEXP_OK && (numbered ? found < needed : found != needed))
        status = BT_BAD_INPUT("it is too %s: it has %" PRId64 " numbers for %" PRId64 " places",
                              found < needed ? "short" : "long", found, needed);
    if (status == BTEXP_OK || (data->depth > 0 && strcmp(file, ".") == 0))
        return status;
    bt_printable(file_pattern, SHOWN_SIZE, file, strlen(file));
    bt_printable(name_pattern, SHOWN_SIZE, name, strlen(name));
    return BT_FAIL(status, "its virtual source %.200s:%.200s: %s", file_pattern, name_pattern,
                   btexp_last_message());
}

/* A gap is taken as meant only if the writer asked for zeros there. */
static btexp_status check_gaps(const stored *data, hid_t covered) {
    int64_t size = H5Sget_simple_extent_npoints(data->space);
    int64_t gaps = size - H5Sget_select_npoints(covered);
    H5D_fill_value_t kind = H5D_FILL_VALUE_DEFAULT;
    H5Pfill_value_defined(data->creation, &kind);
    if (gaps == 0)
        return BTEXP_OK;
    note_gaps(data);
    if (kind == H5D_FILL_VALUE_USER_DEFINED && fill_value(data) == 0)
        return BTEXP_OK;
    return BT_BAD_INPUT("it is virtual, and %" PRId64 " of its %" PRId64 " numbers have no source; "
                        "if they are zeros, create it with the fill value 0",
                        gaps, size);
}

static btexp_status survey_virtual(const stored *data) {
    size_t count = 0;
    H5Pget_virtual_count(data->creation, &count);
    hid_t covered = H5Scopy(data->space);
    H5Sselect_none(covered);
    btexp_status status = BTEXP_OK;
    for (size_t index = 0; index < count && goes_on(data, status); index++) {
        hid_t target = H5Pget_virtual_vspace(data->creation, index);
        status = survey_mapping(data, index, target);
        bt_hdf5_select_also(covered, target);
        bt_hdf5_close(target);
    }
    if (status == BTEXP_OK)
        status = check_gaps(data, covered);
    bt_hdf5_close(covered);
    return status;
}

static btexp_status survey_layout(const stored *data) {
    H5D_layout_t layout = H5Pget_layout(data->creation);
    if (layout == H5D_LAYOUT_ERROR || data->space < 0)
        return BT_BAD_INPUT("%s", bt_hdf5_cause());
    if (layout == H5D_VIRTUAL)
        return survey_virtual(data);
    if (H5Pget_external_count(data->creation) > 0)
        return survey_raw_files(data);
    if (H5Dget_storage_size(data->dataset) == 0 && H5Sget_simple_extent_npoints(data->space) > 0)
        return BT_BAD_INPUT("its numbers were never written");
    if (layout == H5D_CHUNKED)
        survey_chunks(data);
    return BTEXP_OK;
}

static btexp_status survey(hid_t dataset, int depth, bt_hdf5_storage *storage) {
    stored data = {.dataset = dataset, .depth = depth, .storage = storage};
    data.space = H5Dget_space(dataset);
    data.creation = H5Dget_create_plist(dataset);
    H5Fget_name(dataset, data.file, sizeof data.file - 1);
    btexp_status status = survey_layout(&data);
    bt_hdf5_close(data.creation);
    bt_hdf5_close(data.space);
    return status;
}

btexp_status bt_hdf5_survey(hid_t dataset, bt_hdf5_storage *storage) {
    return survey(dataset, 0, storage);
}

btexp_status bt_hdf5_check_chunks(const bt_hdf5_storage *storage, double room) {
    if (storage->unpacking <= room)
        return BTEXP_OK;
    return BT_FAIL(BTEXP_ERROR_MEMORY,
                   "each rank needs %.3g GB of memory to unpack its compressed chunks of %.3g GB, "
                   "and %.3g GB are at hand; store it in smaller chunks, or uncompressed (h5repack "
                   "-l CONTI)",
                   storage->unpacking / 1e9, storage->chunk / 1e9, room / 1e9);
}

/* HDF5 keeps each source that it reads open, and takes one that it cannot open for empty. */
static btexp_status check_descriptors(const bt_hdf5_storage *storage) {
    if (storage->sources_seen == 0)
        return BTEXP_OK;
    int descriptor = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (descriptor >= 0)
        close(descriptor);
    else if (errno == EMFILE || errno == ENFILE)
        return BT_BAD_INPUT("it has more virtual sources than one rank may have open; raise "
                            "ulimit -n");
    return BTEXP_OK;
}

btexp_status bt_hdf5_read_stored(hid_t dataset, const bt_hdf5_storage *storage, int64_t first,
                                 int64_t count, double *values) {
    if (bt_hdf5_read(dataset, first, count, values) >= 0)
        return check_descriptors(storage);
    if (!storage->missing_filter[0])
        return BT_BAD_INPUT("%s", bt_hdf5_cause());
    return BT_BAD_INPUT("it is compressed with the filter %s, which this HDF5 lacks; save it with "
                        "gzip, or set HDF5_PLUGIN_PATH to the directory of that filter's plugin",
                        storage->missing_filter);
}

btexp_status bt_hdf5_name_the_array(const bt_array *array, btexp_status status) {
    return status == BTEXP_OK
               ? status
               : BT_FAIL(status, "cannot read %s: %s", array->name, btexp_last_message());
}
