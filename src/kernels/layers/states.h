/* The states that a model's phases become, and how thin its first layer must be.
 *
 * A noisy phase is a pair of an up and a down state, with the values u + l u' and u - l u' for a
 * short length l. The two flip into each other, and a jump to the phase lands in either. */
#ifndef BT_KERNELS_LAYERS_STATES_H
#define BT_KERNELS_LAYERS_STATES_H

#include "core/arena.h"
#include "kernels/layers/layers.h"

typedef struct {
    int first, count;
} bt_span;

typedef struct {
    int phase;
    int partner;  /* among the moving states; -1 unless noisy */
    double speed; /* 0 at rest */
    double flip;  /* the rate to the partner, but for half the killing */
} bt_state;

/* The moving states of the smaller side come first. */
typedef struct {
    int resting_count, count;
    bt_span sides[2]; /* by direction */
    bt_state *resting, *moving;
    double thickest; /* no first layer may be thicker */
} bt_states;

/* Takes the arrays from the arena; an arena without a base only counts. */
bt_states bt_states_of(const bt_layer_problem *problem, double largest_s, bt_arena *arena);

/* A stack is 2^rungs first layers. An open one has that many to cover its queries, and goes on. */
typedef struct {
    double thickness;
    int rungs;
} bt_ladder;

bt_ladder bt_ladder_for(const bt_layer_problem *problem, const bt_states *states, int direction);

/* Whether the query needs a place in the stack of this direction. */
bool bt_lies_in_stack(const bt_layer_problem *problem, bt_query query, int direction);

/* Whether a place, in first layers from the anchor, is in the far half of its layer of 2^(rung +
 * 1); and how far it is through its first layer. */
bool bt_in_far_half(bt_ladder ladder, double place, int rung);
double bt_share_of_layer(bt_ladder ladder, double place);

#endif
