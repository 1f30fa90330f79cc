/* Moving numbers into and out of the lines that an FFT takes, with their factors. A chunk is
 * BT_CHUNK complex numbers, one cache line; lines are padded to whole chunks. */
#ifndef BT_KERNELS_LINES_H
#define BT_KERNELS_LINES_H

#include "kernels/dispatch.h"
#include <complex.h>

enum { BT_CHUNK = 4 };

/* Element a of line l is at first[l * stride + a]. */
typedef struct {
    double complex *first;
    int64_t stride, count;
} bt_line_set;

/* A real sequence, whose element a is scale * data[origin + a * stride]. */
typedef struct {
    double *data;
    int64_t origin, stride;
    double scale;
} bt_strand;

/* Tile t of row a is the chunk at first[a * stride + places[t]], and has one number of each of the
 * lines t BT_CHUNK and on. */
typedef struct {
    double complex *first;
    int64_t stride, rows;
    const int64_t *places;
} bt_tiles;

/* Chunk c of line l is at first[c * stride + l * BT_CHUNK]. */
typedef struct {
    double complex *first;
    int64_t stride, chunks;
} bt_interleaved;

typedef struct {
    /* The chunk of each line from element a on <- its strand * factors[a] */
    void (*gather)(bt_line_set lines, const bt_strand *strands, const double complex *factors,
                   int64_t a);
    /* strand <- Re(that chunk * conj(factors[a])) * scale, or with `add` the sum of the two */
    void (*scatter)(bt_line_set lines, const bt_strand *strands, const double complex *factors,
                    int64_t a, bool add);
    void (*to_tiles)(bt_line_set lines, bt_tiles tiles);
    void (*from_tiles)(bt_line_set lines, bt_tiles tiles);
    /* lines <- source * twiddles */
    void (*twiddle_in)(bt_line_set lines, bt_interleaved source, const double complex *twiddles);
    /* target <- lines * conj(twiddles) * weight */
    void (*twiddle_out)(bt_line_set lines, bt_interleaved target, const double complex *twiddles,
                        double weight);
    /* line <- source * factor */
    void (*multiply)(double complex *line, const double complex *source, double complex factor,
                     int64_t chunks);
    /* line <- (1 + chords) (1 + chord) - 1, without forming either sum */
    void (*join_chords)(double complex *line, const double complex *chords, double complex chord,
                        int64_t chunks);
} bt_line_kernels;

BT_DECLARE_TABLES(bt_line_kernels, bt_lines);

#endif
