#include "preview.h"

#include <math.h>

enum { MOST_ENTRIES = 1 << 22 };

int64_t cli_wanted_blocks(const cli_run *run) {
    return run->arguments->blocks ? run->arguments->blocks : btexp_input_blocks(run->inputs[0]);
}

static int64_t fewer(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static double planned(const cli_run *run, const char *name) {
    return btexp_report_real(btexp_solver_report(run->solver), name);
}

/* Whether the last quarter of what was read still counts in a double. */
static bool tail_goes_on(const cli_run *run, const btexp_series *leading) {
    const double negligible = 1e-19, *data = btexp_series_data(leading);
    int64_t entries = (int64_t)btexp_series_rows(leading) * btexp_series_columns(leading);
    int64_t start = btexp_series_blocks(leading) * 3 / 4 - btexp_series_local_first(leading);
    double sum = 0;
    for (int64_t at = start > 0 ? start * entries : 0;
         at < btexp_series_local_blocks(leading) * entries; at++)
        sum += fabs(data[at]);
    return cli_largest_over_ranks(run, sum * fabs(run->arguments->time)) > negligible;
}

/* btexp_plan takes unread blocks for zeros, and the default method then drops most of the window.
 * So plan a model that is `scale` times shorter, in which the leading blocks are the whole input,
 * on few ranks so that fixed costs stay small; and take its figures if they are the larger. */
static btexp_status allow_for_tail(cli_run *run, const btexp_series *leading, double scale,
                                   btexp_report *plan) {
    int64_t ranks = btexp_report_integer(plan, "ranks");
    int groups = (int)btexp_report_integer(plan, "groups");
    int few = (int)fewer(ranks, 2 * (int64_t)groups);
    CLI_TRY(btexp_solver_set_groups(run->solver, groups));
    CLI_TRY(btexp_plan(run->solver, leading, llround((double)cli_wanted_blocks(run) / scale), few));

    double resident = CLI_RESIDENT_BYTES;
    double memory =
        resident + (planned(run, "memory_per_rank_bytes") - resident) * scale * few / (double)ranks;
    if (memory <= btexp_report_real(plan, "memory_per_rank_bytes"))
        return BTEXP_OK;
    double leaving = few > 1 ? (1 - 1 / (double)ranks) / (1 - 1.0 / few) : 1;
    CLI_TRY(btexp_report_set_real(plan, "memory_per_rank_bytes", memory));
    CLI_TRY(btexp_report_set_real(plan, "bytes_exchanged",
                                  planned(run, "bytes_exchanged") * scale * leaving));
    CLI_TRY(btexp_report_set_real(plan, "log_radius", planned(run, "log_radius") / scale));
    CLI_TRY(btexp_report_set_integer(plan, "points", llround(planned(run, "points"))));
    CLI_TRY(btexp_report_set_integer(plan, "length", llround(planned(run, "length") * scale)));
    return btexp_report_set_integer(plan, "computed_blocks",
                                    llround(planned(run, "computed_blocks") * scale));
}

static btexp_status plan_from(cli_run *run, const btexp_series *leading, int ranks, int groups,
                              btexp_report *plan) {
    int64_t blocks = cli_wanted_blocks(run), read = btexp_series_blocks(leading);
    int64_t stored = fewer(blocks, btexp_input_blocks(run->inputs[0]));
    CLI_TRY(btexp_solver_set_groups(run->solver, groups));
    CLI_TRY(btexp_plan(run->solver, leading, blocks, ranks));
    CLI_TRY(btexp_report_merge(plan, btexp_solver_report(run->solver)));
    CLI_TRY(btexp_report_set_integer(plan, "blocks_read", read));
    /* A transform that is pruned to a narrow band needs little, however long the window is. */
    bool window_counts = btexp_report_integer(plan, "band_step") == 1;
    if (read < stored && window_counts && tail_goes_on(run, leading))
        return allow_for_tail(run, leading, (double)stored / (double)read, plan);
    return BTEXP_OK;
}

btexp_status cli_preview(cli_run *run, int ranks, int groups, btexp_report *plan) {
    btexp_input *input = run->inputs[0];
    int64_t affordable = MOST_ENTRIES / btexp_input_rows(input) / btexp_input_columns(input);
    int64_t stored = fewer(cli_wanted_blocks(run), btexp_input_blocks(input));
    btexp_series *leading = NULL;
    CLI_TRY(btexp_input_read(input, fewer(stored, affordable < 2 ? 2 : affordable), &leading));
    btexp_status status = plan_from(run, leading, ranks, groups, plan);
    btexp_series_destroy(leading);
    CLI_TRY(btexp_solver_set_groups(run->solver, run->arguments->groups));
    return status;
}
