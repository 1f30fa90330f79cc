/* The distribution of a count as start exp(t D(z)) 1, from the blocks of the exponential. */
#include "core/comm.h"
#include "core/memory/limit.h"
#include "methods/exp.h"
#include "models/counts/arrivals.h"
#include "models/counts/counting.h"

typedef struct {
    bt_counting *job;
    btexp_series *u, *a;
    bt_arrivals arrivals;
    bt_buffer residual;
} matrices;

static btexp_status choose_blocks(matrices *route, int64_t *solved) {
    bt_counting *job = route->job;
    const bt_chain *chain = &job->chain;
    BT_TRY(bt_chain_series(chain, chain->largest_batch + 1, &route->u, route->residual.data));
    BT_TRY(bt_arrivals_make(route->u, chain->monitor, &route->arrivals));
    BT_TRY(bt_agree(chain->comm, bt_count_moments(&route->arrivals, job->time, chain->start,
                                                  &job->mean, &job->variance)));
    bt_broadcast(chain->comm, &job->mean, 1, 0); /* choices hang on it */
    double decay, usual = job->blocks ? 0
                                      : bt_count_bound(&route->arrivals, job->time,
                                                       bt_mass_left_out(job), &decay);
    double end = bt_count_bound(&route->arrivals, job->time, BT_NEGLIGIBLE_MASS, &decay);
    BT_TRY(bt_check_cancelled(chain->monitor, chain->comm));
    return bt_choose_window(job, usual, end, decay, solved);
}

static void weigh_blocks(const bt_counting *job, const btexp_series *a) {
    const double *entry = a->data;
    for (int64_t h = 0; h < a->count; h++) {
        double probability = 0;
        for (int i = 0; i < a->rows; i++)
            for (int j = 0; j < a->columns; j++)
                probability += job->chain.start[i] * *entry++;
        job->pmf->data[h] = fmin(fmax(probability, 0), 1);
    }
}

static btexp_status solve(matrices *route) {
    bt_counting *job = route->job;
    btexp_solver *solver = job->solver;
    int m = job->chain.phases;
    int64_t solved;
    BT_TRY(bt_reserve_together(solver->comm, &route->residual, m * sizeof(double), "the process"));
    BT_TRY(choose_blocks(route, &solved));
    btexp_series *short_input = route->u;
    btexp_status status = btexp_series_resize(short_input, solved, &route->u);
    btexp_series_destroy(short_input);
    BT_TRY(status);
    BT_TRY(btexp_series_create(solver->comm, solved, m, m, &route->a));

    bt_options options = solver->options;
    options.time = job->time;
    options.diagonal_residual = route->residual.data;
    bt_solution solution;
    /* Misses are judged on the probabilities, which may yet be sharpened. */
    int warnings = solver->report.warning_count;
    BT_TRY(bt_exp(solver, &options, route->u, route->a, &solution));
    job->tolerance = solution.tolerance;
    job->error = solution.error + (m > 1 ? (m + 2) * BT_UNIT_ROUNDOFF : 0); /* for the weighing */
    if (job->error <= job->tolerance)
        solver->report.warning_count = warnings;
    BT_TRY(btexp_series_create(solver->comm, solved, 1, 1, &job->pmf));
    weigh_blocks(job, route->a);
    if (!solution.block_error)
        return BTEXP_OK;
    BT_TRY(btexp_series_resize(solution.block_error, solved, &job->pmf_error));
    for (int64_t h = 0; solution.entry_error > 0 && h < job->pmf->count; h++)
        job->pmf_error->data[h] =
            fmin(job->pmf_error->data[h], 2 * (solution.entry_error + m * BT_UNIT_ROUNDOFF) *
                                              (job->pmf->data[h] + BT_LEAST_JUDGED));
    return BTEXP_OK;
}

btexp_status bt_count_by_matrices(bt_counting *job) {
    matrices route = {.job = job};
    btexp_status status = solve(&route);
    btexp_series_destroy(route.u);
    btexp_series_destroy(route.a);
    bt_buffer_release(&route.arrivals.storage);
    bt_buffer_release(&route.residual);
    return status;
}
