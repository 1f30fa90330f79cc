/* The first layer of a stack. With the Pade approximant N / D of the exponential of its step,
 * D u(far) = N u(near) + sources. Solving that for the states that enter is a small Markov chain.
 */
#ifndef BT_KERNELS_LAYERS_FIRST_LAYER_H
#define BT_KERNELS_LAYERS_FIRST_LAYER_H

#include "kernels/layers/space.h"

/* The remainder of a Taylor series at the approximant's reach is then 3e-18. */
enum { SOURCE_TERMS = 18 };

/* A product by skipping zeros is the faster one where at most one entry in so many is not zero. */
enum { SPARSE_ONE_IN = 12 };

/* The transmissions of each side, and the entries of a mark from the near face, come with a binary
 * exponent, so that nothing underflows. */
typedef struct {
    view matrix;
    real exponents[2];
} level_layer;

typedef struct {
    int outward, inward; /* directions */
    bt_span out, in;
    bt_ladder ladder;
    level_layer layer;
    int mark_count, *mark_queries;
    double *places; /* of the marks, in first layers from the anchor */
    real *mark_exponents;
} layer_stack;

static bt_span mark_columns(const layer_space *space, int mark) {
    return (bt_span){layer_width(space, mark), space->kinds};
}

/* Birth-and-death generators and their powers are nearly all zeros. */
static void set_product_of_sparse(view product, view left, view right) {
    int64_t filled = 0, most = (int64_t)left.rows * left.columns / SPARSE_ONE_IN;
    for (int i = 0; i < left.rows && filled <= most; i++)
        for (int k = 0; k < left.columns; k++)
            filled += any_above(size_of(row_of(left, i)[k]), spread(0));
    if (filled > most) {
        set_product(product, left, right);
        return;
    }
    clear(product);
    for (int i = 0; i < left.rows; i++)
        for (int k = 0; k < left.columns; k++)
            if (any_above(size_of(row_of(left, i)[k]), spread(0)))
                add_product(rows_of(product, (bt_span){i, 1}),
                            block_of(left, (bt_span){i, 1}, (bt_span){k, 1}),
                            rows_of(right, (bt_span){k, 1}));
}

/* Rows of the generator, times the thickness, and with the sign that u' has away from the anchor.
 */
static void set_oriented(const layer_stack *stack, view target, view generator) {
    double thickness = stack->ladder.thickness;
    set_scaled(rows_of(target, stack->out), rows_of(generator, stack->out), spread(-thickness));
    set_scaled(rows_of(target, stack->in), rows_of(generator, stack->in), spread(thickness));
}

/* even = the even part of N, and odd = its odd part over the step. */
static void form_approximant(view step, view square, view fourth, view even, view odd) {
    static const double b[] = {1,         1 / 2.,     3 / 26.,     5 / 312.,
                               5 / 3432., 1 / 11440., 1 / 308880., 1 / 17297280.};
    set_product_of_sparse(square, step, step);
    set_product_of_sparse(fourth, square, square);
    set_product_of_sparse(odd, square, fourth);
    view parts[] = {even, odd};
    for (int part = 0; part < 2; part++) {
        set_scaled(parts[part], odd, spread(b[6 + part]));
        add_scaled(parts[part], fourth, spread(b[4 + part]));
        add_scaled(parts[part], square, spread(b[2 + part]));
        for (int i = 0; i < step.rows; i++)
            row_of(parts[part], i)[i].re += b[part];
    }
}

/* Killing at the share x of the layer enters as D exp((1 - x) step), which is integrated term by
 * term over the part of the layer that counts. `term` starts as D times the killing. */
static void add_sources(const layer_space *space, const layer_stack *stack, view term, view spare,
                        view sources) {
    double factorial = 1;
    for (int k = 1; k <= SOURCE_TERMS; k++) {
        factorial *= k;
        add_scaled(columns_of(sources, space->columns.inside), term, spread(1 / factorial));
        add_row_sums(column_of(sources, space->columns.depth), term,
                     spread(stack->ladder.thickness / (factorial * (k + 1))));
        for (int mark = 0; mark < stack->mark_count; mark++) {
            double log_beyond = k * log1p(-bt_share_of_layer(stack->ladder, stack->places[mark]));
            double above = stack->outward == BT_UP ? exp(log_beyond) : -expm1(log_beyond);
            add_scaled(columns_of(sources, mark_columns(space, mark)), term,
                       spread(above / factorial));
        }
        set_product(spare, space->step, term);
        copy(term, spare);
    }
}

/* The layer's matrix gets D, and after it the sources; `numerator` gets N. */
static void form_equations(const layer_space *space, const layer_stack *stack, view numerator) {
    int n = space->states.count;
    view matrix = stack->layer.matrix, even = columns_of(matrix, all_states(space));
    view square = shaped(space->room, n, n), odd = shaped(row_of(square, n), n, n);
    set_oriented(stack, space->step, columns_of(space->generator, all_states(space)));
    form_approximant(space->step, square, numerator, even, odd);

    view killing = shaped(space->room, n, space->kinds),
         term = shaped(row_of(killing, n), n, space->kinds);
    view lost = column_of(matrix, space->columns.killed);
    set_product_of_sparse(numerator, space->step, odd);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            cell even_part = row_of(even, i)[j], odd_part = row_of(numerator, i)[j];
            row_of(numerator, i)[j] = plus(even_part, odd_part);
            row_of(even, i)[j] = minus(even_part, odd_part);
        }
    /* The rows of the whole generator sum to zero, so all killing enters as (D - N) 1. */
    view total = shaped(space->room, n, 1);
    clear(total);
    add_row_sums(total, columns_from(space->generator, n), spread(2));
    set_oriented(stack, total, total);
    clear(columns_from(matrix, n));
    set_product(lost, odd, total);
    if (is_passage(space->problem))
        return;
    set_oriented(stack, killing, columns_from(space->generator, n));
    set_product(term, even, killing);
    add_sources(space, stack, term, killing, matrix);
}

static void start_stack(const layer_space *space, layer_stack *stack) {
    int n = space->states.count;
    view matrix = stack->layer.matrix, numerator = shaped(space->results, n, n);
    form_equations(space, stack, numerator);
    /* Unknown are the outward states at the near face and the inward ones at the far face. */
    view chain = shaped(space->room, n, n + 1 + matrix.columns), exits = columns_from(chain, n + 1);
    const bt_span sides[] = {stack->out, stack->in};
    for (int side = 0; side < 2; side++) {
        bt_span rows = sides[side];
        real sign = spread(side == 0 ? 1 : -1);
        set_scaled(block_of(chain, rows, stack->out), block_of(numerator, rows, stack->out), -sign);
        set_scaled(block_of(chain, rows, stack->in), block_of(matrix, rows, stack->in), sign);
        set_scaled(block_of(exits, rows, stack->out), block_of(matrix, rows, stack->out), sign);
        set_scaled(block_of(exits, rows, stack->in), block_of(numerator, rows, stack->in), -sign);
        set_scaled(columns_from(rows_of(exits, rows), n), columns_from(rows_of(matrix, rows), n),
                   -sign);
    }
    clear(column_of(chain, n));
    add_row_sums(column_of(chain, n), columns_of(exits, (bt_span){0, n + 1}), spread(1));
    copy(matrix, absorb(chain, space->columns.killed));
    stack->layer.exponents[BT_DOWN] = stack->layer.exponents[BT_UP] = spread(0);
    for (int mark = 0; mark < stack->mark_count; mark++)
        stack->mark_exponents[mark] = spread(0);
}

#endif
