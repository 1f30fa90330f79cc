/* HDF5 does not survive a write that fails while it closes a file, and in parallel it can hang.
 * So rank 0 builds the attributes and texts in memory, stores them, and reserves the whole file's
 * space; only then does HDF5 open the file, and every rank writes its slab. */
#include "io/write/result.h"

#include "core/numbers.h"
#include "core/report.h"
#include "io/catalog.h"
#include "io/hdf5_support.h"
#include <stdlib.h>
#include <string.h>

enum { METADATA_BYTES_A_DATASET = 8192 };

static btexp_status checked(bool done) {
    return done ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_OUTPUT, "%s", bt_hdf5_cause());
}

/* The first value of a name stays. */
static bool put_attribute(hid_t file, const char *name, hid_t type, const void *value) {
    if (H5Aexists(file, name) > 0)
        return true;
    hid_t space = H5Screate(H5S_SCALAR);
    hid_t attribute = H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool done = attribute >= 0 && H5Awrite(attribute, type, value) >= 0;
    bt_hdf5_close(attribute);
    bt_hdf5_close(space);
    return done;
}

static bool put_text(hid_t file, const char *name, const char *text) {
    hid_t type = H5Tcopy(H5T_C_S1);
    bool done = H5Tset_size(type, strlen(text) + 1) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0 &&
                put_attribute(file, name, type, text);
    bt_hdf5_close(type);
    return done;
}

static bool put_attributes(hid_t file, const btexp_report *report) {
    char *warnings = bt_joined_warnings(report);
    bool done =
        warnings &&
        put_attribute(file, "format_version", H5T_NATIVE_INT64, &(int64_t){BT_FORMAT_VERSION}) &&
        put_text(file, "btexp_version", BT_VERSION) && put_text(file, "warnings", warnings);
    free(warnings);
    for (int index = 0; report && index < report->count && done; index++) {
        const bt_report_value *value = &report->values[index];
        if (value->kind == BTEXP_VALUE_TEXT)
            done = put_text(file, value->name, value->text);
        else if (value->kind == BTEXP_VALUE_INTEGER)
            done = put_attribute(file, value->name, H5T_NATIVE_INT64, &value->integer);
        else
            done = put_attribute(file, value->name, H5T_NATIVE_DOUBLE, &value->real);
    }
    return done;
}

/* Of one length, and not marked as UTF-8: at any other strings Octave stops loading the file. */
static bool put_list(hid_t file, const bt_text_list *list) {
    size_t width = 1;
    for (int index = 0; index < list->count; index++)
        width = bt_max((int64_t)width, (int64_t)strlen(list->texts[index]) + 1);
    char *padded = calloc(list->count, width);
    for (int index = 0; padded && index < list->count; index++)
        memcpy(padded + index * width, list->texts[index], strlen(list->texts[index]) + 1);
    hid_t type = H5Tcopy(H5T_C_S1), space = H5Screate_simple(1, &(hsize_t){list->count}, NULL);
    bool done = padded && H5Tset_size(type, width) >= 0;
    hid_t stored =
        done ? H5Dcreate2(file, list->name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)
             : -1;
    done = stored >= 0 && H5Dwrite(stored, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, padded) >= 0;
    bt_hdf5_close(stored);
    bt_hdf5_close(space);
    bt_hdf5_close(type);
    free(padded);
    return done;
}

static btexp_status store_image(hid_t file, const char *path, int64_t *bytes) {
    *bytes = H5Fflush(file, H5F_SCOPE_LOCAL) < 0 ? -1 : H5Fget_file_image(file, NULL, 0);
    void *image = *bytes > 0 ? malloc(*bytes) : NULL;
    btexp_status status = checked(image && H5Fget_file_image(file, image, *bytes) == *bytes);
    if (status == BTEXP_OK) {
        FILE *stream = fopen(path, "r+b");
        status = stream ? bt_put_bytes(stream, image, *bytes) : bt_system_failure();
        if (stream && fclose(stream) != 0)
            status = bt_system_failure();
    }
    free(image);
    return status;
}

static btexp_status start_file(const bt_result *result, const bt_target *target) {
    int64_t data_bytes = 0, image_bytes = 0;
    for (int index = 0; index < result->count; index++)
        data_bytes += bt_dataset_size(&result->datasets[index]) * (int64_t)sizeof(double) +
                      METADATA_BYTES_A_DATASET;
    BT_TRY(bt_target_check_room(target, (double)data_bytes));
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_core(access, 1 << 16, false);
    hid_t file = H5Fcreate(target->partial, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    btexp_status status = checked(file >= 0 && put_attributes(file, result->report));
    for (int index = 0; index < result->list_count && status == BTEXP_OK; index++)
        status = checked(put_list(file, &result->lists[index]));
    if (status == BTEXP_OK)
        status = store_image(file, target->partial, &image_bytes);
    bt_hdf5_close(file);
    bt_hdf5_close(access);
    return status == BTEXP_OK ? bt_target_reserve(target, image_bytes + data_bytes) : status;
}

static bool create_dataset(hid_t file, const bt_dataset *dataset) {
    hsize_t sizes[BT_MAX_DIMENSIONS];
    for (int axis = 0; axis < dataset->dimension_count; axis++)
        sizes[axis] = dataset->dimensions[axis];
    hid_t space = H5Screate_simple(dataset->dimension_count, sizes, NULL);
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    hid_t created =
        H5Dcreate2(file, dataset->name, H5T_IEEE_F64LE, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    bt_hdf5_close(created);
    bt_hdf5_close(creation);
    bt_hdf5_close(space);
    return created >= 0;
}

static bool write_slab(hid_t stored, const bt_dataset *dataset) {
    const btexp_series *series = dataset->series;
    const bt_packing *packing = &dataset->packing;
    int64_t part = bt_part_size(packing), total = series->count * part;
    if (bt_packing_is_plain(packing))
        return bt_hdf5_write(stored, series->first * part, total, series->data) >= 0;
    int64_t piece = bt_buffer_doubles();
    double *buffer = NULL;
    bool done = bt_new_zeros(piece, &buffer) == BTEXP_OK;
    for (int64_t run = 0; run < packing->runs; run++)
        for (int64_t at = 0; at < total && done; at += piece) {
            int64_t count = bt_min(piece, total - at);
            bt_pack(packing, run, at, count, series->data, buffer);
            done = bt_hdf5_write(stored, (run * packing->blocks + series->first) * part + at, count,
                                 buffer) >= 0;
        }
    free(buffer);
    return done;
}

/* The writes are independent: slabs are long and contiguous, and an empty rank has no part. */
static bool write_own_parts(hid_t file, const bt_result *result) {
    bool done = true;
    for (int index = 0; index < result->count; index++) {
        const bt_dataset *dataset = &result->datasets[index];
        hid_t stored = H5Dopen2(file, dataset->name, H5P_DEFAULT);
        if (dataset->series)
            done = done && write_slab(stored, dataset);
        else if (result->rank == 0)
            done = done && bt_hdf5_write(stored, 0, bt_dataset_size(dataset), dataset->values) >= 0;
        bt_hdf5_close(stored);
    }
    return done;
}

static bool create_datasets(hid_t file, const bt_result *result) {
    bool done = true;
    for (int index = 0; index < result->count && done; index++)
        done = create_dataset(file, &result->datasets[index]);
    return done;
}

/* On all of `comm` through MPI-IO, or with MPI_COMM_NULL on this rank through the plain driver. */
static btexp_status with_file(const char *path, MPI_Comm comm, const bt_result *result,
                              bool (*work)(hid_t, const bt_result *)) {
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    if (comm != MPI_COMM_NULL)
        H5Pset_fapl_mpio(access, comm, MPI_INFO_NULL);
    H5Pset_sieve_buf_size(access, 0); /* so that no data waits for the closing */
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    H5Pset_file_locking(access, false, true); /* the file is ours alone, and Lustre may not lock */
#endif
    hid_t file = H5Fopen(path, H5F_ACC_RDWR, access);
    btexp_status status = checked(file >= 0 && work(file, result));
    if (file >= 0 && H5Fclose(file) < 0 && status == BTEXP_OK)
        status = checked(false);
    bt_hdf5_close(access);
    return status;
}

/* ROMIO takes what precedes a colon for a file system's name, and Open MPI 4 overruns a buffer of
 * 256 bytes with a long path. With such paths the ranks take turns. */
static bool suits_mpi_io(const char *path) {
    enum { PATH_ROOM = 256 - 32 }; /* spares room for what Open MPI appends */
    return !strchr(path, ':') && strlen(path) < PATH_ROOM;
}

static btexp_status write_file(const bt_result *result, const bt_target *target) {
    const char *path = target->partial;
    btexp_status status = result->rank == 0 ? start_file(result, target) : BTEXP_OK;
    if (result->rank == 0 && status == BTEXP_OK)
        status = with_file(path, MPI_COMM_NULL, result, create_datasets);
    BT_TRY(bt_agree(result->comm, status));
    if (result->ranks > 1 && suits_mpi_io(path))
        return bt_agree(result->comm, with_file(path, result->comm, result, write_own_parts));
    for (int turn = 0; turn < result->ranks; turn++)
        BT_TRY(bt_agree(result->comm, turn == result->rank
                                          ? with_file(path, MPI_COMM_NULL, result, write_own_parts)
                                          : BTEXP_OK));
    return BTEXP_OK;
}

btexp_status bt_write_hdf5(const bt_result *result, const bt_target *target) {
    bt_hdf5_handler saved = bt_hdf5_silence();
    btexp_status status = write_file(result, target);
    bt_hdf5_restore(saved);
    return status;
}
