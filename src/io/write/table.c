/* The main dataset as text: its blocks stacked, with digits that read back to the same doubles. */
#include "io/write/result.h"

#include "core/plain_locale.h"
#include <inttypes.h>
#include <string.h>

typedef struct {
    FILE *stream;
    char separator;
    int64_t width, column;
} table;

static btexp_status put_numbers(void *context, const double *values, int64_t count) {
    table *out = context;
    for (int64_t index = 0; index < count; index++) {
        char text[40];
        size_t length = snprintf(text, sizeof text, "%.17g", values[index]);
        /* "1,5" could be one number with a decimal comma, and "0 1 2" a header. */
        if (strspn(text, "-0123456789") == length)
            length = stpcpy(text + length, ".0") - text;
        out->column = (out->column + 1) % out->width;
        text[length++] = out->column == 0 ? '\n' : out->separator;
        BT_TRY(bt_put_bytes(out->stream, text, length));
    }
    return BTEXP_OK;
}

/* The shape of a table tells square blocks only, so others are stated in a comment. */
static btexp_status put_shape(const bt_dataset *dataset, FILE *stream) {
    if (dataset->dimension_count < 3)
        return BTEXP_OK;
    const int64_t *block = dataset->dimensions + dataset->dimension_count - 2;
    if (block[0] == block[1])
        return BTEXP_OK;
    int64_t blocks =
        dataset->dimensions[0] * (dataset->dimension_count > 3 ? dataset->dimensions[1] : 1);
    int code = fprintf(stream, "# blocks: %" PRId64 " of %" PRId64 " x %" PRId64 "\n", blocks,
                       block[0], block[1]);
    return code < 0 ? bt_system_failure() : BTEXP_OK;
}

static btexp_status put_headings(const char *const *headings, const table *out) {
    for (int64_t column = 0; headings && column < out->width; column++)
        if (fprintf(out->stream, "%s%c", headings[column],
                    column + 1 < out->width ? out->separator : '\n') < 0)
            return bt_system_failure();
    return BTEXP_OK;
}

static btexp_status write_separated(const bt_result *result, FILE *stream, char separator) {
    const bt_dataset *dataset = &result->datasets[0];
    table out = {stream, separator, bt_table_width(dataset), 0};
    locale_t callers;
    btexp_status status = bt_enter_plain_locale(&callers);
    if (result->rank == 0 && status == BTEXP_OK)
        status = put_shape(dataset, stream);
    if (result->rank == 0 && status == BTEXP_OK)
        status = put_headings(result->headings, &out);
    status = bt_funnel(result, dataset, &dataset->packing, status, put_numbers, &out);
    bt_leave_plain_locale(callers);
    return status;
}

btexp_status bt_write_table(const bt_result *result, FILE *stream) {
    return write_separated(result, stream, ' ');
}

btexp_status bt_write_csv(const bt_result *result, FILE *stream) {
    return write_separated(result, stream, ',');
}
