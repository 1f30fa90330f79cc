/* The main dataset in NumPy's format 1.0. */
#include "io/write/result.h"

#include <inttypes.h>
#include <string.h>

enum { PREAMBLE = 10, HEADER = 128 };

static btexp_status put_header(const bt_dataset *dataset, FILE *stream) {
    char header[2 * HEADER] = {'\x93', 'N', 'U', 'M', 'P', 'Y', 1, 0, HEADER - PREAMBLE, 0};
    char *end = header + PREAMBLE;
    end += sprintf(end, "{'descr': '%cf8', 'fortran_order': False, 'shape': (",
                   __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>');
    for (int axis = 0; axis < dataset->dimension_count; axis++)
        end += sprintf(end, "%" PRId64 ", ", dataset->dimensions[axis]);
    end = stpcpy(end, ")}");
    memset(end, ' ', header + HEADER - end);
    header[HEADER - 1] = '\n';
    return bt_put_bytes(stream, header, HEADER);
}

btexp_status bt_write_npy(const bt_result *result, FILE *stream) {
    const bt_dataset *dataset = &result->datasets[0];
    btexp_status status = result->rank == 0 ? put_header(dataset, stream) : BTEXP_OK;
    return bt_funnel(result, dataset, &dataset->packing, status, bt_put_doubles, stream);
}
