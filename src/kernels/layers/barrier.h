/* Closing a stack with its barrier. */
#ifndef BT_KERNELS_LAYERS_BARRIER_H
#define BT_KERNELS_LAYERS_BARRIER_H

#include "kernels/layers/doubling.h"

/* For ever, a crossing is taken to be at least this likely, as a power of two, where its only rival
 * is a return. Far below any entry's rounding, and far above the killing that stands for none. */
static const double least_crossing_exponent = -300;

static layer_stack take_stack(const layer_space *space, int direction, int marks, bt_arena *arena) {
    const bt_states *states = &space->states;
    layer_stack made = {direction, !direction, states->sides[direction], states->sides[!direction],
                        .ladder = bt_ladder_for(space->problem, states, direction)};
    made.layer.matrix = take_matrix(arena, states->count, layer_width(space, marks));
    made.mark_queries = bt_arena_take(arena, space->problem->count, sizeof(int));
    made.places = bt_arena_take(arena, space->problem->count, sizeof(double));
    made.mark_exponents = bt_arena_take(arena, space->problem->count, sizeof(real));
    return made;
}

/* Finds the queries that lie in the stack, and returns how many there are. */
static int find_places(const layer_space *space, const layer_stack *stack) {
    const bt_layer_problem *problem = space->problem;
    int count = 0;
    for (int q = 0; q < problem->count; q++)
        if (bt_lies_in_stack(problem, problem->queries[q], stack->outward)) {
            double distance = fabs(problem->queries[q].offset);
            stack->mark_queries[count] = q;
            stack->places[count++] = distance > 0 ? distance / stack->ladder.thickness : 0;
        }
    return count;
}

/* u = 0 in a noisy phase makes the values of its two states opposite. */
static void fill_absorption(const layer_space *space, int direction, view rows) {
    bt_span side = space->states.sides[direction];
    for (int i = 0; i < side.count; i++) {
        int partner = space->states.moving[side.first + i].partner;
        cell *row = row_of(rows, i);
        row[space->columns.killed] = row[space->columns.barrier.first] =
            constant(partner < 0 ? 1 : 2);
        if (partner >= 0)
            row[partner] = constant(-1);
    }
}

/* The mean of the two would leave their rounding, where the value is known. */
static void clear_noisy_states(const layer_space *space, view values) {
    for (int i = 0; i < space->states.count; i++)
        if (space->states.moving[i].partner >= 0)
            clear(rows_of(values, (bt_span){i, 1}));
}

/* The level waits, and the phase moves on, until it points back. A noisy one does so at once. */
static void fill_waiting(const layer_space *space, int direction, view rows) {
    bt_span side = space->states.sides[direction], back = space->states.sides[!direction];
    view rates = rows_of(space->generator, side);
    view chain = shaped(space->room, side.count, side.count + 1 + back.count + space->kinds);
    view exits = columns_from(chain, side.count + 1), leak = column_of(chain, side.count);
    copy(columns_of(chain, (bt_span){0, side.count}), columns_of(rates, side));
    copy(columns_of(exits, (bt_span){0, back.count}), columns_of(rates, back));
    copy(columns_from(exits, back.count), columns_from(rates, space->states.count));
    for (int i = 0; i < side.count; i++) {
        int partner = space->states.moving[side.first + i].partner;
        if (partner >= 0) {
            clear(rows_of(chain, (bt_span){i, 1}));
            row_of(exits, i)[partner - back.first] = constant(1);
        }
    }
    clear(leak);
    add_row_sums(leak, exits, spread(1));
    absorb(chain, back.count);
    copy(columns_of(rows, back), columns_of(exits, (bt_span){0, back.count}));
    copy(columns_of(rows, space->columns.barrier), columns_from(exits, back.count));
    add_row_sums(column_of(rows, space->columns.killed), columns_from(exits, back.count),
                 spread(1));
}

/* The rows of this direction in `matrix`, which has a layer's columns up to the marks, become what
 * happens on meeting such a barrier. */
static void fill_barrier(const layer_space *space, bt_end_kind kind, int direction, view matrix) {
    view rows = rows_of(matrix, space->states.sides[direction]);
    clear(rows);
    (kind == BT_ABSORBING ? fill_absorption : fill_waiting)(space, direction, rows);
}

/* Between a reflecting and an absorbing barrier, the process goes on trying until it crosses. */
static void lift_crossings(const layer_space *space, level_layer *layer) {
    const bt_end *ends = space->problem->ends;
    bool reflects = ends[BT_DOWN].kind == BT_REFLECTING || ends[BT_UP].kind == BT_REFLECTING;
    bool absorbs = ends[BT_DOWN].kind == BT_ABSORBING || ends[BT_UP].kind == BT_ABSORBING;
    if (space->problem->forever && reflects && (absorbs || is_passage(space->problem)))
        for (int direction = BT_DOWN; direction <= BT_UP; direction++)
            layer->exponents[direction] =
                larger(layer->exponents[direction], spread(least_crossing_exponent));
}

/* The seam at the far face of a layer, beyond which the outward rows of `beyond` apply. */
static layer_seam solve_far_face(const layer_space *space, const layer_stack *stack,
                                 level_layer layer, view beyond) {
    layer_seam face = seam_in(space->room, &space->states, layer.matrix.columns);
    view outward = rows_of(face.carried, stack->out), rows = rows_of(beyond, stack->out),
         returns[2];
    enter_layer(space, layer, stack->inward, face);
    clear(outward);
    bt_span totals = {space->columns.killed, space->columns.marks - space->columns.killed};
    copy(columns_of(outward, totals), columns_of(rows, totals));
    copy(rows_of(face.leak, stack->out), column_of(rows, space->columns.killed));
    returns[stack->inward] = reflection(space, layer.matrix, stack->inward);
    returns[stack->outward] = reflection(space, beyond, stack->outward);
    solve_seam(face, returns, 0, space->columns.killed, has_grown(space, layer));
    return face;
}

/* The layer's outward rows become those of the whole stack. The barrier's columns are left with the
 * exponent of the outward transmission. */
static void close_stack(const layer_space *space, layer_stack *stack, layer_seam face) {
    level_layer layer = stack->layer;
    view rows = rows_of(layer.matrix, stack->out),
         crossed = shaped(space->results, rows.rows, rows.columns);
    real exponent = layer.exponents[stack->outward];
    set_product(crossed, transmission(space, layer, stack->outward),
                rows_of(face.carried, stack->out));
    add_scaled(columns_of(rows, stack->in), columns_of(crossed, stack->in),
               two_to_the(exponent + layer.exponents[stack->inward]));
    bt_span totals = {space->columns.killed, space->columns.barrier.first - space->columns.killed};
    add_scaled(columns_of(rows, totals), columns_of(crossed, totals), two_to_the(exponent));
    copy(columns_of(rows, space->columns.barrier), columns_of(crossed, space->columns.barrier));
    for (int mark = 0; mark < stack->mark_count; mark++)
        add_scaled(columns_of(rows, mark_columns(space, mark)),
                   columns_of(crossed, mark_columns(space, mark)),
                   two_to_the(exponent - stack->mark_exponents[mark]));
}

/* The seam at the anchor, between the rows of each direction in its matrix. Their columns after
 * `killed` are carried, those of the downward ones first. */
static view solve_anchor(const layer_space *space, const view matrices[2]) {
    int first = space->columns.killed + 1;
    int widths[] = {matrices[BT_DOWN].columns - first, matrices[BT_UP].columns - first};
    layer_seam anchor = seam_in(space->room, &space->states, widths[BT_DOWN] + widths[BT_UP]);
    view returns[2];
    clear(anchor.carried);
    for (int direction = BT_DOWN; direction <= BT_UP; direction++) {
        bt_span side = space->states.sides[direction];
        view rows = rows_of(matrices[direction], side);
        bt_span own = {direction == BT_UP ? widths[BT_DOWN] : 0, widths[direction]};
        copy(block_of(anchor.carried, side, own), columns_from(rows, first));
        copy(rows_of(anchor.leak, side), column_of(rows, space->columns.killed));
        returns[direction] = reflection(space, matrices[direction], direction);
    }
    solve_seam(anchor, returns, 0, -1, space->left_of_origin);
    return anchor.carried;
}

#endif
