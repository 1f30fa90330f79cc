/* Every dataset, and the report as the struct `report`, in MATLAB's level 5 format. Not through
 * matio, which wants each array whole in one process and does not report a full disk. */
#include "io/write/result.h"

#include "core/numbers.h"
#include "core/report.h"
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

enum { MI_INT8 = 1, MI_INT32 = 5, MI_UINT32 = 6, MI_DOUBLE = 9, MI_MATRIX = 14 };
enum { MI_UTF16 = 17, MI_UTF32 = 18 };
enum { MX_CELL = 1, MX_STRUCT = 2, MX_CHAR = 4, MX_DOUBLE = 6, TAG = 8, FIELD_NAME_SIZE = 64 };

/* Failed writes show in ferror, which the callers test. */
static void put_tag(FILE *stream, uint32_t type, int64_t bytes) {
    fwrite((uint32_t[]){type, (uint32_t)bytes}, sizeof(uint32_t), 2, stream);
}

static int64_t element_size(int64_t bytes) {
    return TAG + bt_round_up(bytes, 8);
}

static void put_element(FILE *stream, uint32_t type, const void *data, int64_t bytes) {
    put_tag(stream, type, bytes);
    fwrite(data, 1, bytes, stream);
    fwrite((char[8]){0}, 1, bt_round_up(bytes, 8) - bytes, stream);
}

/* All of an array but its contents, which take `content_bytes` with their tags. */
static void put_array_head(FILE *stream, uint32_t class, const char *name, int dimension_count,
                           const int32_t *dimensions, int64_t content_bytes) {
    int64_t name_bytes = (int64_t)strlen(name), dimension_bytes = 4 * (int64_t)dimension_count;
    put_tag(stream, MI_MATRIX,
            element_size(8) + element_size(dimension_bytes) + element_size(name_bytes) +
                content_bytes);
    put_element(stream, MI_UINT32, (uint32_t[]){class, 0}, 8);
    put_element(stream, MI_INT32, dimensions, dimension_bytes);
    put_element(stream, MI_INT8, name, name_bytes);
}

static void put_number_field(FILE *stream, double value) {
    put_array_head(stream, MX_DOUBLE, "", 2, (int32_t[]){1, 1}, element_size(sizeof value));
    put_element(stream, MI_DOUBLE, &value, sizeof value);
}

/* Returns the number of characters. A byte that is not UTF-8 is taken as Latin-1. */
static int32_t decode(const char *text, uint32_t *codes) {
    char *in = (char *)text, *out = (char *)codes;
    size_t left = strlen(text), room = 4 * left;
    iconv_t converter =
        iconv_open(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "UTF-32LE" : "UTF-32BE", "UTF-8");
    bool converts = (intptr_t)converter != -1;
    while (left > 0 && (!converts || iconv(converter, &in, &left, &out, &room) == (size_t)-1)) {
        out = mempcpy(out, &(uint32_t){(unsigned char)*in++}, 4);
        left--, room -= 4;
    }
    if (converts)
        iconv_close(converter);
    return (int32_t)(out - (char *)codes) / 4;
}

/* In UTF-16 unless that needs surrogates, with which SciPy cannot open the file. */
static bool put_text(FILE *stream, const char *text) {
    uint32_t *codes = calloc(strlen(text) + 1, sizeof *codes);
    if (!codes)
        return false;
    int32_t count = decode(text, codes);
    bool wide = false;
    for (int32_t index = 0; index < count; index++)
        wide |= codes[index] > UINT16_MAX;
    for (size_t index = 0; !wide && index < (size_t)count; index++)
        memcpy((char *)codes + 2 * index, &(uint16_t){(uint16_t)codes[index]}, 2);
    int64_t bytes = (int64_t)count * (wide ? 4 : 2);
    put_array_head(stream, MX_CHAR, "", 2, (int32_t[]){count > 0, count}, element_size(bytes));
    put_element(stream, wide ? MI_UTF32 : MI_UTF16, codes, bytes);
    free(codes);
    return true;
}

static bool put_fields(FILE *stream, const void *contents) {
    const btexp_report *report = contents;
    char names[BT_REPORT_VALUES + 1][FIELD_NAME_SIZE] = {"warnings"};
    int count = report ? report->count : 0;
    for (int index = 0; index < count; index++)
        snprintf(names[index + 1], FIELD_NAME_SIZE, "%s", report->values[index].name);
    /* The length of the names has to be in the short form, with its size inside the tag. */
    put_tag(stream, 4 << 16 | MI_INT32, FIELD_NAME_SIZE);
    put_element(stream, MI_INT8, names, (count + 1) * FIELD_NAME_SIZE);
    char *warnings = bt_joined_warnings(report);
    bool done = warnings && put_text(stream, warnings);
    free(warnings);
    for (int index = 0; index < count && done; index++) {
        const bt_report_value *value = &report->values[index];
        if (value->kind == BTEXP_VALUE_TEXT)
            done = put_text(stream, value->text);
        else
            put_number_field(stream, btexp_report_real(report, value->name));
    }
    return done;
}

static bool put_cells(FILE *stream, const void *contents) {
    const bt_text_list *list = contents;
    bool done = true;
    for (int index = 0; index < list->count && done; index++)
        done = put_text(stream, list->texts[index]);
    return done;
}

/* The head of a struct or a cell array states the size of its members, so those go to memory first.
 */
static btexp_status put_container(FILE *stream, uint32_t class, const char *name, int32_t rows,
                                  bool (*put_members)(FILE *, const void *), const void *contents) {
    char *members = NULL;
    size_t bytes = 0;
    FILE *memory = open_memstream(&members, &bytes);
    bool done = memory && put_members(memory, contents);
    btexp_status status = BTEXP_OK;
    if (!memory || fclose(memory) != 0 || !done) {
        status = BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    } else {
        put_array_head(stream, class, name, 2, (int32_t[]){rows, 1}, (int64_t)bytes);
        status = bt_put_bytes(stream, members, bytes);
    }
    free(members);
    return status;
}

static btexp_status put_lists_and_report(FILE *stream, const bt_result *result) {
    for (const bt_text_list *list = result->lists; list < result->lists + result->list_count;
         list++)
        BT_TRY(put_container(stream, MX_CELL, list->name, list->count, put_cells, list));
    return put_container(stream, MX_STRUCT, "report", 1, put_fields, result->report);
}

static void put_file_header(FILE *stream) {
    fprintf(stream, "%-116s", "MATLAB 5.0 MAT-file, written by btexp " BT_VERSION);
    fwrite((uint16_t[]){0, 0, 0, 0, 0x0100, 'M' << 8 | 'I'}, sizeof(uint16_t), 6, stream);
}

/* (a, b, c) becomes b x c x a, so that X(:,:,h) is the block X[h]; and (a, b, c, d) becomes
 * c x d x b x a, which keeps the blocks in their order. */
static btexp_status put_variable_head(FILE *stream, const bt_dataset *dataset) {
    int count = dataset->dimension_count, block_axis = count > 2 ? count - 2 : 0;
    int32_t sizes[BT_MAX_DIMENSIONS] = {1, 1, 1, 1};
    for (int axis = 0; axis < count; axis++)
        sizes[axis < block_axis ? count - 1 - axis : axis - block_axis] =
            (int32_t)dataset->dimensions[axis];
    int64_t bytes = bt_dataset_size(dataset) * (int64_t)sizeof(double);
    put_array_head(stream, MX_DOUBLE, dataset->name, count > 2 ? count : 2, sizes, TAG + bytes);
    put_tag(stream, MI_DOUBLE, bytes);
    return ferror(stream) ? bt_system_failure() : BTEXP_OK;
}

static bt_packing matlab_packing(const bt_dataset *dataset) {
    bt_packing packing = dataset->packing;
    if (dataset->rows_first)
        packing.runs = packing.rows * packing.columns;
    else
        packing.by_columns = true;
    return packing;
}

btexp_status bt_check_mat_size(double count) {
    const double most_bytes = 0x1p31 - 256; /* MATLAB's 2 GiB, less the variable's head */
    if (count * sizeof(double) < most_bytes)
        return BTEXP_OK;
    return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                   "the result takes %.3g GB, and a variable in a .mat file is limited to 2 GiB; "
                   "write .h5, which MATLAB reads with h5read",
                   count * sizeof(double) / 1e9);
}

btexp_status bt_write_mat(const bt_result *result, FILE *stream) {
    if (result->rank == 0)
        put_file_header(stream);
    for (int index = 0; index < result->count; index++) {
        const bt_dataset *dataset = &result->datasets[index];
        bt_packing packing = matlab_packing(dataset);
        btexp_status status = bt_check_mat_size((double)bt_dataset_size(dataset));
        if (result->rank == 0 && status == BTEXP_OK)
            status = put_variable_head(stream, dataset);
        BT_TRY(bt_funnel(result, dataset, &packing, status, bt_put_doubles, stream));
    }
    return bt_agree(result->comm,
                    result->rank == 0 ? put_lists_and_report(stream, result) : BTEXP_OK);
}
