#include "kernels/layers/states.h"

#include "core/routes.h"
#include <math.h>

/* Up to this norm the Pade approximant of degree 7 is exact to rounding: N. J. Higham, SIAM J.
 * Matrix Anal. Appl. 26 (2005). */
static const double pade_reach = 0.95;

/* Where one node on OpenBLAS overtook the lanes, on on-off sources; by kernel. */
static const int blas_from[] = {
    [BTEXP_KERNEL_PORTABLE] = 24, [BTEXP_KERNEL_AVX2] = 72, [BTEXP_KERNEL_AVX512] = 256};
static const int blas_for_one_from = 16;

int bt_moving_states(const bt_walk *walk) {
    int count = 0;
    for (int i = 0; i < walk->phases; i++)
        count += walk->variance[i] > 0 ? 2 : walk->rates[i] != 0;
    return count;
}

const bt_layer_kernels *bt_choose_layer_kernels(btexp_kernel kernel, const bt_walk *walk,
                                                bool one_node) {
    int least = one_node ? blas_for_one_from : blas_from[kernel];
    return bt_take_route(BT_ROUTE_BLAS, bt_moving_states(walk) >= least)
               ? &bt_layers_on_blas
               : BT_PICK_TABLE(bt_layers_in_lanes, kernel);
}

static bool moves(const bt_walk *walk, int phase, int direction) {
    return walk->variance[phase] > 0 || (direction == BT_UP ? 1 : -1) * walk->rates[phase] > 0;
}

/* Beside an absorbing barrier the two values of a noisy phase cancel, by their length over the gap.
 * A shorter length loses as much in the drift, where a lean measures it. And a stack acts as if it
 * were two lengths wider, which must not make it diverge before the whole does. */
static const double longest_over_gap = 0.25;

/* The least that is not zero, from where the level starts. */
static double gap_to_absorption(const bt_layer_problem *problem) {
    double least = INFINITY;
    for (int direction = BT_DOWN; direction <= BT_UP; direction++)
        for (int q = 0; problem->ends[direction].kind == BT_ABSORBING && q < problem->count; q++) {
            bt_query query = problem->queries[q];
            double gap = problem->ends[direction].distance -
                         (query.kind == BT_PASSAGE ? fabs(query.offset) : 0);
            least = gap > 0 ? fmin(least, fmax(gap, 0x1p-200)) : least;
        }
    return least;
}

/* Half the length at which a flip rate would reach zero, so that none is a small difference. A
 * length beyond the barriers' distance would make the values at them cancel. */
static double pair_length(const bt_layer_problem *problem, int phase, double largest_s) {
    const bt_walk *walk = problem->walk;
    double v = walk->variance[phase], c = fabs(walk->rates[phase]);
    double leaving = walk->outflow[phase] + walk->clock[phase] * largest_s;
    double length = v / (c + hypot(c, sqrt(2 * v) * sqrt(leaving))) / 2;
    const bt_end *ends = problem->ends;
    double width = problem->queries[0].kind == BT_PASSAGE
                       ? fmin(ends[BT_DOWN].distance, ends[BT_UP].distance)
                       : ends[BT_DOWN].distance + ends[BT_UP].distance;
    length =
        fmin(length, fmin(width, problem->thorough ? longest_over_gap * gap_to_absorption(problem)
                                                   : INFINITY));
    return isinf(length) ? 1 : length;
}

static bt_state moving_state(const bt_layer_problem *problem, int phase, int direction,
                             double largest_s) {
    const bt_walk *walk = problem->walk;
    bt_state state = {phase, -1, fabs(walk->rates[phase]), 0};
    if (walk->variance[phase] > 0) {
        double length = pair_length(problem, phase, largest_s);
        double along = direction == BT_UP ? walk->rates[phase] : -walk->rates[phase];
        state.speed = walk->variance[phase] / (2 * length);
        state.flip = (state.speed - along) / (2 * length) - walk->outflow[phase] / 2;
    }
    return state;
}

static double row_norm(const bt_walk *walk, bt_state state, double largest_s) {
    double killing = walk->clock[state.phase] * largest_s;
    return (2 * (walk->outflow[state.phase] + state.flip) + killing) / state.speed;
}

bt_states bt_states_of(const bt_layer_problem *problem, double largest_s, bt_arena *arena) {
    const bt_walk *walk = problem->walk;
    bt_states states = {0};
    for (int i = 0; i < walk->phases; i++)
        for (int direction = BT_DOWN; direction <= BT_UP; direction++)
            states.sides[direction].count += moves(walk, i, direction);
    int smaller = states.sides[BT_UP].count < states.sides[BT_DOWN].count;
    states.sides[!smaller].first = states.sides[smaller].count;
    states.count = states.sides[BT_DOWN].count + states.sides[BT_UP].count;
    states.resting = bt_arena_take(arena, walk->phases, sizeof(bt_state));
    states.moving = bt_arena_take(arena, states.count, sizeof(bt_state));

    int next[] = {states.sides[BT_DOWN].first, states.sides[BT_UP].first};
    double norm = 0;
    for (int i = 0; i < walk->phases; i++) {
        bool rests = !moves(walk, i, BT_DOWN) && !moves(walk, i, BT_UP);
        if (rests && arena->base)
            states.resting[states.resting_count] = (bt_state){i, -1, 0, 0};
        states.resting_count += rests;
        const int places[] = {next[BT_DOWN], next[BT_UP]};
        for (int direction = BT_DOWN; direction <= BT_UP; direction++) {
            if (!moves(walk, i, direction))
                continue;
            bt_state state = moving_state(problem, i, direction, largest_s);
            state.partner = walk->variance[i] > 0 ? places[!direction] : -1;
            norm = fmax(norm, row_norm(walk, state, largest_s));
            if (arena->base)
                states.moving[next[direction]++] = state;
        }
    }
    states.thickest = pade_reach / fmax(norm, 0x1p-400);
    return states;
}

bool bt_lies_in_stack(const bt_layer_problem *problem, bt_query query, int direction) {
    double distance = fabs(query.offset), end = problem->ends[direction].distance;
    if (query.kind == BT_PASSAGE)
        return direction == (signbit(query.offset) ? BT_DOWN : BT_UP);
    return query.kind == BT_ABOVE && (direction == BT_UP ? query.offset >= 0 && distance < end
                                                         : query.offset < 0 && distance <= end);
}

bt_ladder bt_ladder_for(const bt_layer_problem *problem, const bt_states *states, int direction) {
    bt_end end = problem->ends[direction];
    double width = end.kind == BT_OPEN ? 0 : end.distance;
    for (int q = 0; end.kind == BT_OPEN && q < problem->count; q++)
        if (bt_lies_in_stack(problem, problem->queries[q], direction))
            width = fmax(width, fabs(problem->queries[q].offset));
    int rungs = width < states->thickest ? 0 : ilogb(width / states->thickest) + 1;
    return (bt_ladder){end.kind == BT_OPEN ? states->thickest : ldexp(width, -rungs), rungs};
}

static bool is_far_face(bt_ladder ladder, double place) {
    return place >= ldexp(1, ladder.rungs);
}

bool bt_in_far_half(bt_ladder ladder, double place, int rung) {
    double halves = ldexp(place, -rung - 1);
    return rung < ladder.rungs && (is_far_face(ladder, place) || halves - floor(halves) >= 0.5);
}

double bt_share_of_layer(bt_ladder ladder, double place) {
    return is_far_face(ladder, place) ? 1 : place - floor(place);
}
