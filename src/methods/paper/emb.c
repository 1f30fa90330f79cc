/* emb: the triangular matrix is embedded in a circulant of K blocks. */
#include "methods/paper/paper.h"

#include <inttypes.h>
#include <math.h>

/* The first length above the minimum of g(sigma) that suits the FFT. */
static btexp_status size_from_bound(const bt_problem *problem, const bt_scaled *scaled,
                                    int64_t *size) {
    const btexp_bounds *bounds = &scaled->bounds;
    if (bt_check_subgenerator(problem, scaled) != BTEXP_OK)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s bound does not apply: %s", bt_option("embedding"),
                       btexp_last_message());
    double log_sigma = btexp_bounds_best_log_sigma(bounds, scaled->tolerance);
    double least = floor(btexp_bounds_g(bounds, log_sigma, scaled->tolerance)) + 1;
    if (!(least <= (double)BTEXP_MAX_BLOCKS))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s bound asks for %.3g blocks, more than 2^44",
                       bt_option("embedding"), least);
    *size = bt_good_length((int64_t)fmax(least, (double)bounds->blocks));
    return BTEXP_OK;
}

static btexp_status choose(btexp_solver *solver, const bt_problem *problem, const bt_scaled *scaled,
                           bt_circulants *circulants) {
    int64_t n = scaled->bounds.blocks;
    int64_t size =
        problem->options->embedding ? problem->options->embedding : BT_DEFAULT_EMBEDDING * n;
    if (size == BTEXP_EMBEDDING_BOUND)
        BT_TRY(size_from_bound(problem, scaled, &size));
    if (size < n)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "the embedding size K = %" PRId64 " must be at least n = %" PRId64, size, n);
    *circulants =
        (bt_circulants){.u = problem->u, .factor = scaled->time, .length = size, .points = 1};
    btexp_report_set_integer(&solver->report, "embedding", size);
    return BTEXP_OK;
}

static const bt_circulant_method emb = {choose, "larger", "embedding", .embeds = true};

static btexp_status plan(btexp_solver *solver, const bt_problem *problem, bt_job_size size,
                         bt_forecast *forecast) {
    return bt_plan_by_circulants(solver, problem, &emb, size, forecast);
}

static btexp_status run(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                        bt_solution *solution) {
    return bt_exp_by_circulants(solver, problem, &emb, a, solution);
}

const bt_method bt_method_emb = {"emb", BT_TAKES_EMBEDDING | BT_TAKES_SCALING, plan, run};
