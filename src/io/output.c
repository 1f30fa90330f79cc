/* Collecting the datasets of a result, and storing them whole or not at all. */
#include "core/comm.h"
#include "core/entry.h"
#include "core/hosts.h"
#include "io/write/result.h"
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const char *extension;
    btexp_status (*write)(const bt_result *result, FILE *stream); /* NULL for HDF5 */
    double least_bytes_a_number;
} format;

static const format formats[] = {
    {".txt", bt_write_table, 4}, {".csv", bt_write_csv, 4}, {".npy", bt_write_npy, 8},
    {".mat", bt_write_mat, 8},   {".h5", NULL, 8},          {".hdf5", NULL, 8},
};

static btexp_status write_callers_text(const bt_result *result, FILE *stream) {
    bool leads = result->rank == 0;
    BT_TRY(result->write_text(result->text_context, leads ? stream : NULL));
    return leads && (fflush(stream) != 0 || ferror(stream)) ? bt_system_failure() : BTEXP_OK;
}

static const format callers_text = {"", write_callers_text, 4};

struct btexp_output {
    bt_result result;
    const format *format;
    char path[PATH_MAX]; /* as it was given; empty with the caller's stream */
    bt_target target;
    FILE *stream;
    bool committed;
};

static btexp_status name_the_file(const btexp_output *output, btexp_status status) {
    if (status == BTEXP_OK)
        return status;
    return BT_FAIL(status, "cannot write %s: %s", output->path[0] ? output->path : "the table",
                   btexp_last_message());
}

static btexp_status create(MPI_Comm comm, btexp_output **output) {
    *output = NULL;
    MPI_Comm own;
    BT_TRY(bt_private_comm(comm, &own));
    btexp_output *made = calloc(1, sizeof *made);
    btexp_status status =
        bt_agree(own, made ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory"));
    if (status != BTEXP_OK) {
        free(made);
        return status;
    }
    made->result.comm = own;
    bt_hold_comm(own);
    made->result.rank = bt_rank(own);
    made->result.ranks = bt_ranks(own);
    made->format = &formats[0];
    *output = made;
    return BTEXP_OK;
}

static btexp_status choose_format(btexp_output *output) {
    if (output->format == &callers_text)
        return BTEXP_OK;
    const char *extension = strrchr(output->path, '.');
    bool in_place = !output->target.partial[0];
    for (size_t index = 0; extension && index < sizeof formats / sizeof *formats; index++)
        if (strcasecmp(extension, formats[index].extension) == 0) {
            output->format = &formats[index];
            return in_place && !output->format->write
                       ? BT_FAIL(BTEXP_ERROR_OUTPUT, "HDF5 needs a regular file, and this is none")
                       : BTEXP_OK;
        }
    if (in_place)
        return BTEXP_OK;
    return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                   "the extension gives the format, and must be .h5, .csv, .npy, .mat or .txt");
}

static void remove_partial(const btexp_output *output) {
    if (output->result.rank == 0 && output->target.partial[0])
        unlink(output->target.partial);
}

/* The trial file goes again, so that a run that is killed in its solve leaves nothing behind. */
static btexp_status try_creating(const btexp_output *output) {
    const bt_result *result = &output->result;
    BT_TRY(
        bt_agree(result->comm, result->rank == 0 ? bt_target_create(&output->target) : BTEXP_OK));
    btexp_status status = BTEXP_OK;
    if (!output->format->write && access(output->target.partial, W_OK) != 0)
        status =
            BT_FAIL(BTEXP_ERROR_OUTPUT,
                    "rank %d%s cannot write there; HDF5 needs a directory that all ranks share",
                    result->rank, bt_on_this_host());
    status = bt_agree(result->comm, status);
    remove_partial(output);
    return status;
}

static btexp_status prepare(btexp_output *output, const char *path, const char *const *sources,
                            int source_count) {
    const bt_result *result = &output->result;
    if (!path || !path[0])
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the name of the output is empty");
    snprintf(output->path, sizeof output->path, "%s", path);
    btexp_status status = BTEXP_OK;
    if (result->rank == 0)
        status = bt_target_choose(path, sources, source_count, &output->target);
    BT_TRY(bt_agree(result->comm, status));
    bt_broadcast_as(result->comm, &output->target, sizeof output->target, MPI_BYTE, 0);
    BT_TRY(choose_format(output));
    return output->target.partial[0] ? try_creating(output) : BTEXP_OK;
}

static btexp_status open_file(MPI_Comm comm, const char *path, const format *presumed,
                              const char *const *sources, int source_count, btexp_output **output) {
    BT_TRY(create(comm, output));
    (*output)->format = presumed;
    btexp_status status = name_the_file(*output, prepare(*output, path, sources, source_count));
    if (status != BTEXP_OK) {
        btexp_output_close(*output);
        *output = NULL;
    }
    return status;
}

btexp_status btexp_output_open(MPI_Comm comm, const char *path, const char *const *sources,
                               int source_count, btexp_output **output) {
    return open_file(comm, path, &formats[0], sources, source_count, output);
}

btexp_status btexp_output_open_text(MPI_Comm comm, const char *path, const char *const *sources,
                                    int source_count, btexp_output **output) {
    return open_file(comm, path, &callers_text, sources, source_count, output);
}

btexp_status btexp_output_open_stream(MPI_Comm comm, FILE *stream, btexp_output **output) {
    BT_TRY(create(comm, output));
    (*output)->stream = stream;
    return BTEXP_OK;
}

/* A file that does not exist yet is known by its directory, and the name in it that is returned. */
static const char *identify(const btexp_output *output, struct stat *place) {
    if (!output->path[0])
        return output->stream && fstat(fileno(output->stream), place) == 0 ? "" : NULL;
    const char *path = output->target.path, *slash = strrchr(path, '/');
    if (stat(path, place) == 0)
        return "";
    const char *name = slash ? slash + 1 : path;
    char directory[PATH_MAX + 1];
    snprintf(directory, sizeof directory, "%.*s.", (int)(name - path), path);
    return stat(directory, place) == 0 ? name : NULL;
}

static bool coincide(const btexp_output *output, const btexp_output *other) {
    struct stat place, others_place;
    const char *name = identify(output, &place), *others_name = identify(other, &others_place);
    return name && others_name && strcmp(name, others_name) == 0 && !S_ISCHR(place.st_mode) &&
           place.st_dev == others_place.st_dev && place.st_ino == others_place.st_ino;
}

btexp_status btexp_output_check_apart(const btexp_output *output, const btexp_output *other) {
    BT_ENTER_ON(output->result.comm);
    btexp_status status = BTEXP_OK;
    if (output->result.rank == 0 && coincide(output, other))
        status = BT_FAIL(BTEXP_ERROR_ARGUMENT,
                         "it is the same file as the output%s%s; choose another name",
                         other->path[0] ? " " : "", other->path);
    return name_the_file(output, bt_agree(output->result.comm, status));
}

btexp_status btexp_output_check_size(btexp_output *output, int64_t blocks, int rows, int columns) {
    BT_ENTER_ON(output->result.comm);
    double count = (double)blocks * rows * columns;
    btexp_status status =
        output->format->write == bt_write_mat ? bt_check_mat_size(count) : BTEXP_OK;
    if (status == BTEXP_OK && output->result.rank == 0 && output->target.partial[0])
        status =
            bt_target_check_room(&output->target, count * output->format->least_bytes_a_number);
    return name_the_file(output, bt_agree(output->result.comm, status));
}

static btexp_status claim_name(const bt_result *result, const char *name,
                               char copy[BT_DATASET_NAME_SIZE]) {
    static const char allowed[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_";
    name += name[0] == '/';
    size_t length = strlen(name);
    if (length == 0 || length >= BT_DATASET_NAME_SIZE || strspn(name, allowed) != length)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "a dataset's name is 1 to 63 letters, digits and underscores, not '%s'",
                       name);
    bool taken = false;
    for (int index = 0; index < result->count; index++)
        taken |= strcmp(result->datasets[index].name, name) == 0;
    for (int index = 0; index < result->list_count; index++)
        taken |= strcmp(result->lists[index].name, name) == 0;
    if (taken)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the result already has a dataset %s", name);
    if (result->count + result->list_count == BT_MAX_DATASETS)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a result has at most %d datasets", BT_MAX_DATASETS);
    memcpy(copy, name, length + 1);
    return BTEXP_OK;
}

static btexp_status add(bt_result *result, const char *name, bt_dataset dataset) {
    BT_TRY(claim_name(result, name, dataset.name));
    result->datasets[result->count++] = dataset;
    return BTEXP_OK;
}

btexp_status btexp_output_add_series(btexp_output *output, const char *name,
                                     const btexp_series *series, btexp_layout layout) {
    BT_ENTER_ON(output->result.comm);
    if (series->comm != output->result.comm)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s is on another communicator than the output", name);
    if ((unsigned)layout > BTEXP_LAYOUT_ROWS_FIRST ||
        (layout == BTEXP_LAYOUT_VECTOR && series->entries != 1))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "layout %d does not fit %s", (int)layout, name);
    int64_t n = series->blocks, rows = series->rows, columns = series->columns;
    bool rows_first = layout == BTEXP_LAYOUT_ROWS_FIRST;
    return add(&output->result, name,
               (bt_dataset){.dimension_count = layout == BTEXP_LAYOUT_VECTOR ? 1 : 3,
                            .dimensions = {rows_first ? rows : n, rows_first ? n : rows, columns},
                            .packing = {n, rows, columns, rows_first ? rows : 1, false},
                            .rows_first = rows_first,
                            .series = series});
}

btexp_status btexp_output_add_array(btexp_output *output, const char *name, int dimension_count,
                                    const int64_t *dimensions, const double *values) {
    BT_ENTER_ON(output->result.comm);
    if (dimension_count < 0 || dimension_count > BT_MAX_DIMENSIONS)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s must have 0 to %d dimensions", name,
                       BT_MAX_DIMENSIONS);
    bt_dataset dataset = {.dimension_count = dimension_count, .values = values};
    int64_t sizes[BT_MAX_DIMENSIONS] = {1, 1, 1, 1};
    for (int axis = 0; axis < dimension_count; axis++) {
        if (dimensions[axis] < 0)
            return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s has a negative size", name);
        dataset.dimensions[axis] = sizes[BT_MAX_DIMENSIONS - dimension_count + axis] =
            dimensions[axis];
    }
    dataset.packing = (bt_packing){sizes[0] * sizes[1], sizes[2], sizes[3], 1, false};
    return add(&output->result, name, dataset);
}

btexp_status btexp_output_add_texts(btexp_output *output, const char *name, int count,
                                    const char *const *texts) {
    BT_ENTER_ON(output->result.comm);
    bt_text_list list = {.count = count, .texts = texts};
    bool whole = texts && count > 0;
    for (int index = 0; whole && index < count; index++)
        whole = texts[index] != NULL;
    if (!whole)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s needs at least one text, and no NULL", name);
    BT_TRY(claim_name(&output->result, name, list.name));
    output->result.lists[output->result.list_count++] = list;
    return BTEXP_OK;
}

btexp_status btexp_output_set_headings(btexp_output *output, int count,
                                       const char *const *headings) {
    BT_ENTER_ON(output->result.comm);
    bt_result *result = &output->result;
    if (!headings || result->count == 0 || count != bt_table_width(result->datasets))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "a table needs a heading for each column of its dataset");
    for (int column = 0; column < count; column++)
        if (!headings[column] || !headings[column][0] || strpbrk(headings[column], " \t\r\n,\""))
            return BT_FAIL(BTEXP_ERROR_ARGUMENT, "heading %d (counting from 0) is not one word",
                           column);
    result->headings = headings;
    return BTEXP_OK;
}

static btexp_status write_through_rank_0(const btexp_output *output) {
    const bt_result *result = &output->result;
    const char *partial = output->target.partial;
    bool opens = result->rank == 0 && output->path[0];
    FILE *stream = output->stream;
    if (opens)
        stream = partial[0] ? fopen(partial, "r+b") : fopen(output->path, "ab");
    btexp_status status = BTEXP_OK;
    if (result->rank == 0 && !stream)
        status = opens ? bt_system_failure() : BT_FAIL(BTEXP_ERROR_ARGUMENT, "the stream is NULL");
    BT_TRY(bt_agree(result->comm, status));
    status = output->format->write(result, stream);
    if (result->rank == 0 && (opens ? fclose(stream) : fflush(stream)) != 0 && status == BTEXP_OK)
        status = bt_system_failure();
    return bt_agree(result->comm, status);
}

static btexp_status write_and_rename(const btexp_output *output) {
    const bt_result *result = &output->result;
    const bt_target *target = &output->target;
    bool leads = result->rank == 0, all_write = !output->format->write;
    BT_TRY(bt_agree(result->comm, leads ? bt_target_create(target) : BTEXP_OK));
    BT_TRY(all_write ? bt_write_hdf5(result, target) : write_through_rank_0(output));
    BT_TRY(bt_agree(result->comm, leads || all_write ? bt_target_flush(target) : BTEXP_OK));
    return bt_agree(result->comm, leads ? bt_target_rename(target) : BTEXP_OK);
}

static btexp_status commit(btexp_output *output) {
    if (output->committed)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the output is committed already");
    btexp_status status =
        output->target.partial[0] ? write_and_rename(output) : write_through_rank_0(output);
    output->committed = status == BTEXP_OK;
    if (!output->committed)
        remove_partial(output);
    return name_the_file(output, status);
}

btexp_status btexp_output_commit(btexp_output *output, const btexp_report *report) {
    BT_ENTER_ON(output->result.comm);
    if (output->result.count == 0 || output->format == &callers_text)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the output %s",
                       output->result.count ? "is a text" : "has no dataset");
    output->result.report = report;
    return commit(output);
}

btexp_status btexp_output_commit_text(btexp_output *output, btexp_text_writer write,
                                      void *context) {
    BT_ENTER_ON(output->result.comm);
    if (!write || (output->path[0] && output->format != &callers_text))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a text needs a writer, and an output opened for it");
    output->format = &callers_text;
    output->result.write_text = write;
    output->result.text_context = context;
    return commit(output);
}

const char *btexp_output_partial_path(const btexp_output *output) {
    return output && output->target.partial[0] ? output->target.partial : NULL;
}

/* The partial file exists only during a commit, so nothing is left to remove. */
void btexp_output_close(btexp_output *output) {
    if (output)
        bt_release_comm(output->result.comm);
    free(output);
}
