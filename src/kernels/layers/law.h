/* The law of the level, from the anchor. A stack on either side carries a column for each
 * threshold in it, and the seam at the anchor joins the two. */
#ifndef BT_KERNELS_LAYERS_LAW_H
#define BT_KERNELS_LAYERS_LAW_H

#include "kernels/layers/barrier.h"

typedef struct {
    layer_space space;
    layer_stack stacks[2];
    view barriers;
    view joined; /* from each phase, the columns of both stacks after `killed` */
    view here;   /* killed at rest on the anchor, by kind */
    view answer;
    real exponent; /* of the answer */
} law;

static law take_law(const bt_layer_problem *problem, int count, double largest_s, bt_arena *arena) {
    law made = {.space = take_space(problem, largest_s, count + 3, arena)};
    const layer_space *space = &made.space;
    int m = problem->walk->phases, n = space->states.count;
    for (int direction = BT_DOWN; direction <= BT_UP; direction++)
        made.stacks[direction] = take_stack(space, direction, count, arena);
    made.barriers = take_matrix(arena, n, layer_width(space, 0));
    made.joined = take_matrix(arena, m, layer_width(space, count + 3) - n);
    made.here = take_matrix(arena, m, space->kinds);
    made.answer = take_matrix(arena, m, space->kinds);
    return made;
}

static void build_stack(law *job, int direction) {
    const layer_space *space = &job->space;
    layer_stack *stack = &job->stacks[direction];
    stack->mark_count = find_places(space, stack);
    stack->layer.matrix.columns = layer_width(space, stack->mark_count);
    start_stack(space, stack);
    bool needs_more = true;
    for (int rung = 0; rung < stack->ladder.rungs; rung++)
        needs_more = double_layer(space, stack, rung, (view){0});
    bt_end_kind end = space->problem->ends[direction].kind;
    if (end == BT_OPEN) {
        /* A mark that was placed in the last rung has not shown yet whether it still grows. */
        double_to_the_end(space, stack, needs_more || stack->mark_count > 0);
        return;
    }
    lift_crossings(space, &stack->layer);
    fill_barrier(space, end, direction, job->barriers);
    close_stack(space, stack, solve_far_face(space, stack, stack->layer, job->barriers));
}

static bt_span joined_span(const law *job, int direction, bt_span columns) {
    int first = job->space.columns.killed + 1;
    int before = direction == BT_UP ? job->stacks[BT_DOWN].layer.matrix.columns - first : 0;
    return (bt_span){before + columns.first - first, columns.count};
}

static view joined_columns(const law *job, int direction, bt_span columns) {
    return columns_of(job->joined, joined_span(job, direction, columns));
}

/* On an absorbing barrier, a noisy phase has no other fate. */
static void absorb_at_anchor(const law *job, view moving) {
    for (int direction = BT_DOWN; direction <= BT_UP; direction++) {
        bt_end end = job->space.problem->ends[direction];
        bt_span barrier = joined_span(job, direction, job->space.columns.barrier);
        if (end.kind != BT_ABSORBING || end.distance > 0)
            continue;
        clear_noisy_states(&job->space, columns_of(moving, (bt_span){0, barrier.first}));
        clear_noisy_states(&job->space, columns_from(moving, barrier.first + barrier.count));
    }
}

static void add_term(law *job, view term, real exponent, double factor) {
    real both = larger(job->exponent, exponent);
    set_scaled(job->answer, job->answer, two_to_the(job->exponent - both));
    add_scaled(job->answer, term, factor * two_to_the(exponent - both));
    job->exponent = both;
}

static void add_barrier(law *job, int direction, double factor) {
    add_term(job, joined_columns(job, direction, job->space.columns.barrier),
             job->stacks[direction].layer.exponents[direction], factor);
}

static void add_waiting(law *job, int direction, double factor) {
    if (job->space.problem->ends[direction].kind == BT_REFLECTING)
        add_barrier(job, direction, factor);
}

static void add_stack(law *job, int direction) {
    add_term(job, joined_columns(job, direction, job->space.columns.inside), spread(0), 1);
    add_waiting(job, direction, 1);
}

/* `marks` counts those that earlier queries had in each stack. */
static void add_above(law *job, bt_query query, int marks[2]) {
    int direction = query.offset >= 0;
    if (direction == BT_DOWN) {
        add_stack(job, BT_UP);
        add_term(job, job->here, spread(0), 1);
    }
    if (bt_lies_in_stack(job->space.problem, query, direction)) {
        int mark = marks[direction]++;
        add_term(job, joined_columns(job, direction, mark_columns(&job->space, mark)),
                 job->stacks[direction].mark_exponents[mark], 1);
        if (direction == BT_UP)
            add_waiting(job, BT_UP, 1);
    } else if (direction == BT_DOWN) {
        add_stack(job, BT_DOWN);
    }
}

static void answer_query(law *job, bt_query query, int marks[2]) {
    int direction = query.kind == BT_AT_CEILING || query.kind == BT_RISE;
    bt_end end = job->space.problem->ends[direction];
    clear(job->answer);
    job->exponent = spread(-0x1p60);
    if (query.kind == BT_ABOVE) {
        add_above(job, query, marks);
    } else if (query.kind == BT_ALIVE) {
        add_above(job, (bt_query){BT_ALIVE, -INFINITY}, marks);
    } else if (query.kind == BT_RISE || query.kind == BT_FALL) {
        add_term(job, joined_columns(job, direction, (bt_span){job->space.columns.depth, 1}),
                 spread(0), 1);
        add_waiting(job, direction, end.distance);
    } else if (end.kind != BT_OPEN) {
        add_barrier(job, direction, 1);
        if (end.kind == BT_REFLECTING && end.distance == 0)
            add_term(job, job->here, spread(0), 1);
    }
}

static void solve_law(const bt_layer_problem *problem, cell s, double largest_s, void *work,
                      destination to) {
    bt_arena arena = {work, 0};
    law job = take_law(problem, problem->count, largest_s, &arena);
    const layer_space *space = &job.space;
    job.space.left_of_origin = any_above(spread(0), s.re);
    form_generator(space, s);
    build_stack(&job, BT_DOWN);
    build_stack(&job, BT_UP);
    view moving = solve_anchor(
        space, (view[]){job.stacks[BT_DOWN].layer.matrix, job.stacks[BT_UP].layer.matrix});
    job.joined.columns = moving.columns;
    absorb_at_anchor(&job, moving);
    spread_to_phases(space, moving, job.joined);
    clear(job.here);
    for (int i = 0; i < space->states.resting_count; i++)
        copy(rows_of(job.here, (bt_span){space->states.resting[i].phase, 1}),
             columns_from(rows_of(resumed(space), (bt_span){i, 1}), space->states.count));
    int marks[2] = {0, 0};
    for (int q = 0; q < problem->count; q++) {
        answer_query(&job, problem->queries[q], marks);
        store_answer(to, q, job.answer, job.exponent);
    }
}

#endif
