#include "methods/plan.h"

#include "core/entry.h"
#include "core/hosts.h"
#include "methods/paper/bounds_report.h"
#include "methods/table.h"

static bool plans_this_job(const btexp_solver *solver, int ranks) {
    return solver->planned_hosts == 0 && ranks == solver->ranks;
}

bt_options bt_plan_options(const btexp_solver *solver, int ranks) {
    bt_options options = solver->options;
    if (!plans_this_job(solver, ranks))
        options.hosts = (int)bt_max(1, solver->planned_hosts);
    return options;
}

btexp_status bt_plan(btexp_solver *solver, const bt_options *options, const btexp_series *u,
                     bt_job_size size, bt_forecast *forecast) {
    if (size.blocks < 1 || size.blocks > BTEXP_MAX_BLOCKS || size.ranks < 1)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a plan needs 1 to 2^44 blocks, and a rank or more");
    if (options->hosts > size.ranks)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%d hosts need at least as many ranks, not %d",
                       options->hosts, size.ranks);
    bt_problem problem;
    *forecast = (bt_forecast){0};
    BT_TRY(bt_check_options(options, size.ranks));
    BT_TRY(bt_problem_make(solver, options, u, &problem));
    problem.tolerance = bt_tolerance_at_length(&problem, size.blocks);
    bt_report_problem(&solver->report, &problem, size.blocks);
    BT_TRY(bt_method_of(options)->plan(solver, &problem, size, forecast));
    forecast->profile_bytes = (double)problem.profile->storage.bytes;
    return bt_report_bounds(&solver->report, &problem, size.blocks, forecast->embedding);
}

double bt_forecast_bytes(const bt_forecast *forecast, int64_t entries, bt_job_size size) {
    return 2 * bt_slab_bytes(size.blocks, entries, size.ranks) + forecast->work_bytes;
}

static void report_memory(btexp_solver *solver, int ranks, double bytes_a_rank) {
    int hosts = bt_plan_options(solver, ranks).hosts;
    int64_t sharing = plans_this_job(solver, ranks) ? bt_hosts_of(solver->comm).most_ranks
                                                    : bt_ceil_div(ranks, hosts);
    btexp_report_set_integer(&solver->report, "hosts", hosts);
    btexp_report_set_integer(&solver->report, "ranks_per_host", sharing);
    btexp_report_set_real(&solver->report, "memory_per_rank_bytes", bytes_a_rank);
    btexp_report_set_real(&solver->report, "memory_per_host_bytes", bytes_a_rank * (double)sharing);
}

void bt_report_forecast(btexp_solver *solver, const bt_forecast *forecast, int64_t entries,
                        bt_job_size size) {
    btexp_report *report = &solver->report;
    if (forecast->lattice_span > 1)
        btexp_report_set_integer(report, "lattice_span", forecast->lattice_span);
    if (forecast->nodes.points > 0) {
        bt_report_nodes(report, forecast->nodes);
        btexp_report_set_integer(report, "computed_blocks", forecast->computed_blocks);
    }
    btexp_report_set_integer(report, "ranks", size.ranks);
    btexp_report_set_integer(report, "groups", bt_max(1, forecast->groups));
    report_memory(solver, size.ranks,
                  BT_RESIDENT_BYTES + forecast->profile_bytes +
                      bt_forecast_bytes(forecast, entries, size));
    btexp_report_set_real(report, "bytes_exchanged", forecast->sent_bytes);
    btexp_report_set_real(report, "output_bytes",
                          bt_slab_bytes(size.blocks, entries + solver->options.tails, 1));
}

btexp_status btexp_plan(btexp_solver *solver, const btexp_series *u, int64_t blocks, int ranks) {
    BT_ENTER_ON(solver->comm);
    BT_TRY(bt_solver_check_series(solver, u, "the input"));
    bt_job_size size = {blocks, ranks};
    bt_options options = bt_plan_options(solver, ranks);
    bt_forecast forecast;
    bt_solver_begin(solver);
    btexp_status status = bt_plan(solver, &options, u, size, &forecast);
    if (status == BTEXP_OK)
        bt_report_forecast(solver, &forecast, u->entries, size);
    return bt_solver_end(solver, status);
}
