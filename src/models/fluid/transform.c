#include "models/fluid/transform.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "models/fluid/jumps.h"
#include "models/fluid/ripples.h"

/* Rounding in units of 2^-53: so much, and so much for each state. Tests against 80 digits stay
 * well within it. */
enum { BASE_ROUNDING = 32, ROUNDING_PER_STATE = 4 };

/* A node on one core of 2025, for the states of one stack: fixed, by the square and by the cube. */
static const double node_seconds[] = {3e-7, 4e-8, 4e-9};

/* The Riccati kernel's products are not blocked, and lose to the layers' from here on. */
enum { MOST_FOR_RICCATI = 24 };

/* The chosen queries stand first in the work space. */
static size_t query_bytes(bt_groups groups) {
    return bt_round_up(groups.count, 4) * sizeof(bt_query);
}

static const bt_layer_kernels *layers_for(const bt_fluid_transform *transform, int64_t nodes) {
    return nodes == 1 ? transform->layers_for_one : transform->layers;
}

static size_t work_bytes(const bt_laplace *laplace, bt_groups groups, int64_t nodes,
                         double largest_s) {
    const bt_fluid_transform *transform = (const void *)laplace;
    if (transform->by_riccati)
        return query_bytes(groups) + bt_riccati_work_bytes(laplace->width);
    return query_bytes(groups) +
           layers_for(transform, nodes)->work_bytes(&transform->problem, groups.count, largest_s);
}

static void evaluate_by_riccati(const bt_fluid_transform *transform, const bt_evaluation *at) {
    bt_queue queue = transform->model->queue;
    queue.lean = at->lean;
    double *chosen = at->work;
    for (int l = 0; l < at->groups.count; l++)
        chosen[l] = transform->problem.queries[bt_group_at(at->groups, l)].offset;
    bt_levels levels = {at->groups.count, chosen, at->dead_from};
    BT_PICK_TABLE(bt_riccati, transform->kernel)
        ->passages(&queue, &levels, at->s, at->batch, at->exponents,
                   (char *)at->work + query_bytes(at->groups));
}

static void evaluate(const bt_laplace *laplace, const bt_evaluation *at) {
    const bt_fluid_transform *transform = (const void *)laplace;
    if (transform->by_riccati) {
        evaluate_by_riccati(transform, at);
        return;
    }
    bt_layer_problem problem = transform->problem;
    bt_query *chosen = at->work;
    for (int q = 0; q < at->groups.count; q++)
        chosen[q] = problem.queries[bt_group_at(at->groups, q)];
    problem.queries = chosen, problem.count = at->groups.count, problem.lean = at->lean;
    layers_for(transform, at->batch.count)
        ->solve(&problem, at->s, at->batch, at->exponents,
                (char *)at->work + query_bytes(at->groups));
}

/* A noisy phase that starts on an absorbing barrier stays there. */
static bool is_absorbed_at_once(const bt_fluid_transform *transform, bt_query query, int phase,
                                int direction) {
    bt_end end = transform->problem.ends[direction];
    double start = query.kind == BT_PASSAGE ? fabs(query.offset) : 0;
    return transform->model->walk.variance[phase] > 0 && end.kind == BT_ABSORBING &&
           end.distance == start &&
           query.kind != (direction == BT_UP ? BT_AT_CEILING : BT_AT_FLOOR);
}

static bool is_zero(const bt_laplace *laplace, int group, int entry, double time) {
    const bt_fluid_transform *transform = (const void *)laplace;
    const btexp_fluid *model = transform->model;
    const bt_end *ends = transform->problem.ends;
    bt_query query = transform->problem.queries[group];
    int m = model->walk.phases, phase = transform->problem.by_phase ? entry / m : entry;
    if (is_absorbed_at_once(transform, query, phase, BT_DOWN) ||
        is_absorbed_at_once(transform, query, phase, BT_UP))
        return true;
    if (transform->problem.by_phase && (model->walk.clock[entry % m] == 0 || !model->leads[entry]))
        return true;
    if (query.kind == BT_PASSAGE)
        return bt_is_too_far(model, phase, signbit(query.offset) ? BT_UP : BT_DOWN,
                             fabs(query.offset), time);
    if (query.kind == BT_ABOVE)
        return query.offset >= ends[BT_UP].distance ||
               bt_cannot_be_above(model, phase, query.offset, ends[BT_DOWN], time);
    if (query.kind != BT_AT_FLOOR && query.kind != BT_AT_CEILING)
        return false;
    int direction = query.kind == BT_AT_CEILING;
    bt_end end = ends[direction];
    return end.kind == BT_OPEN ||
           (end.distance > 0 && bt_is_too_far(model, phase, direction, end.distance, time));
}

/* The law jumps where one phase takes the level to the threshold, or to a barrier. */
static bt_jump nearest_jump(const bt_laplace *laplace, int group, double time) {
    const bt_fluid_transform *transform = (const void *)laplace;
    const bt_end *ends = transform->problem.ends;
    bt_query query = transform->problem.queries[group];
    if (query.kind == BT_PASSAGE)
        return bt_nearest_jump(transform->model, 1, &(double){-query.offset}, time);
    double shifts[] = {query.kind == BT_ABOVE ? query.offset : 0, -ends[BT_DOWN].distance,
                       ends[BT_UP].distance};
    bt_jump jump = bt_nearest_jump(transform->model, 3, shifts, time);
    jump.takes_lower = query.kind == BT_ABOVE;
    return jump;
}

static int count_means(const bt_layer_problem *problem) {
    int count = 0;
    for (int q = 0; q < problem->count; q++)
        count += problem->queries[q].kind == BT_RISE || problem->queries[q].kind == BT_FALL;
    return count;
}

btexp_status bt_fluid_transform_make(const btexp_solver *solver, const btexp_fluid *model,
                                     bt_layer_problem problem, bool relative,
                                     bt_fluid_transform *transform) {
    problem.walk = &model->walk;
    problem.thorough = relative;
    const bt_layer_kernels *layers =
        bt_choose_layer_kernels(solver->options.kernel, problem.walk, false);
    bool is_passage = problem.queries[0].kind == BT_PASSAGE;
    double stacks = is_passage ? 1 : 2 + (problem.by_phase ? problem.count : 0);
    double n = bt_moving_states(problem.walk), m = model->walk.phases;
    bt_laplace laplace = {.groups = problem.count,
                          .width = model->walk.phases * (problem.by_phase ? model->walk.phases : 1),
                          .means = count_means(&problem),
                          .monotone = is_passage,
                          .rounding = BASE_ROUNDING + ROUNDING_PER_STATE * fmax(n, m),
                          .nodes_at_once = layers->nodes_at_once,
                          .node_seconds = stacks * (node_seconds[0] + m * m * node_seconds[1] +
                                                    n * n * n * node_seconds[2]),
                          .work_bytes = work_bytes,
                          .evaluate = evaluate,
                          .is_zero = is_zero,
                          .nearest_jump = nearest_jump};
    BT_TRY(bt_agree(solver->comm, bt_find_ripples(model, relative, &laplace.ripples)));
    /* Ranks may run different BLAS kernels, and choices hang on these. */
    bt_broadcast(solver->comm, (double *)&laplace.ripples, sizeof laplace.ripples / sizeof(double),
                 0);
    *transform = (bt_fluid_transform){
        laplace, model,
        problem, solver->options.kernel,
        layers,  bt_choose_layer_kernels(solver->options.kernel, problem.walk, true),
        false};
    return BTEXP_OK;
}

bt_fluid_transform bt_for_large_nodes(bt_fluid_transform transform) {
    const bt_end *ends = transform.problem.ends;
    bool is_plain = transform.laplace.monotone && !transform.model->has_noise &&
                    ends[BT_DOWN].kind == BT_OPEN && ends[BT_UP].kind == BT_OPEN;
    transform.by_riccati = is_plain && transform.layers->nodes_at_once > 1 &&
                           transform.laplace.width <= MOST_FOR_RICCATI;
    return transform;
}
