/* First passages to the anchor. The seams of the stack are kept on the way up, and each level is
 * then found by halving: the values at a layer's faces give those at its middle. */
#ifndef BT_KERNELS_LAYERS_PASSAGE_H
#define BT_KERNELS_LAYERS_PASSAGE_H

#include "kernels/layers/barrier.h"

/* Over at most half of a first layer, the remainder is 2e-17. */
enum { SHIFT_DEGREE = 14 };

typedef struct {
    layer_space space;
    layer_stack stack;
    cell *seams;          /* the first layer, then the seam of each rung */
    real *rung_exponents; /* of the two transmissions at each */
    level_layer cover;    /* the rung that holds every level */
    view barriers;
    /* A column for each level. Its outward rows are the values at the far face of the layer that
     * holds it, and its inward rows those at the near face. */
    view faces, weighted, middle, answers;
    real *far_exponents, *near_exponents;
} descent;

static descent take_descent(const bt_layer_problem *problem, int count, double largest_s,
                            int direction, bt_arena *arena) {
    descent made = {.space = take_space(problem, largest_s, count, arena)};
    int n = made.space.states.count, width = layer_width(&made.space, 0);
    made.stack = take_stack(&made.space, direction, 0, arena);
    int kept = made.stack.ladder.rungs + 1;
    made.seams = bt_arena_take(arena, (int64_t)kept * n * (n | 1), sizeof(cell));
    made.rung_exponents = bt_arena_take(arena, 2 * kept, sizeof(real));
    made.cover.matrix = take_matrix(arena, n, width);
    made.barriers = take_matrix(arena, n, width);
    made.faces = take_matrix(arena, n, count);
    made.weighted = take_matrix(arena, n, count);
    made.middle = take_matrix(arena, n, count);
    made.answers = take_matrix(arena, problem->walk->phases, count);
    made.far_exponents = bt_arena_take(arena, count, sizeof(real));
    made.near_exponents = bt_arena_take(arena, count, sizeof(real));
    return made;
}

static view kept_seam(const descent *job, int index) {
    int n = job->space.states.count;
    return shaped(job->seams + (size_t)index * n * (n | 1), n, n);
}

/* Returns the matrix whose outward rows apply beyond the cover. */
static view climb(descent *job) {
    const layer_space *space = &job->space;
    layer_stack *stack = &job->stack;
    start_stack(space, stack);
    copy(kept_seam(job, 0), stack->layer.matrix);
    bool needs_more = true;
    for (int rung = 0; rung < stack->ladder.rungs; rung++) {
        memcpy(job->rung_exponents + 2 * rung, stack->layer.exponents,
               sizeof stack->layer.exponents);
        needs_more = double_layer(space, stack, rung, kept_seam(job, rung + 1));
    }
    lift_crossings(space, &stack->layer);
    copy(job->cover.matrix, stack->layer.matrix);
    memcpy(job->cover.exponents, stack->layer.exponents, sizeof job->cover.exponents);
    bt_end_kind end = space->problem->ends[stack->outward].kind;
    if (end == BT_OPEN) {
        double_to_the_end(space, stack, needs_more);
        return stack->layer.matrix;
    }
    fill_barrier(space, end, stack->outward, job->barriers);
    return job->barriers;
}

static bool has_noise(const layer_space *space) {
    for (int i = 0; i < space->states.count; i++)
        if (space->states.moving[i].partner >= 0)
            return true;
    return false;
}

/* Only the mean of a noisy phase's two states is 1 at the anchor. */
static void find_near_values(descent *job, view near) {
    const layer_space *space = &job->space;
    layer_stack *stack = &job->stack;
    for (int i = 0; i < near.rows; i++)
        *row_of(near, i) = constant(1);
    if (!has_noise(space))
        return;
    if (space->problem->ends[stack->outward].kind != BT_OPEN)
        close_stack(space, stack, solve_far_face(space, stack, stack->layer, job->barriers));
    view matrices[2];
    fill_barrier(space, BT_ABSORBING, stack->inward, job->barriers);
    matrices[stack->inward] = job->barriers;
    matrices[stack->outward] = stack->layer.matrix;
    copy(near, block_of(solve_anchor(space, matrices), stack->in, (bt_span){stack->inward, 1}));
}

static void start_faces(descent *job, view beyond) {
    const layer_stack *stack = &job->stack;
    view first = column_of(job->faces, 0), far = rows_of(first, stack->out);
    find_near_values(job, rows_of(first, stack->in));
    layer_seam face = solve_far_face(&job->space, stack, job->cover, beyond);
    set_product(far, block_of(face.carried, stack->out, stack->in), rows_of(first, stack->in));
    real exponent = job->cover.exponents[stack->inward] + normalise(far, far);
    for (int level = 0; level < job->faces.columns; level++) {
        copy(column_of(job->faces, level), first);
        job->far_exponents[level] = exponent;
        job->near_exponents[level] = spread(0);
    }
}

/* Brings both faces of a level to one exponent, which it returns, after they have crossed layers
 * whose transmissions have these. */
static real weigh_faces(const descent *job, int level, const real *crossing) {
    const layer_stack *stack = &job->stack;
    real far = job->far_exponents[level] + crossing[stack->outward];
    real near = job->near_exponents[level] + crossing[stack->inward], both = larger(far, near);
    view from = column_of(job->faces, level), to = column_of(job->weighted, level);
    set_scaled(rows_of(to, stack->out), rows_of(from, stack->out), two_to_the(far - both));
    set_scaled(rows_of(to, stack->in), rows_of(from, stack->in), two_to_the(near - both));
    return both;
}

static void halve(const descent *job, int rung) {
    const layer_stack *stack = &job->stack;
    for (int level = 0; level < job->faces.columns; level++)
        stack->mark_exponents[level] = weigh_faces(job, level, job->rung_exponents + 2 * rung);
    set_product(job->middle, kept_seam(job, rung + 1), job->weighted);
    for (int level = 0; level < job->faces.columns; level++) {
        bool is_far = bt_in_far_half(stack->ladder, stack->places[level], rung);
        bt_span rows = is_far ? stack->in : stack->out, column = {level, 1};
        (is_far ? job->near_exponents : job->far_exponents)[level] =
            stack->mark_exponents[level] +
            normalise(block_of(job->faces, rows, column), block_of(job->middle, rows, column));
    }
}

/* Within a first layer, a Taylor series leads from the nearer face. Leaves the values in `middle`.
 */
static void shift_from_faces(const descent *job) {
    const layer_stack *stack = &job->stack;
    const real unscaled[] = {spread(0), spread(0)};
    for (int level = 0; level < job->faces.columns; level++)
        stack->mark_exponents[level] = weigh_faces(job, level, unscaled);
    set_product(job->faces, kept_seam(job, 0), job->weighted);
    for (int level = 0; level < job->faces.columns; level++) {
        double share = bt_share_of_layer(stack->ladder, stack->places[level]);
        bt_span given = share > 0.5 ? stack->out : stack->in, column = {level, 1};
        copy(block_of(job->faces, given, column), block_of(job->weighted, given, column));
    }
    copy(job->middle, job->faces);
    for (int degree = SHIFT_DEGREE; degree > 0; degree--) {
        set_product(job->weighted, job->space.step, job->middle);
        copy(job->middle, job->faces);
        for (int level = 0; level < job->faces.columns; level++) {
            double share = bt_share_of_layer(stack->ladder, stack->places[level]);
            add_scaled(column_of(job->middle, level), column_of(job->weighted, level),
                       spread((share > 0.5 ? share - 1 : share) / degree));
        }
    }
}

static void solve_passages(const bt_layer_problem *problem, cell s, double largest_s, void *work,
                           destination to) {
    for (int direction = BT_DOWN; direction <= BT_UP; direction++) {
        bt_arena arena = {work, 0};
        descent job = take_descent(problem, problem->count, largest_s, direction, &arena);
        int levels = find_places(&job.space, &job.stack);
        if (levels == 0)
            continue;
        job.faces.columns = job.weighted.columns = job.middle.columns = job.answers.columns =
            levels;
        form_generator(&job.space, s);
        start_faces(&job, climb(&job));
        for (int rung = job.stack.ladder.rungs - 1; rung >= 0; rung--)
            halve(&job, rung);
        shift_from_faces(&job);
        bt_end end = problem->ends[direction];
        for (int level = 0; end.kind == BT_ABSORBING && level < levels; level++)
            if (fabs(problem->queries[job.stack.mark_queries[level]].offset) == end.distance)
                clear_noisy_states(&job.space, column_of(job.middle, level));
        spread_to_phases(&job.space, job.middle, job.answers);
        for (int level = 0; level < levels; level++)
            store_answer(to, job.stack.mark_queries[level], column_of(job.answers, level),
                         job.stack.mark_exponents[level]);
    }
}

#endif
