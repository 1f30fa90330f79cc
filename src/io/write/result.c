#include "io/write/result.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "core/report.h"
#include "io/catalog.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
    const bt_result *result;
    const bt_packing *packing;
    bt_consumer consume;
    void *context;
    double *buffer;
} funnel;

static btexp_status pass_slab(const funnel *way, int64_t run, int owner, const double *blocks,
                              int64_t total, btexp_status status) {
    MPI_Comm comm = way->result->comm;
    int rank = way->result->rank;
    int64_t piece = bt_buffer_doubles();
    for (int64_t done = 0; done < total; done += piece) {
        int count = (int)bt_min(piece, total - done);
        if (rank == owner)
            bt_pack(way->packing, run, done, count, blocks, way->buffer);
        /* A synchronous send, so that pieces do not pile up at rank 0. */
        if (rank != 0)
            bt_require(comm, MPI_Ssend(way->buffer, count, MPI_DOUBLE, 0, 0, comm));
        else if (owner != 0)
            bt_require(comm,
                       MPI_Recv(way->buffer, count, MPI_DOUBLE, owner, 0, comm, MPI_STATUS_IGNORE));
        if (rank == 0 && status == BTEXP_OK)
            status = way->consume(way->context, way->buffer, count);
    }
    return status;
}

btexp_status bt_funnel(const bt_result *result, const bt_dataset *dataset,
                       const bt_packing *packing, btexp_status status, bt_consumer consume,
                       void *context) {
    funnel way = {result, packing, consume, context, NULL};
    if (status == BTEXP_OK)
        status = bt_new_zeros(bt_min(bt_buffer_doubles(), bt_dataset_size(dataset)), &way.buffer);
    status = bt_agree(result->comm, status);
    int owners = status != BTEXP_OK ? 0 : (dataset->series ? result->ranks : 1);
    const double *blocks = dataset->series ? dataset->series->data : dataset->values;
    for (int64_t run = 0; run < packing->runs; run++)
        for (int owner = 0; owner < owners; owner++) {
            bt_range slab = bt_slab_range(packing->blocks, owners, owner);
            if (result->rank == 0 || result->rank == owner)
                status = pass_slab(&way, run, owner, blocks,
                                   (slab.end - slab.first) * bt_part_size(packing), status);
        }
    free(way.buffer);
    return bt_agree(result->comm, status);
}

btexp_status bt_put_bytes(FILE *stream, const void *bytes, size_t count) {
    return fwrite(bytes, 1, count, stream) == count ? BTEXP_OK : bt_system_failure();
}

btexp_status bt_put_doubles(void *stream, const double *values, int64_t count) {
    return bt_put_bytes(stream, values, count * sizeof(double));
}

char *bt_joined_warnings(const btexp_report *report) {
    int count = report ? report->warning_count : 0;
    char *text = calloc(count + 1, BT_REPORT_WARNING_SIZE), *end = text;
    for (int index = 0; text && index < count; index++)
        end = stpcpy(stpcpy(end, index ? "\n" : ""), report->warnings[index]);
    return text;
}
