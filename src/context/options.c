/* Setting a solver's options. */
#include "context/solver.h"
#include "core/entry.h"
#include "kernels/dispatch.h"

#include <inttypes.h>
#include <math.h>

enum { MOST_POINTS = 65536 };

btexp_status btexp_solver_set_kernel(btexp_solver *solver, btexp_kernel kernel) {
    if (kernel == BTEXP_KERNEL_BEST)
        kernel = bt_best_kernel();
    if (!bt_kernel_is_usable(kernel))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "this CPU cannot run the %s kernel",
                       bt_kernel_name(kernel));
    solver->options.kernel = kernel;
    return BTEXP_OK;
}

btexp_status btexp_solver_set_time(btexp_solver *solver, double time) {
    BT_ENTER();
    if (!isfinite(time))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the time must be finite, not %g", time);
    solver->options.time = time;
    return BTEXP_OK;
}

btexp_status btexp_solver_set_tolerance(btexp_solver *solver, double tolerance) {
    BT_ENTER();
    if (!(tolerance >= 0 && tolerance < 1))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the tolerance must lie between 0 and 1, not at %g",
                       tolerance);
    solver->options.tolerance = tolerance;
    return BTEXP_OK;
}

btexp_status btexp_solver_set_tails(btexp_solver *solver, int tails) {
    solver->options.tails = tails != 0;
    return BTEXP_OK;
}

btexp_status btexp_solver_set_groups(btexp_solver *solver, int groups) {
    if (groups < 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "cannot form %d groups", groups);
    solver->options.groups = groups;
    return BTEXP_OK;
}

btexp_status btexp_solver_set_plan_hosts(btexp_solver *solver, int hosts) {
    if (hosts < 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "cannot plan for %d hosts", hosts);
    solver->planned_hosts = hosts;
    return BTEXP_OK;
}

btexp_status bt_check_groups(const bt_options *options, int ranks) {
    if (options->groups > ranks)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "cannot form %d groups from %d rank%s",
                       options->groups, ranks, ranks == 1 ? "" : "s");
    return BTEXP_OK;
}

btexp_status btexp_solver_set_epsilon(btexp_solver *solver, double real, double imag) {
    BT_ENTER();
    if (!isfinite(real) || !isfinite(imag) || (real == 0 && imag == 0))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "epsilon must be finite and not 0");
    solver->options.epsilon = real + imag * I;
    return BTEXP_OK;
}

btexp_status btexp_solver_clear_epsilon(btexp_solver *solver) {
    solver->options.epsilon = 0;
    return BTEXP_OK;
}

btexp_status btexp_solver_set_points(btexp_solver *solver, int points) {
    if (points < 0 || points > MOST_POINTS)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the number of points must be 1 to %d, not %d",
                       MOST_POINTS, points);
    solver->options.points = points;
    return BTEXP_OK;
}

btexp_status btexp_solver_set_embedding(btexp_solver *solver, int64_t size) {
    if (size < BTEXP_EMBEDDING_BOUND || size > BTEXP_MAX_BLOCKS)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the embedding size must be n to 2^44, not %" PRId64,
                       size);
    solver->options.embedding = size;
    return BTEXP_OK;
}

btexp_status btexp_solver_set_scaling(btexp_solver *solver, int scaling) {
    solver->options.scaling = scaling != 0;
    return BTEXP_OK;
}

btexp_status btexp_solver_set_progress(btexp_solver *solver, btexp_progress_callback callback,
                                       void *user) {
    solver->monitor.progress = callback;
    solver->monitor.progress_user = user;
    return BTEXP_OK;
}

btexp_status btexp_solver_set_notice(btexp_solver *solver, btexp_notice_callback callback,
                                     void *user) {
    solver->monitor.notice = callback;
    solver->monitor.notice_user = user;
    return BTEXP_OK;
}
