#include "kernels/exponential/isa/rowwise.h"

#include "core/routes.h"
#include <cblas.h>

enum {
    /* The least side for OpenBLAS: about where it was measured to catch up with each build. */
    BLAS_FROM = BT_LANES == 8 ? 256 : (BT_LANES == 4 ? 24 : 16),
    TILE_ROWS = BT_LANES == 8 ? 4 : 2,
    TILE_VECTORS = 2
};

void bt_rowwise_load(int rows, int columns, bt_batch batch, int64_t first,
                     double complex *const *group) {
    int64_t pitch = bt_rowwise_pitch(columns);
    const double complex *source = batch.values + first;
    double complex *targets[BT_ROWWISE_GROUP];
    memcpy(targets, group, sizeof targets);
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j < columns; j++, source += batch.stride)
            for (int d = 0; d < BT_ROWWISE_GROUP; d++)
                memcpy(targets[d] + i * pitch + j, source + d, sizeof *source);
        for (int64_t j = columns; j < pitch; j++)
            for (int d = 0; d < BT_ROWWISE_GROUP; d++)
                targets[d][i * pitch + j] = 0;
    }
}

void bt_rowwise_store(int rows, int columns, double complex *const *group, bt_batch batch,
                      int64_t first) {
    int64_t pitch = bt_rowwise_pitch(columns);
    double complex *target = batch.values + first, *sources[BT_ROWWISE_GROUP];
    memcpy(sources, group, sizeof sources);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++, target += batch.stride)
            for (int d = 0; d < BT_ROWWISE_GROUP; d++)
                memcpy(target + d, sources[d] + i * pitch + j, sizeof *target);
}

typedef struct {
    int inner;
    int64_t a_pitch, pitch;
} shape;

/* Sums Re(a) b and Im(a) b apart, so that the loop has no shuffle. */
BT_INLINE void multiply_tile(shape s, const double complex *a, const double complex *b,
                             double complex *c, int vectors) {
    bt_cvector sums[TILE_ROWS][TILE_VECTORS] = {0};
    _Pragma("GCC unroll 2") for (int k = 0; k < s.inner; k++, a++, b += s.pitch) {
        BT_UNROLLED
        for (int i = 0; i < TILE_ROWS; i++) {
            const double *parts = (const double *)(a + i * s.a_pitch);
            BT_UNROLLED
            for (int j = 0; j < vectors; j++) {
                bt_vector row = bt_load(b + j * BT_PAIRS);
                sums[i][j].re += parts[0] * row;
                sums[i][j].im += parts[1] * row;
            }
        }
    }
    BT_UNROLLED
    for (int i = 0; i < TILE_ROWS; i++) {
        BT_UNROLLED
        for (int j = 0; j < vectors; j++)
            bt_store(c + i * s.pitch + j * BT_PAIRS, bt_plus_i_times(sums[i][j].re, sums[i][j].im));
    }
}

BT_INLINE void multiply_panel(shape s, int rows, const double complex *a, const double complex *b,
                              double complex *c, int vectors) {
    for (int i = 0; i < rows; i += TILE_ROWS)
        multiply_tile(s, a + i * s.a_pitch, b, c + i * s.pitch, vectors);
}

bool bt_rowwise_takes_blas(int inner) {
    return bt_take_route(BT_ROUTE_BLAS, inner >= BLAS_FROM);
}

void bt_rowwise_multiply(bool by_blas, int rows, int inner, int columns, const double complex *a,
                         const double complex *b, double complex *c) {
    shape s = {inner, bt_rowwise_pitch(inner), bt_rowwise_pitch(columns)};
    int side = bt_rowwise_side(columns), column = 0;
    if (by_blas) {
        const double complex one = 1, zero = 0;
        cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rows, side, inner, &one, a,
                    (int)s.a_pitch, b, (int)s.pitch, &zero, c, (int)s.pitch);
        return;
    }
    const int width = TILE_VECTORS * BT_PAIRS;
    for (; column + width <= side; column += width)
        multiply_panel(s, rows, a, b + column, c + column, TILE_VECTORS);
    if (column < side)
        multiply_panel(s, rows, a, b + column, c + column, 1);
}
