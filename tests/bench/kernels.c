/* kernels SECONDS SIZE...: a line of JSON with the core's peak, then one for each size with the
 * time a matrix of the batched product, of zgemm and of the batched exponential. */
#include "core/buffer.h"
#include "core/random.h"
#include "kernels/exponential/matrix.h"
#include "peak.h"
#include "timing.h"

#include <cblas.h>
#include <stdbool.h>
#include <string.h>

/* A batch of this many entries stays in the second-level cache, as it does in a solve. */
enum { BATCH_ENTRIES = 8192, ARRAYS = 6 };
static const double leaving_rate = 20;

typedef struct {
    btexp_kernel kernel;
    int m;
    bt_batch left, right, result;
    double complex *blas_left, *blas_right, *blas_result; /* matrix after matrix */
    void *work;
} workload;

static void multiply(void *context) {
    workload *w = context;
    bt_batch_multiply(w->kernel, w->m, w->m, w->m, w->left, w->right, w->result, w->work);
}

static void zgemm(void *context) {
    workload *w = context;
    const double complex one = 1, zero = 0;
    int m = w->m;
    for (int64_t at = 0; at < w->left.count * m * m; at += m * m)
        cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, m, m, &one, w->blas_left + at, m,
                    w->blas_right + at, m, &zero, w->blas_result + at, m);
}

static void copy_left(void *context) {
    workload *w = context;
    memcpy(w->result.values, w->left.values, sizeof(double complex) * w->left.stride * w->m * w->m);
}

static void exponentiate(void *context) {
    workload *w = context;
    bt_batch_exp(w->kernel, w->m, w->result, -INFINITY, NULL, w->work);
}

/* Rows of norm at most 40 that sum to zero, so that the rows of the exponential sum to one. */
static void fill(int m, bt_batch batch, double complex *matrices, uint64_t seed) {
    for (int64_t row = 0; row < batch.count * m; row++) {
        int i = (int)(row % m);
        double complex *entries = matrices + row * m, sum = 0;
        for (int j = 0; j < m; j++) {
            entries[j] = j == i ? 0 : cexp(I * bt_uniform(seed, row * m + j));
            sum += entries[j];
        }
        entries[i] = -sum;
        for (int j = 0; j < m; j++) {
            entries[j] *= leaving_rate / (m - 1);
            batch.values[(i * m + j) * batch.stride + row / m] = entries[j];
        }
    }
}

static bool products_agree(const workload *w) {
    int entries = w->m * w->m;
    for (int64_t d = 0; d < w->result.count; d++)
        for (int e = 0; e < entries; e++)
            if (!(cabs(w->result.values[e * w->result.stride + d] -
                       w->blas_result[d * entries + e]) < 1e-11))
                return false;
    return true;
}

static bool rows_sum_to_one(const workload *w) {
    for (int64_t row = 0; row < w->result.count * w->m; row++) {
        double complex sum = 0;
        for (int j = 0; j < w->m; j++)
            sum += w->result.values[(row % w->m * w->m + j) * w->result.stride + row / w->m];
        if (!(cabs(sum - 1) < 1e-11))
            return false;
    }
    return true;
}

static void time_size(btexp_kernel kernel, int m, double seconds) {
    require(m > 1 && m <= 1024, "sizes run from 2 to 1024");
    int64_t count = (BATCH_ENTRIES / (m * m) + 15) / 16 * 16 + BT_BATCH_PADDING;
    int64_t size = count * m * m;
    bt_buffer arrays = {0}, work = {0};
    require(!bt_buffer_reserve(&arrays, ARRAYS * size * sizeof(double complex)) &&
                !bt_buffer_reserve(&work, bt_matrix_work_bytes(m)),
            "out of memory");
    double complex *values = arrays.data;
    workload w = {.kernel = kernel,
                  .m = m,
                  .left = {values, count, count},
                  .right = {values + size, count, count},
                  .result = {values + 2 * size, count, count},
                  .blas_left = values + 3 * size,
                  .blas_right = values + 4 * size,
                  .blas_result = values + 5 * size,
                  .work = work.data};
    fill(m, w.left, w.blas_left, 1);
    fill(m, w.right, w.blas_right, 2);
    double product = best_seconds(NULL, multiply, &w, seconds) / count;
    double blas = best_seconds(NULL, zgemm, &w, seconds) / count;
    require(products_agree(&w), "the batched product and zgemm disagree");
    double exponential = best_seconds(copy_left, exponentiate, &w, seconds) / count;
    require(rows_sum_to_one(&w), "the rows of an exponential do not sum to one");
    printf("{\"m\": %d, \"product\": %.6g, \"zgemm\": %.6g, \"exponential\": %.6g}\n", m, product,
           blas, exponential);
    bt_buffer_release(&arrays);
    bt_buffer_release(&work);
}

int main(int argc, char **argv) {
    require(argc > 1, "usage: bench_kernels SECONDS SIZE...");
    double seconds = positive_argument(argv[1]), value = 0.5;
    btexp_kernel kernel = BTEXP_KERNEL_BEST;
    require(!bt_default_kernel(&kernel), "BTEXP_KERNEL names no kernel that runs here");
    const peak_loop *loop = BT_PICK_TABLE(peak, kernel);
    printf("{\"kernel\": \"%s\", \"peak\": %.6g}\n", bt_kernel_name(kernel),
           loop->flops / best_seconds(NULL, loop->run, &value, seconds));
    for (int i = 2; i < argc; i++)
        time_size(kernel, (int)positive_argument(argv[i]), seconds);
    return 0;
}
