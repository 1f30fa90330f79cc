#include "methods/products/sizes.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "transform/sweep.h"
#include <cblas.h>
#include <math.h>
#include <string.h>

/* Small blocks are summed several at a time, so that the additions do not wait for each other. */
enum { LEAST_WIDTH = 64 };

static void accumulate(int64_t width, const double *restrict values, double *restrict sums,
                       double *restrict peaks) {
    for (int64_t at = 0; at < width; at++) {
        double size = fabs(values[at]);
        sums[at] += size;
        peaks[at] = size > peaks[at] ? size : peaks[at];
    }
}

btexp_status bt_sizes_measure(const btexp_series *series, bt_sizes *sizes) {
    int64_t entries = series->entries, width = bt_round_up(LEAST_WIDTH, entries);
    size_t bytes = 2 * width * sizeof(double);
    if (bytes > sizes->storage.bytes)
        BT_TRY(bt_agree(series->comm, bt_buffer_reserve(&sizes->storage, bytes)));
    double *sums = memset(sizes->storage.data, 0, bytes), *peaks = sums + width;
    for (int64_t at = 0, total = series->count * entries; at < total; at += width)
        accumulate(bt_min(width, total - at), series->data + at, sums, peaks);
    for (int64_t at = entries; at < width; at++) {
        sums[at % entries] += sums[at];
        peaks[at % entries] = fmax(peaks[at % entries], peaks[at]);
    }
    bt_allreduce(series->comm, sums, entries, MPI_SUM);
    bt_allreduce(series->comm, peaks, entries, MPI_MAX);
    *sizes = (bt_sizes){.blocks = series->blocks,
                        .rows = series->rows,
                        .columns = series->columns,
                        .sum = sums,
                        .root = peaks,
                        .norm = bt_largest_row_sum(series->rows, series->columns, sums),
                        .storage = sizes->storage};
    /* Squares would leave the range of a double long before the entries do. */
    for (int64_t entry = 0; entry < entries; entry++) {
        sizes->largest = fmax(sizes->largest, peaks[entry]);
        sizes->root[entry] = sqrt(peaks[entry]) * sqrt(sums[entry]);
    }
    return BTEXP_OK;
}

void bt_sizes_release(bt_sizes *sizes) {
    bt_buffer_release(&sizes->storage);
}

void bt_add_product(int rows, int inner, int columns, double factor, const double *left,
                    const double *right, double *sum) {
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rows, columns, inner, factor, left,
                inner, right, columns, 1, sum, columns);
}

/* In units of 2^-53: the scaling on either side, and each level of an FFT, with room to spare. */
static const double scaling_noise = 2, level_noise = 1.5;

double bt_transform_noise(int64_t length) {
    /* An FFT's rounding errors add up like a random walk over its levels. A length with large
     * prime factors takes three transforms in place of one. */
    double transforms = bt_good_length(length) == length ? 1 : 3;
    return BT_UNIT_ROUNDOFF *
           (scaling_noise + level_noise * sqrt(transforms * log2((double)length)));
}

void bt_add_product_noise(const bt_sizes *left, const bt_sizes *right, double factor,
                          double *noise) {
    /* The error's 2-norm follows |left|_1 |right|_2 and its mirror image; over n blocks its sum
     * is at most sqrt(n) times that. */
    int inner = left->columns;
    double relative = bt_transform_noise(left->blocks) + BT_UNIT_ROUNDOFF * sqrt(inner);
    double scale = factor * relative * sqrt((double)left->blocks);
    bt_add_product(left->rows, inner, right->columns, scale, left->sum, right->root, noise);
    bt_add_product(left->rows, inner, right->columns, scale, left->root, right->sum, noise);
}

double bt_relative_error(double error, double norm) {
    if (norm == 0)
        return error == 0 ? 0 : 1;
    return error < norm ? error / (norm - error) : INFINITY;
}
