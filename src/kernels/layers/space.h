/* What one evaluation holds, and the generator in level from which it starts. */
#ifndef BT_KERNELS_LAYERS_SPACE_H
#define BT_KERNELS_LAYERS_SPACE_H

#include "kernels/layers/chain.h"

/* A layer has a row for each moving state that enters it. Its first columns are the states that
 * leave: through it if they have the row's direction, and else back. These columns follow. */
typedef struct {
    int killed;      /* or lost in any other way */
    bt_span inside;  /* killed inside, by kind */
    int depth;       /* the same, times the distance from the near face */
    bt_span barrier; /* at the barrier, by kind */
    int marks;       /* from here on, by kind for each query: killed above its place */
} layer_columns;

typedef struct {
    const bt_layer_problem *problem;
    bt_states states;
    int kinds;           /* of killing that are told apart: 1, or the phases */
    bool left_of_origin; /* killing is negative, so that crossings may grow past 1 */
    layer_columns columns;
    view resumption;      /* from each resting state: the moving state that follows, or killing */
    view generator;       /* per unit of level, to the moving states and then killing by kind */
    view step;            /* u' = A u away from the anchor; this is A times the first thickness */
    cell *room, *results; /* for a seam or the Pade approximant; for a product of a layer's size */
} layer_space;

static bool is_passage(const bt_layer_problem *problem) {
    return problem->queries[0].kind == BT_PASSAGE;
}

static int kind_of(const layer_space *space, int phase) {
    return space->problem->by_phase ? phase : 0;
}

static bt_span all_states(const layer_space *space) {
    return (bt_span){0, space->states.count};
}

static int layer_width(const layer_space *space, int marks) {
    return space->columns.marks + marks * space->kinds;
}

/* `marks` is the most that a stack has. */
static layer_space take_space(const bt_layer_problem *problem, double largest_s, int marks,
                              bt_arena *arena) {
    layer_space made = {.problem = problem, .states = bt_states_of(problem, largest_s, arena)};
    int n = made.states.count, resting = made.states.resting_count;
    int kinds = made.kinds = problem->by_phase ? problem->walk->phases : 1;
    made.columns =
        is_passage(problem)
            ? (layer_columns){.killed = n, .barrier = {n + 1, 1}, .marks = n + 2}
            : (layer_columns){
                  n, {n + 1, kinds}, n + 1 + kinds, {n + 2 + kinds, kinds}, n + 2 + 2 * kinds};
    int width = layer_width(&made, marks);
    made.resumption = take_matrix(arena, resting, resting + 1 + n + kinds);
    made.generator = take_matrix(arena, n, n + kinds);
    made.step = take_matrix(arena, n, n);
    made.room = take_matrix(arena, n, n + 2 * width).at;
    made.results = take_matrix(arena, n + resting, width + resting).at;
    return made;
}

/* The rates from a phase to the moving states, and then of its killing. */
static void fill_rates(const layer_space *space, int phase, cell s, double factor, cell *row) {
    const bt_walk *walk = space->problem->walk;
    const double *jumps = walk->jumps + (size_t)phase * walk->phases;
    int n = space->states.count;
    for (int j = 0; j < n; j++) {
        bt_state to = space->states.moving[j];
        row[j] = constant(factor * jumps[to.phase] * (to.partner < 0 ? 1 : 0.5));
    }
    memset(row + n, 0, space->kinds * sizeof(cell));
    row[n + kind_of(space, phase)] = scaled(s, spread(factor * walk->clock[phase]));
}

static void fill_rates_to_rest(const layer_space *space, int phase, double factor, cell *row) {
    const bt_walk *walk = space->problem->walk;
    for (int j = 0; j < space->states.resting_count; j++)
        row[j] = constant(
            factor * walk->jumps[(size_t)phase * walk->phases + space->states.resting[j].phase]);
}

static view resumed(const layer_space *space) {
    return columns_from(space->resumption, space->states.resting_count + 1);
}

static void censor_resting_states(const layer_space *space, cell s) {
    int resting = space->states.resting_count;
    for (int i = 0; i < resting; i++) {
        cell *row = row_of(space->resumption, i), *exits = row + resting + 1;
        fill_rates_to_rest(space, space->states.resting[i].phase, 1, row);
        fill_rates(space, space->states.resting[i].phase, s, 1, exits);
        row[resting] = sum_of(exits, space->generator.columns);
    }
    absorb(space->resumption, space->states.count);
}

static void form_generator(const layer_space *space, cell s) {
    const bt_states *states = &space->states;
    censor_resting_states(space, s);
    view to_rest = shaped(space->results, states->count, states->resting_count);
    for (int direction = BT_DOWN; direction <= BT_UP; direction++) {
        bt_span side = states->sides[direction];
        double lean = direction == BT_UP ? space->problem->lean : -space->problem->lean;
        for (int i = side.first; i < side.first + side.count; i++) {
            bt_state state = states->moving[i];
            double slowness = 1 / (state.speed * (1 + lean));
            cell *row = row_of(space->generator, i);
            fill_rates(space, state.phase, s, slowness, row);
            fill_rates_to_rest(space, state.phase, slowness, row_of(to_rest, i));
            if (state.partner >= 0)
                row[state.partner] =
                    minus(constant(state.flip * slowness),
                          scaled(row[states->count + kind_of(space, state.phase)], spread(0.5)));
        }
    }
    add_product(space->generator, to_rest, resumed(space));
    for (int i = 0; i < states->count; i++) {
        cell *row = row_of(space->generator, i);
        row[i] = constant(0);
        row[i] = minus(row[i], sum_of(row, space->generator.columns));
    }
}

/* From values in the moving states to values in the phases. What is killed before it moves is left
 * to the caller. */
static void spread_to_phases(const layer_space *space, view moving, view phases) {
    const bt_states *states = &space->states;
    view resting = shaped(space->results, states->resting_count, moving.columns);
    set_product(resting, columns_of(resumed(space), all_states(space)), moving);
    clear(phases);
    for (int i = 0; i < states->count; i++)
        add_scaled(rows_of(phases, (bt_span){states->moving[i].phase, 1}),
                   rows_of(moving, (bt_span){i, 1}),
                   spread(states->moving[i].partner < 0 ? 1 : 0.5));
    for (int i = 0; i < states->resting_count; i++)
        copy(rows_of(phases, (bt_span){states->resting[i].phase, 1}),
             rows_of(resting, (bt_span){i, 1}));
}

/* Where the answers at the nodes from `first` on go. */
typedef struct {
    bt_batch batch;
    double *exponents;
    int64_t first;
} destination;

static void store_answer(destination to, int query, view values, real exponent) {
    double complex *line = to.batch.values +
                           (int64_t)query * values.rows * values.columns * to.batch.stride +
                           to.first;
    for (int i = 0; i < values.rows; i++)
        for (int j = 0; j < values.columns; j++, line += to.batch.stride)
            store_cell(line, row_of(values, i)[j]);
    double lanes[NODES_AT_ONCE];
    memcpy(lanes, &exponent, sizeof lanes);
    for (int lane = 0; lane < NODES_AT_ONCE && to.first + lane < to.batch.count; lane++)
        to.exponents[query * to.batch.count + to.first + lane] = lanes[lane];
}

#endif
