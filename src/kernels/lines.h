/* Elementwise work on the lines that an FFT takes. A chunk is BT_CHUNK complex numbers, one cache
 * line; a tiled line has its chunks `stride` numbers apart. */
#ifndef BT_KERNELS_LINES_H
#define BT_KERNELS_LINES_H

#include "kernels/dispatch.h"
#include <complex.h>

enum { BT_CHUNK = 4 };

typedef struct {
    /* line <- tiled * twiddles */
    void (*twiddle_in)(double complex *line, const double complex *tiled, int64_t stride,
                       const double complex *twiddles, int64_t chunks);
    /* tiled <- line * conj(twiddles) * weight */
    void (*twiddle_out)(const double complex *line, double complex *tiled, int64_t stride,
                        const double complex *twiddles, int64_t chunks, double weight);
    /* line <- source * factor + addend */
    void (*affine)(double complex *line, const double complex *source, double complex factor,
                   double complex addend, int64_t chunks);
} bt_line_kernels;

BT_DECLARE_TABLES(bt_line_kernels, bt_lines);

#endif
