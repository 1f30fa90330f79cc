/* btexp_plan: what a solve would choose, and what it would need. */
#include "core/numbers.h"
#include "methods/auto/auto.h"
#include "methods/auto/lattice.h"
#include "methods/direct/direct.h"

#include <math.h>

/* The program, MPI and the other libraries, before any data. */
static const double resident_bytes = 25e6;

typedef struct {
    double work_bytes, sent_bytes;
} needs;

static double slab_bytes(int64_t blocks, int64_t entries, int ranks) {
    return (double)bt_ceil_div(blocks, ranks) * (double)entries * sizeof(double);
}

static needs plan_default(btexp_solver *solver, const bt_problem *problem, int64_t blocks,
                          int ranks) {
    bt_survey *survey = &solver->auto_state->survey;
    bt_survey_make(survey, problem->profile, blocks, solver->options.groups);
    bt_contour contour = bt_contour_for_tolerance(survey, problem->tolerance, false);
    bt_report_contour(&solver->report, &contour);
    btexp_report_set_integer(&solver->report, "computed_blocks", contour.window.end);
    int64_t entries = problem->u->entries;
    bt_sweep_size size = {.length = contour.length,
                          .input_entries = contour.head < contour.used ? entries : 0,
                          .output_entries = entries,
                          .points = contour.points,
                          .ranks = ranks,
                          .input_blocks = bt_ceil_div(contour.used, contour.step)};
    size.groups = bt_choose_groups(size, solver->options.groups, INFINITY);
    btexp_report_set_integer(&solver->report, "groups", size.groups);

    double share = slab_bytes(blocks, entries, ranks);
    needs needed = {bt_sweep_memory(size), bt_sweep_traffic(size)};
    if (ranks == 1 && contour.differenced && contour.step == 1 && contour.points > 1)
        needed.work_bytes += 2 * slab_bytes(contour.length, entries, 1);
    if (contour.step > 1)
        needed.work_bytes += 3 * share / (double)contour.step;
    if (solver->options.tails)
        needed.work_bytes += share + share / (double)entries;
    return needed;
}

static btexp_status plan_on_lattice(btexp_solver *solver, bt_problem *problem, int64_t blocks,
                                    int ranks, needs *needed) {
    const btexp_series *u = problem->u;
    BT_TRY(bt_thin_problem(solver, problem));
    int64_t thin_blocks = bt_ceil_div(blocks, solver->auto_state->span);
    *needed = plan_default(solver, problem, thin_blocks, ranks);
    if (problem->u == u)
        return BTEXP_OK;
    needed->work_bytes += 2 * slab_bytes(thin_blocks, u->entries, ranks);
    return bt_problem_make(solver, u, problem);
}

/* Each product passes one factor round all ranks. */
static double direct_traffic(const bt_problem *problem, int64_t blocks, int ranks) {
    double m = problem->u->rows, n = (double)blocks;
    double products =
        bt_direct_flops(blocks, problem->u->rows, problem->norm) / (n * n * m * m * m);
    return products * (ranks - 1) * n * m * m * sizeof(double);
}

static btexp_status plan(btexp_solver *solver, const btexp_series *u, int64_t blocks, int ranks) {
    bt_problem problem;
    BT_TRY(bt_problem_make(solver, u, &problem));
    bt_report_problem(solver, &problem, blocks);
    double output_bytes = slab_bytes(blocks, u->entries, 1);
    needs needed;
    if (solver->options.method == BTEXP_METHOD_AUTO)
        BT_TRY(plan_on_lattice(solver, &problem, blocks, ranks, &needed));
    else if (solver->options.method == BTEXP_METHOD_DIRECT)
        needed = (needs){bt_direct_work_bytes(blocks, u->rows, ranks),
                         direct_traffic(&problem, blocks, ranks)};
    else
        BT_TRY(bt_plan_paper_method(solver, &problem, blocks, ranks, &needed.work_bytes,
                                    &needed.sent_bytes));

    btexp_report *report = &solver->report;
    double share = slab_bytes(blocks, u->entries, ranks);
    btexp_report_set_integer(report, "ranks", ranks);
    btexp_report_set_real(report, "memory_per_rank_bytes",
                          resident_bytes + 2 * share + needed.work_bytes);
    btexp_report_set_real(report, "bytes_exchanged", needed.sent_bytes);
    btexp_report_set_real(report, "output_bytes",
                          output_bytes + (solver->options.tails ? 8 * (double)blocks : 0));
    return bt_report_bounds(solver, &problem, blocks);
}

btexp_status btexp_plan(btexp_solver *solver, const btexp_series *u, int64_t blocks, int ranks) {
    BT_TRY(bt_solver_check_series(solver, u, "the input"));
    BT_TRY(btexp_solver_check_options(solver));
    if (blocks < 1 || blocks > BTEXP_MAX_BLOCKS || ranks < 1)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a plan needs 1 to 2^44 blocks, and a rank or more");
    BT_TRY(bt_solver_check_groups(solver, ranks));
    bt_solver_begin(solver);
    return bt_solver_end(solver, plan(solver, u, blocks, ranks));
}
