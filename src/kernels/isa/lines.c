#include "kernels/lines.h"
#include "kernels/isa/vector.h"

/* Here a vector holds real and imaginary parts in turn. */
enum { PAIRS = BT_LANES / 2 };

#if BT_LANES == 8
#define REAL_PARTS 0, 0, 2, 2, 4, 4, 6, 6
#define IMAGINARY_PARTS 1, 1, 3, 3, 5, 5, 7, 7
#define SWAPPED_PARTS 1, 0, 3, 2, 5, 4, 7, 6
#elif BT_LANES == 4
#define REAL_PARTS 0, 0, 2, 2
#define IMAGINARY_PARTS 1, 1, 3, 3
#define SWAPPED_PARTS 1, 0, 3, 2
#else
#define REAL_PARTS 0, 0
#define IMAGINARY_PARTS 1, 1
#define SWAPPED_PARTS 1, 0
#endif

BT_INLINE bt_vector repeat(double real, double imag) {
    bt_vector pairs = {0};
    for (int lane = 0; lane < BT_LANES; lane++)
        pairs[lane] = lane % 2 ? imag : real;
    return pairs;
}

/* x y for sign 1, and x conj(y) for sign -1. */
BT_INLINE bt_vector pair_product(bt_vector x, bt_vector y, double sign) {
    return x * BT_SHUFFLE(y, y, REAL_PARTS) +
           BT_SHUFFLE(x, x, SWAPPED_PARTS) *
               (BT_SHUFFLE(y, y, IMAGINARY_PARTS) * repeat(-sign, sign));
}

static void twiddle_in(double complex *line, const double complex *tiled, int64_t stride,
                       const double complex *twiddles, int64_t chunks) {
    for (int64_t c = 0; c < chunks; c++, line += BT_CHUNK, twiddles += BT_CHUNK)
        for (int i = 0; i < BT_CHUNK; i += PAIRS)
            bt_store(line + i,
                     pair_product(bt_load(tiled + c * stride + i), bt_load(twiddles + i), 1));
}

static void twiddle_out(const double complex *line, double complex *tiled, int64_t stride,
                        const double complex *twiddles, int64_t chunks, double weight) {
    for (int64_t c = 0; c < chunks; c++, line += BT_CHUNK, twiddles += BT_CHUNK)
        for (int i = 0; i < BT_CHUNK; i += PAIRS)
            bt_store(tiled + c * stride + i,
                     weight * pair_product(bt_load(line + i), bt_load(twiddles + i), -1));
}

static void affine(double complex *line, const double complex *source, double complex factor,
                   double complex addend, int64_t chunks) {
    bt_vector factors = repeat(creal(factor), cimag(factor));
    bt_vector addends = repeat(creal(addend), cimag(addend));
    for (int64_t i = 0; i < chunks * BT_CHUNK; i += PAIRS)
        bt_store(line + i, pair_product(bt_load(source + i), factors, 1) + addends);
}

const bt_line_kernels BT_ISA_NAME(bt_lines) = {twiddle_in, twiddle_out, affine};
