/* Layers with a node in each vector lane. */
#include "kernels/isa/vector_math.h"

enum { NODES_AT_ONCE = BT_LANES };

typedef bt_vector real;
typedef bt_cvector cell;

#define spread bt_splat
#define magnitude bt_abs
#define larger bt_larger
#define load_cell bt_load_complex
#define store_cell bt_store_complex

static inline bool any_above(real a, real b) {
    return bt_any((bt_mask)(a > b));
}

static inline real one_if_below(real a, double limit) {
    return bt_keep((bt_mask)(a < limit), bt_splat(1));
}

/* Zero for an exponent far below the range, and 2^1000 at most. */
static inline real two_to_the(real exponent) {
    real power = bt_two_to_the(bt_smaller(bt_larger(exponent, bt_splat(-1022)), bt_splat(1000)));
    return bt_keep((bt_mask)(exponent >= -1022), power);
}

static inline real exponent_of(real size) {
    return (real)((bt_bits)size >> 52 | (bt_bits)bt_splat(0x1p52)) - (0x1p52 + 1023);
}

#include "kernels/layers/solve.h"

/* The sums of a tile and one row of its right factor fill the registers: 32 with AVX-512, else 16.
 */
enum { TILE_ROWS = BT_LANES == 8 ? 4 : 2, TILE_COLUMNS = BT_LANES == 8 ? 3 : 2 };

/* A square block of the right factor stays in the second cache, and a tile's rows of the left one
 * in the first. */
enum { BLOCK = 48 };

BT_INLINE void multiply_tile(int rows, int columns, view product, view left, view right,
                             bool keep) {
    cell sums[TILE_ROWS][TILE_COLUMNS];
    BT_UNROLLED
    for (int i = 0; i < rows; i++) {
        BT_UNROLLED
        for (int j = 0; j < columns; j++)
            sums[i][j] = keep ? row_of(product, i)[j] : constant(0);
    }
    for (int k = 0; k < left.columns; k++) {
        BT_UNROLLED
        for (int i = 0; i < rows; i++) {
            BT_UNROLLED
            for (int j = 0; j < columns; j++)
                sums[i][j] = bt_add_product(sums[i][j], row_of(left, i)[k], row_of(right, k)[j]);
        }
    }
    BT_UNROLLED
    for (int i = 0; i < rows; i++) {
        BT_UNROLLED
        for (int j = 0; j < columns; j++)
            row_of(product, i)[j] = sums[i][j];
    }
}

BT_INLINE void multiply_rows(int rows, view product, view left, view right, bool keep) {
    int j = 0;
    for (; j + TILE_COLUMNS <= product.columns; j += TILE_COLUMNS)
        multiply_tile(rows, TILE_COLUMNS, columns_from(product, j), left, columns_from(right, j),
                      keep);
    for (; j < product.columns; j++)
        multiply_tile(rows, 1, columns_from(product, j), left, columns_from(right, j), keep);
}

static void multiply_block(view product, view left, view right, bool keep) {
    int i = 0;
    for (; i + TILE_ROWS <= product.rows; i += TILE_ROWS)
        multiply_rows(TILE_ROWS, rows_of(product, (bt_span){i, TILE_ROWS}),
                      rows_of(left, (bt_span){i, TILE_ROWS}), right, keep);
    for (; i < product.rows; i++)
        multiply_rows(1, rows_of(product, (bt_span){i, 1}), rows_of(left, (bt_span){i, 1}), right,
                      keep);
}

static void multiply(view product, view left, view right, bool keep) {
    int depth = (left.columns + BLOCK - 1) / BLOCK;
    depth = (left.columns + depth - 1) / depth;
    for (int j = 0; j < product.columns; j += BLOCK)
        for (int k = 0; k < left.columns; k += depth) {
            bt_span columns = {j, product.columns - j < BLOCK ? product.columns - j : BLOCK};
            bt_span inner = {k, left.columns - k < depth ? left.columns - k : depth};
            multiply_block(columns_of(product, columns), columns_of(left, inner),
                           block_of(right, inner, columns), keep || k > 0);
        }
}

const bt_layer_kernels BT_ISA_NAME(bt_layers_in_lanes) = {NODES_AT_ONCE, work_bytes, solve};
