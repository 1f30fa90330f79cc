/* Every dataset, and the report as the struct `report`, in MATLAB's level 5 format. Not through
 * matio, which wants each array whole in one process and does not report a full disk. */
#include "io/write/result.h"

#include "core/numbers.h"
#include "core/report.h"
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

enum { MI_INT8 = 1, MI_INT32 = 5, MI_UINT32 = 6, MI_DOUBLE = 9, MI_MATRIX = 14, MI_UTF16 = 17 };
enum { MX_STRUCT = 2, MX_CHAR = 4, MX_DOUBLE = 6, TAG = 8, FIELD_NAME_SIZE = 64 };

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

/* A byte that is not UTF-8 is taken as Latin-1. */
static void put_text_field(FILE *stream, const char *text) {
    uint16_t units[BT_REPORT_WARNINGS * BT_REPORT_WARNING_SIZE];
    char *in = (char *)text, *out = (char *)units;
    size_t left = strlen(text), room = sizeof units;
    iconv_t converter =
        iconv_open(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "UTF-16LE" : "UTF-16BE", "UTF-8");
    bool converts = (intptr_t)converter != -1;
    while (left > 0 && (!converts || iconv(converter, &in, &left, &out, &room) == (size_t)-1)) {
        out = mempcpy(out, &(uint16_t){(unsigned char)*in++}, 2);
        left--, room -= 2;
    }
    if (converts)
        iconv_close(converter);
    int32_t count = (int32_t)(out - (char *)units) / 2;
    put_array_head(stream, MX_CHAR, "", 2, (int32_t[]){count > 0, count}, element_size(2 * count));
    put_element(stream, MI_UTF16, units, 2 * count);
}

static void put_fields(FILE *stream, const btexp_report *report, const char *warnings) {
    char names[BT_REPORT_VALUES + 1][FIELD_NAME_SIZE] = {"warnings"};
    int count = report ? report->count : 0;
    for (int index = 0; index < count; index++)
        snprintf(names[index + 1], FIELD_NAME_SIZE, "%s", report->values[index].name);
    /* The length of the names has to be in the short form, with its size inside the tag. */
    put_tag(stream, 4 << 16 | MI_INT32, FIELD_NAME_SIZE);
    put_element(stream, MI_INT8, names, (count + 1) * FIELD_NAME_SIZE);
    put_text_field(stream, warnings);
    for (int index = 0; index < count; index++) {
        const bt_report_value *value = &report->values[index];
        if (value->kind == BTEXP_VALUE_TEXT)
            put_text_field(stream, value->text);
        else
            put_number_field(stream, btexp_report_real(report, value->name));
    }
}

static btexp_status put_report(FILE *stream, const btexp_report *report) {
    char *fields = NULL, *warnings = bt_joined_warnings(report);
    size_t bytes = 0;
    FILE *memory = warnings ? open_memstream(&fields, &bytes) : NULL;
    if (memory)
        put_fields(memory, report, warnings);
    btexp_status status = BTEXP_OK;
    if (!memory || fclose(memory) != 0) {
        status = BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    } else {
        put_array_head(stream, MX_STRUCT, "report", 2, (int32_t[]){1, 1}, (int64_t)bytes);
        status = bt_put_bytes(stream, fields, bytes);
    }
    free(fields);
    free(warnings);
    return status;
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
                    result->rank == 0 ? put_report(stream, result->report) : BTEXP_OK);
}
