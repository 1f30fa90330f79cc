/* Stacking a layer on itself. */
#ifndef BT_KERNELS_LAYERS_DOUBLING_H
#define BT_KERNELS_LAYERS_DOUBLING_H

#include "kernels/layers/first_layer.h"

/* Enough to double the smallest double up to the largest. */
enum { MOST_DOUBLINGS = 2200 };

/* What further doubling could add is left out below this power of two: beside a probability of 1,
 * or beside each entry. */
static const double negligible_exponent = -56, negligible_share = 0x1p-60;

static view transmission(const layer_space *space, level_layer layer, int direction) {
    bt_span side = space->states.sides[direction];
    return block_of(layer.matrix, side, side);
}

/* Crossings above this power of two are balanced by negative killing, and the sum of the two has
 * lost digits. */
static bool has_grown(const layer_space *space, level_layer layer) {
    const double largest_exponent = 3;
    return space->left_of_origin &&
           any_above(larger(layer.exponents[BT_DOWN], layer.exponents[BT_UP]),
                     spread(largest_exponent));
}

static view reflection(const layer_space *space, view matrix, int direction) {
    return block_of(matrix, space->states.sides[direction], space->states.sides[!direction]);
}

/* The seam's rows of this direction enter the layer. */
static void enter_layer(const layer_space *space, level_layer layer, int direction,
                        layer_seam seam) {
    bt_span side = space->states.sides[direction];
    view rows = rows_of(layer.matrix, side), leak = rows_of(seam.leak, side);
    copy(rows_of(seam.carried, side), rows);
    clear(reflection(space, seam.carried, direction));
    copy(leak, column_of(rows, space->columns.killed));
    add_row_sums(leak, transmission(space, layer, direction),
                 two_to_the(layer.exponents[direction]));
}

/* A mark lies in one half. The other half is wholly above it, or wholly below. */
static void fill_other_half(const layer_space *space, const layer_stack *stack, bool is_far,
                            view rows, bt_span mark) {
    if (is_far == (stack->outward == BT_UP))
        copy(columns_of(rows, mark), columns_of(rows, space->columns.inside));
    else
        clear(columns_of(rows, mark));
}

/* Turns the rows that enter the far half, or the near one, into those of that half of two. */
static void place_half(const layer_space *space, const layer_stack *stack, int rung, bool is_far,
                       view rows) {
    if (is_passage(space->problem))
        return;
    if (is_far)
        add_scaled(column_of(rows, space->columns.depth), column_of(rows, space->columns.killed),
                   spread(ldexp(stack->ladder.thickness, rung)));
    for (int mark = 0; mark < stack->mark_count; mark++)
        if (bt_in_far_half(stack->ladder, stack->places[mark], rung) != is_far)
            fill_other_half(space, stack, is_far, rows, mark_columns(space, mark));
}

/* target += factor increment. Returns whether that mattered to any entry. */
static bool grow(view target, view increment, real factor) {
    real excess = spread(0);
    for (int i = 0; i < target.rows; i++) {
        cell *to = row_of(target, i);
        const cell *from = row_of(increment, i);
        for (int j = 0; j < target.columns; j++) {
            cell more = scaled(from[j], factor);
            to[j] = plus(to[j], more);
            excess = larger(excess, size_of(more) - negligible_share * size_of(to[j]));
        }
    }
    return any_above(excess, spread(0));
}

/* `crossed` is what follows on crossing the first half in this direction, at the scale of the
 * seam's sources. Those of a mark in the far half have its exponent. */
static bool grow_marks(const layer_space *space, layer_stack *stack, int rung, int direction,
                       view crossed) {
    bool growing = false, scaled_marks = stack->outward == BT_UP;
    view rows = rows_of(stack->layer.matrix, space->states.sides[direction]);
    for (int mark = 0; mark < stack->mark_count; mark++) {
        view target = columns_of(rows, mark_columns(space, mark));
        view more = columns_of(crossed, mark_columns(space, mark));
        real exponent = stack->layer.exponents[direction], *own = &stack->mark_exponents[mark];
        bool is_far = bt_in_far_half(stack->ladder, stack->places[mark], rung);
        if (direction == stack->inward)
            add_scaled(target, more, two_to_the(is_far ? exponent + *own : exponent));
        else if (is_far && scaled_marks)
            *own += exponent + normalise(target, more);
        else
            growing |= grow(target, more, two_to_the(exponent - *own));
    }
    return growing;
}

/* An error in a row's sum would double at each rung, and so swamp the slow states. */
static void restore_row_sums(const layer_space *space, level_layer layer, int direction) {
    bt_span side = space->states.sides[direction], other = space->states.sides[!direction];
    real weight = two_to_the(layer.exponents[direction]);
    for (int i = side.first; i < side.first + side.count; i++) {
        cell *row = row_of(layer.matrix, i);
        cell total = plus(plus(row[space->columns.killed], sum_of(row + other.first, other.count)),
                          scaled(sum_of(row + side.first, side.count), weight));
        cell share = minus(constant(2), total); /* 1 / total, as that is nearly 1 */
        for (int j = 0; j < layer.matrix.columns; j++)
            row[j] = times(row[j], share);
    }
}

/* Returns whether anything that enters from the near face still grows. */
static bool cross_first_half(const layer_space *space, layer_stack *stack, int rung, int direction,
                             layer_seam middle, real *new_exponent) {
    level_layer *layer = &stack->layer;
    bt_span side = space->states.sides[direction], other = space->states.sides[!direction];
    bt_span totals = {space->columns.killed, space->columns.marks - space->columns.killed};
    view rows = rows_of(layer->matrix, side),
         crossed = shaped(space->results, rows.rows, rows.columns);
    real own = layer->exponents[direction];
    set_product(crossed, transmission(space, *layer, direction), rows_of(middle.carried, side));
    place_half(space, stack, rung, direction == stack->inward, rows);
    bool returns_grow = grow(columns_of(rows, other), columns_of(crossed, other),
                             two_to_the(own + layer->exponents[!direction]));
    bool totals_grow = grow(columns_of(rows, totals), columns_of(crossed, totals), two_to_the(own));
    bool marks_grow = grow_marks(space, stack, rung, direction, crossed);
    *new_exponent = 2 * own + normalise(columns_of(rows, side), columns_of(crossed, side));
    /* Left of the origin, only what lies above a threshold is asked for; the rest may diverge. */
    bool totals_count =
        !is_passage(space->problem) && !(space->left_of_origin && stack->outward == BT_DOWN);
    return returns_grow || marks_grow || (totals_grow && totals_count);
}

/* From 2^rung first layers to twice as many. `kept`, unless it is empty, gets the seam's columns of
 * the states. Returns whether an open stack would need another rung. */
static bool double_layer(const layer_space *space, layer_stack *stack, int rung, view kept) {
    level_layer *layer = &stack->layer;
    layer_seam middle = seam_in(space->room, &space->states, layer->matrix.columns);
    view returns[2];
    for (int direction = BT_DOWN; direction <= BT_UP; direction++) {
        enter_layer(space, *layer, direction, middle);
        place_half(space, stack, rung, direction == stack->outward,
                   rows_of(middle.carried, space->states.sides[direction]));
        returns[direction] = reflection(space, layer->matrix, direction);
    }
    solve_seam(middle, returns, stack->out.first + stack->in.first, space->columns.killed,
               has_grown(space, *layer));
    copy(kept, middle.carried);

    real exponents[2], before = layer->exponents[stack->outward];
    cross_first_half(space, stack, rung, stack->inward, middle, &exponents[stack->inward]);
    bool growing =
        cross_first_half(space, stack, rung, stack->outward, middle, &exponents[stack->outward]);
    for (int direction = BT_DOWN; direction <= BT_UP; direction++) {
        layer->exponents[direction] = exponents[direction];
    }
    for (int direction = BT_DOWN; direction <= BT_UP && !has_grown(space, *layer); direction++)
        restore_row_sums(space, *layer, direction);
    /* All that is missing has crossed the layer and, for a passage, must cross back. Loops at the
     * far face multiply it about as much as they did the last transmission. */
    real loops = larger(spread(0), exponents[stack->outward] - 2 * before);
    real missing = exponents[stack->outward] + loops;
    if (is_passage(space->problem))
        missing += exponents[stack->inward];
    return growing && (space->problem->thorough || any_above(missing, spread(negligible_exponent)));
}

/* From the rung that covers the queries. The returns are then those of the half line. What still
 * crosses is lost to a passage. For the law of the level it is a remnant, which would outweigh a
 * faint killing. */
static void double_to_the_end(const layer_space *space, layer_stack *stack, bool needs_more) {
    for (int rung = stack->ladder.rungs; needs_more && rung < MOST_DOUBLINGS; rung++)
        needs_more = double_layer(space, stack, rung, (view){0});
    view rows = rows_of(stack->layer.matrix, stack->out);
    if (is_passage(space->problem))
        add_row_sums(column_of(rows, space->columns.killed),
                     transmission(space, stack->layer, stack->outward),
                     two_to_the(stack->layer.exponents[stack->outward]));
}

#endif
