/* Where a Markov chain with complex weights leaves its transient states. Each pivot is the sum of
 * the ways out, and never a difference: Grassmann, Taksar and Heyman's device. */
#ifndef BT_KERNELS_LAYERS_CHAIN_H
#define BT_KERNELS_LAYERS_CHAIN_H

#include "kernels/layers/view.h"

/* A row for each state. Its columns are the rates to the states (its own is ignored), the total
 * rate out, and any others that are to be carried along, such as parts of that total. */
typedef struct {
    view matrix;
    int sink; /* the column that gets what a closed class traps */
} weighted_chain;

static void eliminate_state(weighted_chain chain, int state) {
    cell *row = row_of(chain.matrix, state);
    int leak = chain.matrix.rows;
    cell total = sum_of(row + state + 1, leak - state);
    real trapped = one_if_below(size_of(total), 0x1p-1000);
    total.re += trapped;
    /* Only a transform that diverges has a way out of negative weight. */
    total.im += (0 - one_if_below(total.re + 0.5 * size_of(total), 0)) * 0x1p1000 * 0x1p1000;
    row[leak].re += trapped;
    row[chain.sink].re += chain.sink == leak ? spread(0) : trapped;
    cell share = reciprocal(total);
    for (int j = state + 1; j < chain.matrix.columns; j++)
        row[j] = times(row[j], share);
}

/* `rows` no longer lead to `solved`, but to where those lead. */
static void substitute(view matrix, bt_span rows, bt_span solved) {
    view beyond = columns_from(matrix, solved.first + solved.count);
    add_product(rows_of(beyond, rows), block_of(matrix, rows, solved), rows_of(beyond, solved));
}

/* By halves, so that nearly all the work is in products. */
static void eliminate(weighted_chain chain, bt_span states) {
    if (states.count == 1)
        eliminate_state(chain, states.first);
    if (states.count <= 1)
        return;
    bt_span early = {states.first, states.count / 2};
    bt_span late = {early.first + early.count, states.count - early.count};
    eliminate(chain, early);
    substitute(chain.matrix, late, early);
    eliminate(chain, late);
    substitute(chain.matrix, early, late);
}

/* Replaces the rates out by the probabilities of leaving that way. Returns the carried columns,
 * of which `sink` is one, or -1 for none. */
static view absorb(view matrix, int sink) {
    eliminate((weighted_chain){matrix, matrix.rows + 1 + sink}, (bt_span){0, matrix.rows});
    return columns_from(matrix, matrix.rows + 1);
}

/* The level between two things that each send the process back across it. There is a row for each
 * moving state. */
typedef struct {
    const bt_states *states;
    view whole, leak, carried;
} layer_seam;

static layer_seam seam_in(cell *room, const bt_states *states, int carried) {
    int fewer = states->sides[BT_DOWN].first + states->sides[BT_UP].first;
    view whole = shaped(room, states->count, fewer + 1 + carried);
    return (layer_seam){states, whole, column_of(whole, fewer), columns_from(whole, fewer + 1)};
}

/* A state that crosses in direction d comes back by returns[d], or else leaks; the carried columns
 * say how. They become the probabilities of leaking so in the end. On the larger side, the first
 * `skipped` of them are zero. Only the smaller side needs an elimination. Where the
 * leaks are small differences of large numbers, they are better found as what the loops lack. */
static void solve_seam(layer_seam seam, const view returns[2], int skipped, int sink,
                       bool leaks_cancel) {
    const bt_span *sides = seam.states->sides;
    int small = sides[BT_UP].count < sides[BT_DOWN].count, large = !small;
    view loops = rows_of(seam.whole, sides[small]), others = rows_of(seam.carried, sides[large]);
    set_product(columns_of(loops, (bt_span){0, loops.rows}), returns[small], returns[large]);
    add_product(rows_of(seam.leak, sides[small]), returns[small], rows_of(seam.leak, sides[large]));
    for (int i = 0; leaks_cancel && i < loops.rows; i++)
        row_of(loops, i)[loops.rows] = minus(constant(1), sum_of(row_of(loops, i), loops.rows));
    add_product(columns_from(rows_of(seam.carried, sides[small]), skipped), returns[small],
                columns_from(others, skipped));
    add_product(others, returns[large], absorb(loops, sink));
}

#endif
