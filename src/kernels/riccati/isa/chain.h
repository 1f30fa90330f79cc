/* Small Markov chains with complex weights, one in each lane. A row ends with its killing, so that
 * diagonals are sums and never differences (Grassmann, Taksar and Heyman's device). */
#ifndef BT_KERNELS_RICCATI_ISA_CHAIN_H
#define BT_KERNELS_RICCATI_ISA_CHAIN_H

#include "kernels/isa/vector_math.h"

/* The up or the down phases, numbered among those that move. */
typedef struct {
    int first, end;
} chain_side;

/* Each matrix has a row for each moving phase, and `width` = size + 1 columns. */
typedef struct {
    int size, width;
    chain_side up, down;
    bt_cvector *resting;   /* from each zero-rate phase, the phase in which motion resumes */
    bt_cvector *detours;   /* the part of G that leads through zero-rate phases */
    bt_cvector *generator; /* G, in level rather than time */
    bt_cvector *layer;     /* Psi and Psi_hat, off the diagonal blocks */
    bt_cvector *spare;     /* three matrices */
} chain_space;

BT_INLINE bool chain_holds(chain_side side, int phase) {
    return phase >= side.first && phase < side.end;
}

BT_INLINE chain_side chain_side_of(const chain_space *space, int phase) {
    return phase < space->up.end ? space->up : space->down;
}

BT_INLINE chain_side chain_other_side(const chain_space *space, int phase) {
    return phase < space->up.end ? space->down : space->up;
}

BT_INLINE bt_cvector chain_real(double x) {
    return (bt_cvector){bt_splat(x), bt_splat(0)};
}

/* Between |a| and 1.42 |a|. */
BT_INLINE bt_vector chain_size(bt_cvector a) {
    return bt_abs(a.re) + bt_abs(a.im);
}

BT_INLINE bt_cvector chain_reciprocal(bt_cvector a) {
    bt_vector scale = 1 / chain_size(a);
    a = bt_scaled(a, scale);
    return bt_scaled((bt_cvector){a.re, -a.im}, scale / (a.re * a.re + a.im * a.im));
}

BT_INLINE bt_cvector chain_sum(const bt_cvector *row, int first, int end) {
    bt_cvector sum = chain_real(0);
    for (int j = first; j < end; j++)
        sum = bt_plus(sum, row[j]);
    return sum;
}

/* sum + the inner product, over `side`, of a row and a column whose entries are `step` apart. */
BT_INLINE bt_cvector chain_dot(bt_cvector sum, const bt_cvector *row, const bt_cvector *column,
                               int step, chain_side side) {
    for (int k = side.first; k < side.end; k++)
        sum = bt_add_product(sum, row[k], column[k * step]);
    return sum;
}

/* product = a row times a matrix of `width` columns. Four sums at once hide each other's latency.
 */
BT_INLINE void chain_row_times(const bt_cvector *row, const bt_cvector *matrix, int step,
                               chain_side side, int width, bt_cvector *product) {
    int j = 0;
    for (; j + 4 <= width; j += 4) {
        bt_cvector sums[4] = {0};
        for (int k = side.first; k < side.end; k++) {
            BT_UNROLLED
            for (int c = 0; c < 4; c++)
                sums[c] = bt_add_product(sums[c], row[k], matrix[k * step + j + c]);
        }
        BT_UNROLLED
        for (int c = 0; c < 4; c++)
            product[j + c] = sums[c];
    }
    for (; j < width; j++)
        product[j] = chain_dot(chain_real(0), row, matrix + j, step, side);
}

/* Sets the diagonal entry of row i so that the row sums to zero. */
BT_INLINE void chain_balance(bt_cvector *row, int i, int width) {
    row[i] = chain_real(0);
    row[i] = bt_minus(row[i], chain_sum(row, 0, width));
}

/* Rows hold the rates to `states` transient states (the diagonal is ignored) and then to exits.
 * Replaces the latter by the probabilities of leaving through each. */
static void chain_absorb(bt_cvector *chain, int states, int width) {
    const double least_exit_rate = 0x1p-1000; /* its reciprocal is still finite */
    for (int k = 0; k < states; k++) {
        bt_cvector *row = chain + k * width, total = chain_sum(row, k + 1, width);
        /* A closed class that nothing kills never reaches an exit either. */
        bt_vector trapped = bt_keep((bt_mask)(chain_size(total) < least_exit_rate), bt_splat(1));
        total.re += trapped;
        row[width - 1].re += trapped;
        bt_cvector share = chain_reciprocal(total);
        /* The first rows of a seam lead to only a stretch of the columns. */
        int first = k + 1;
        while (first < width && !bt_any((bt_mask)(chain_size(row[first]) != 0)))
            first++;
        for (int j = first; j < width; j++)
            row[j] = bt_times(row[j], share);
        for (int i = 0; i < states; i++) {
            bt_cvector *other = chain + i * width, rate = other[k];
            if (i == k || !bt_any((bt_mask)(chain_size(rate) != 0)))
                continue;
            for (int j = first; j < width; j++)
                other[j] = bt_add_product(other[j], rate, row[j]);
        }
    }
}

#endif
