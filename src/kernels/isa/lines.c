#include "kernels/lines.h"
#include "kernels/isa/pairs.h"

enum { VECTORS = BT_CHUNK / BT_PAIRS };

/* No hardware prefetcher follows steps of a whole row, so we ask so many steps ahead. */
enum { ROWS_AHEAD = 12, CHUNKS_AHEAD = 8 };

static void gather(bt_line_set lines, const bt_strand *strands, const double complex *factors,
                   int64_t a) {
    bt_vector of_rows[VECTORS];
    memcpy(of_rows, factors + a, sizeof of_rows);
    for (int64_t l = 0; l < lines.count; l++) {
        bt_strand strand = strands[l];
        const double *source = strand.data + (strand.origin + a * strand.stride);
        for (int v = 0; v < VECTORS; v++, source += BT_PAIRS * strand.stride)
            bt_store(lines.first + l * lines.stride + a + v * BT_PAIRS,
                     of_rows[v] * (bt_load_twice(source, strand.stride) * strand.scale));
    }
}

BT_INLINE void scatter_as(bt_line_set lines, const bt_strand *strands,
                          const double complex *factors, int64_t a, bool add) {
    bt_vector of_rows[VECTORS];
    memcpy(of_rows, factors + a, sizeof of_rows);
    for (int64_t l = 0; l < lines.count; l++) {
        bt_strand strand = strands[l];
        double *target = strand.data + (strand.origin + a * strand.stride);
        for (int v = 0; v < VECTORS; v++) {
            bt_vector x = bt_load(lines.first + l * lines.stride + a + v * BT_PAIRS);
            x = (x * of_rows[v] + bt_swap_pairs(x) * bt_swap_pairs(of_rows[v])) * strand.scale;
            for (int p = 0; p < BT_PAIRS; p++, target += strand.stride)
                *target = add ? *target + x[2 * p] : x[2 * p];
        }
    }
}

static void scatter(bt_line_set lines, const bt_strand *strands, const double complex *factors,
                    int64_t a, bool add) {
    if (add)
        scatter_as(lines, strands, factors, a, true);
    else
        scatter_as(lines, strands, factors, a, false);
}

BT_INLINE int64_t step_ahead(bt_tiles tiles, int64_t a) {
    return a + ROWS_AHEAD < tiles.rows ? ROWS_AHEAD * tiles.stride : 0;
}

static void to_tiles(bt_line_set lines, bt_tiles tiles) {
    for (int64_t a = 0; a < tiles.rows; a++) {
        const double complex *source = lines.first + a;
        int64_t ahead = step_ahead(tiles, a);
        for (int64_t t = 0; t < lines.count / BT_CHUNK; t++) {
            double complex *tile = tiles.first + a * tiles.stride + tiles.places[t];
            __builtin_prefetch(tile + ahead);
            for (int i = 0; i < BT_CHUNK; i += BT_PAIRS, source += BT_PAIRS * lines.stride)
                bt_store(tile + i, bt_load_pairs(source, lines.stride));
        }
    }
}

static void from_tiles(bt_line_set lines, bt_tiles tiles) {
    int64_t a = 0;
    for (; a + BT_PAIRS <= tiles.rows; a += BT_PAIRS) {
        double complex *target = lines.first + a;
        int64_t ahead = step_ahead(tiles, a + BT_PAIRS - 1);
        for (int64_t t = 0; t < lines.count / BT_CHUNK; t++) {
            const double complex *tile = tiles.first + a * tiles.stride + tiles.places[t];
            for (int p = 0; p < BT_PAIRS; p++)
                __builtin_prefetch(tile + p * tiles.stride + ahead);
            for (int i = 0; i < BT_CHUNK; i++, target += lines.stride)
                bt_store(target, bt_load_pairs(tile + i, tiles.stride));
        }
    }
    for (; a < tiles.rows; a++)
        for (int64_t l = 0; l < lines.count; l++)
            lines.first[l * lines.stride + a] =
                tiles.first[a * tiles.stride + tiles.places[l / BT_CHUNK] + l % BT_CHUNK];
}

static void twiddle_in(bt_line_set lines, bt_interleaved source, const double complex *twiddles) {
    for (int64_t c = 0; c < source.chunks; c++) {
        const double complex *chunk = source.first + c * source.stride;
        int64_t ahead = c + CHUNKS_AHEAD < source.chunks ? CHUNKS_AHEAD * source.stride : 0;
        bt_pair_factor factors[VECTORS];
        for (int v = 0; v < VECTORS; v++)
            factors[v] = bt_pair_factor_of(bt_load(twiddles + c * BT_CHUNK + v * BT_PAIRS), 1);
        for (int64_t l = 0; l < lines.count; l++, chunk += BT_CHUNK) {
            __builtin_prefetch(chunk + ahead);
            for (int v = 0; v < VECTORS; v++)
                bt_store(lines.first + l * lines.stride + c * BT_CHUNK + v * BT_PAIRS,
                         bt_pair_product(bt_load(chunk + v * BT_PAIRS), factors[v]));
        }
    }
}

static void twiddle_out(bt_line_set lines, bt_interleaved target, const double complex *twiddles,
                        double weight) {
    for (int64_t c = 0; c < target.chunks; c++) {
        double complex *chunk = target.first + c * target.stride;
        bt_pair_factor factors[VECTORS];
        for (int v = 0; v < VECTORS; v++)
            factors[v] =
                bt_pair_factor_of(weight * bt_load(twiddles + c * BT_CHUNK + v * BT_PAIRS), -1);
        for (int64_t l = 0; l < lines.count; l++, chunk += BT_CHUNK)
            for (int v = 0; v < VECTORS; v++)
                bt_store(chunk + v * BT_PAIRS,
                         bt_pair_product(
                             bt_load(lines.first + l * lines.stride + c * BT_CHUNK + v * BT_PAIRS),
                             factors[v]));
    }
}

static void multiply(double complex *line, const double complex *source, double complex factor,
                     int64_t chunks) {
    bt_pair_factor factors = bt_pair_factor_of(bt_repeat_pair(creal(factor), cimag(factor)), 1);
    for (int64_t i = 0; i < chunks * BT_CHUNK; i += BT_PAIRS)
        bt_store(line + i, bt_pair_product(bt_load(source + i), factors));
}

static void join_chords(double complex *line, const double complex *chords, double complex chord,
                        int64_t chunks) {
    bt_vector b = bt_repeat_pair(creal(chord), cimag(chord));
    bt_pair_factor factors = bt_pair_factor_of(b, 1);
    for (int64_t i = 0; i < chunks * BT_CHUNK; i += BT_PAIRS) {
        bt_vector a = bt_load(chords + i);
        bt_store(line + i, (bt_pair_product(a, factors) + b) + a);
    }
}

const bt_line_kernels BT_ISA_NAME(bt_lines) = {gather,     scatter,     to_tiles, from_tiles,
                                               twiddle_in, twiddle_out, multiply, join_chords};
