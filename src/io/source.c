#include "io/source.h"

#include "core/entry.h"
#include "core/hosts.h"
#include "io/readers.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Enough to see an HDF5 signature behind a user block of up to 8192 bytes. */
enum { HEAD_SIZE = 8200, TEXT_LIMIT = 1 << 30 };

typedef btexp_status (*binary_reader)(const char *path, bt_catalog *catalog);

typedef struct {
    char *data;
    size_t size;
} contents;

btexp_status bt_source_parse(const char *text, bt_source *source) {
    size_t length = text ? strlen(text) : 0;
    *source = (bt_source){0};
    if (length == 0 || length >= sizeof source->path)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the name of the input is %s",
                       length ? "too long" : "empty");
    memcpy(source->path, text, length);
    if (access(text, F_OK) == 0)
        return BTEXP_OK;
    for (size_t at = length - 1; at > 0 && length - at <= sizeof source->name; at--) {
        if (text[at] != ':')
            continue;
        source->path[at] = '\0';
        if (strcmp(source->path, "-") == 0 || access(source->path, F_OK) == 0) {
            memcpy(source->name, text + at + 1, length - at);
            return BTEXP_OK;
        }
        source->path[at] = ':';
    }
    return BTEXP_OK;
}

btexp_status btexp_input_visit_files(const char *source, btexp_file_visitor visit, void *context) {
    BT_ENTER();
    if (!visit)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the visitor is NULL");
    bt_source parsed;
    BT_TRY(bt_source_parse(source, &parsed));
    struct stat file;
    if (stat(parsed.path, &file) != 0)
        return bt_source_blame(&parsed, BT_BAD_INPUT("cannot open it: %s", strerror(errno)));
    visit(context, parsed.path);
    if (S_ISREG(file.st_mode))
        bt_hdf5_visit_links(parsed.path, visit, context);
    return BTEXP_OK;
}

btexp_status bt_source_blame(const bt_source *source, btexp_status status) {
    if (status == BTEXP_OK || !source->path[0])
        return status;
    return BT_FAIL(status, "%s%s%s: %s",
                   strcmp(source->path, "-") ? source->path : "standard input",
                   source->sheet[0] ? ":" : "", source->sheet, btexp_last_message());
}

static bool holds(const contents *head, size_t offset, const char *mark) {
    return head->size >= offset + strlen(mark) && !memcmp(head->data + offset, mark, strlen(mark));
}

static btexp_status refuse_foreign(const contents *head) {
    static const char *const formats[][2] = {
        {"\x1f\x8b",
         "compressed with gzip (as are R's .rds and .RData); unpack it or save a table"},
        {"\xd0\xcf\x11\xe0", "an old Excel file (.xls), or a workbook with a password; save it as "
                             ".xlsx without one, or as CSV"},
        {"Octave-1-", "in Octave's binary format; save it with -v7, -hdf5 or -text"},
        {"Julia data file", "a JLD file, whose blocks would be read transposed; save it as .mat"},
        {"HDF5-based Julia", "a JLD2 file, whose blocks would be read transposed; save it as .mat"},
    };
    for (size_t index = 0; index < sizeof formats / sizeof *formats; index++)
        if (holds(head, 0, formats[index][0]))
            return BT_BAD_INPUT("it is %s", formats[index][1]);
    if (holds(head, 0, "PK\3\4") && holds(head, 30, "mimetype"))
        return BT_BAD_INPUT("it is an OpenDocument file (.ods); save it as .xlsx or CSV");
    return BTEXP_OK;
}

static bool is_mat(const contents *head) {
    return head->size >= 128 &&
           (!memcmp(head->data + 124, "\0\1IM", 4) || !memcmp(head->data + 124, "\1\0MI", 4));
}

/* NULL for text. */
static binary_reader reader_for(const contents *head) {
    for (size_t offset = 0; offset < HEAD_SIZE; offset = offset ? 2 * offset : 512)
        if (holds(head, offset, "\x89HDF\r\n\x1a\n"))
            return bt_list_hdf5;
    if (holds(head, 0, "\x93NUMPY"))
        return bt_list_npy;
    if (holds(head, 0, "PK\3\4") || holds(head, 0, "PK\5\6"))
        return bt_list_npz;
    if (is_mat(head))
        return bt_list_mat;
    return bt_is_mat4(head->data, head->size) ? bt_list_mat4 : NULL;
}

/* Reads on until `total` bytes are there or the file ends. */
static btexp_status read_up_to(FILE *file, size_t total, contents *bytes) {
    BT_TRY(bt_check_room((double)(total - bytes->size)));
    char *grown = realloc(bytes->data, total);
    if (!grown)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    bytes->data = grown;
    bytes->size += fread(grown + bytes->size, 1, total - bytes->size, file);
    return ferror(file) ? BT_BAD_INPUT("cannot read it: %s", strerror(errno)) : BTEXP_OK;
}

static btexp_status read_rest(FILE *file, size_t expected, contents *bytes) {
    /* The text is held twice, beside its cells. */
    if (expected <= TEXT_LIMIT)
        BT_TRY(bt_check_room(3 * (double)expected));
    while (!feof(file)) {
        if (expected > TEXT_LIMIT || bytes->size > TEXT_LIMIT)
            return BT_BAD_INPUT("it is past the limit of 1 GiB for text and for pipes; use an "
                                "HDF5 or .npy file");
        size_t total = bytes->size <= expected ? expected + 1 : 2 * bytes->size;
        BT_TRY(read_up_to(file, total > TEXT_LIMIT ? TEXT_LIMIT + 1 : total, bytes));
    }
    return BTEXP_OK;
}

static btexp_status list_binary(const char *path, binary_reader reader, bt_source *source,
                                bt_wanted wanted, bt_catalog *catalog) {
    if (reader != bt_list_npz || !bt_is_xlsx(path))
        return reader(path, catalog);
    btexp_status status = bt_list_xlsx(path, source->name, wanted, catalog, source->sheet);
    source->name[0] = '\0';
    return status;
}

/* The binary readers seek, so what came through a pipe is copied to a file. They keep it open. */
static btexp_status list_copy(const contents *bytes, binary_reader reader, bt_source *source,
                              bt_wanted wanted, bt_catalog *catalog) {
    const char *directory = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/btexp-XXXXXX", directory && *directory ? directory : "/tmp");
    int descriptor = mkstemp(path);
    bool copied =
        descriptor >= 0 && write(descriptor, bytes->data, bytes->size) == (ssize_t)bytes->size;
    btexp_status status = copied ? list_binary(path, reader, source, wanted, catalog)
                                 : BT_BAD_INPUT("cannot copy it to %s", path);
    if (descriptor >= 0) {
        close(descriptor);
        unlink(path);
    }
    return status;
}

static btexp_status list_stream(FILE *file, bt_source *source, bt_wanted wanted, contents *bytes,
                                bt_catalog *catalog, bool *shared) {
    const char *path = source->path;
    struct stat info;
    bool regular = fstat(fileno(file), &info) == 0 && S_ISREG(info.st_mode);
    BT_TRY(read_up_to(file, HEAD_SIZE, bytes));
    BT_TRY(refuse_foreign(bytes));
    binary_reader reader = reader_for(bytes);
    /* These names mean another file in every process. */
    bool own = file == stdin || !strcmp(path, "/dev/stdin") || !strncmp(path, "/dev/fd/", 8);
    *shared = reader && regular && !own;
    if (*shared)
        return list_binary(path, reader, source, wanted, catalog);
    BT_TRY(read_rest(file, regular ? (size_t)info.st_size : 0, bytes));
    return reader ? list_copy(bytes, reader, source, wanted, catalog)
                  : bt_list_text(bytes->data, bytes->size, wanted, catalog);
}

btexp_status bt_source_list(bt_source *source, bt_wanted wanted, bt_catalog *catalog,
                            bool *shared) {
    FILE *file = strcmp(source->path, "-") == 0 ? stdin : fopen(source->path, "rb");
    if (!file)
        return BT_BAD_INPUT("cannot open it%s: %s", bt_on_this_host(), strerror(errno));
    contents bytes = {0};
    btexp_status status = list_stream(file, source, wanted, &bytes, catalog, shared);
    free(bytes.data);
    if (file != stdin)
        fclose(file);
    return status;
}
