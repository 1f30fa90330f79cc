#include "answer.h"
#include "commands/start.h"
#include "print/count_tables.h"
#include "print/summary.h"
#include "print/tidy_table.h"
#include <limits.h>

static btexp_status read_process(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    double started = MPI_Wtime();
    CLI_TRY(btexp_process_read(run->comm, arguments->operand_count, arguments->operands,
                               arguments->rate, arguments->unit, cli_read_flags(run),
                               &run->process));
    run->seconds_read = MPI_Wtime() - started;
    if (btexp_process_start(run->process) && cli_was_given(arguments, "--start"))
        CLI_TRY(cli_report_reading(run, "", "--start takes the place of the file's start"));
    return cli_report_reading(run, btexp_process_reading(run->process),
                              btexp_process_notes(run->process));
}

static const char *name_in_process(const void *process, int phase) {
    return btexp_process_phase_name(process, phase);
}

static btexp_status ask(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(btexp_question_create(&run->question));
    btexp_question *question = run->question;
    CLI_TRY(btexp_question_set_times(question, 1, &arguments->time));
    const double *own_start = btexp_process_start(run->process);
    CLI_TRY(own_start && !cli_was_given(arguments, "--start")
                ? btexp_question_set_start(question, btexp_process_phases(run->process), own_start)
                : btexp_question_set_start(question, run->start.count, run->start.values));
    CLI_TRY(btexp_question_set_blocks(question, arguments->blocks));
    if (arguments->quantiles.count > 0)
        CLI_TRY(btexp_question_set_quantiles(question, arguments->quantiles.count,
                                             arguments->quantiles.values));
    return btexp_question_set_lost(question, arguments->lost);
}

static btexp_status make_amounts(cli_run *run) {
    int64_t blocks = btexp_series_blocks(btexp_counts_pmf(run->counts));
    CLI_TRY(btexp_series_create(run->comm, blocks, 1, 1, &run->results[0]));
    double *amounts = btexp_series_data(run->results[0]);
    int64_t first = btexp_series_local_first(run->results[0]);
    for (int64_t h = 0; h < btexp_series_local_blocks(run->results[0]); h++)
        amounts[h] = run->arguments->unit * (double)(first + h);
    return BTEXP_OK;
}

static btexp_status write_file(cli_run *run) {
    if (run->arguments->unit > 0)
        CLI_TRY(make_amounts(run));
    const struct {
        const char *name;
        const btexp_series *series;
    } datasets[] = {{"pmf", btexp_counts_pmf(run->counts)},
                    {"cdf", btexp_counts_cdf(run->counts)},
                    {"tail", btexp_counts_tail(run->counts)},
                    {"block_error", btexp_counts_pmf_error(run->counts)},
                    {"amount", run->results[0]}};
    for (int i = 0; i < CLI_COUNT(datasets); i++)
        if (datasets[i].series)
            CLI_TRY(btexp_output_add_series(run->output, datasets[i].name, datasets[i].series,
                                            BTEXP_LAYOUT_VECTOR));
    CLI_TRY(cli_output_answer(run, btexp_counts_answer(run->counts)));
    return cli_write_result(run);
}

static btexp_status present(cli_run *run) {
    CLI_TRY(run->arguments->output ? write_file(run) : cli_take_report(run));
    CLI_TRY(cli_write_table(run, cli_put_tidy_counts));
    cli_progress_clear(&run->progress);
    if (cli_prints_answer(run))
        CLI_TRY(cli_print_count_table(run));
    cli_summarise(run, &(cli_summary){.print_lines = cli_print_count_statistics,
                                      .add_json = cli_json_add_answer,
                                      .answer = btexp_counts_answer(run->counts)});
    return BTEXP_OK;
}

static btexp_status run_counts(cli_run *run) {
    if (run->table) /* each row has three probabilities at least */
        CLI_TRY(btexp_output_check_size(run->table, run->arguments->blocks, 1, 3));
    CLI_TRY(read_process(run));
    CLI_TRY(cli_agree(run, cli_phases_copy(&run->phases, btexp_process_phases(run->process),
                                           name_in_process, run->process)));
    CLI_TRY(cli_resolve_start(run));
    CLI_TRY(cli_agree(run, ask(run)));
    const char *const *files = run->arguments->operands;
    int last = run->arguments->operand_count - 1;
    char names[2 * PATH_MAX];
    snprintf(names, sizeof names, "%s%s%s", files[0], last > 1 ? " ... " : (last ? ", " : ""),
             last ? files[last] : "");
    CLI_TRY(cli_blame(btexp_count(run->solver, run->process, run->question, &run->counts), names));
    return present(run);
}

const cli_command cli_counts = {
    .id = CLI_COUNTS,
    .name = "counts",
    .operands = {"INPUT"},
    .purpose = "the distribution of the number of arrivals of a MAP or BMAP",
    .description =
        "The distribution of the number N of arrivals by time T. Block k of INPUT is D_k,\n"
        "the rates that bring k arrivals: for a MAP, a table of D0 above D1. Or give a\n"
        "file for each D_k; sparse ones stay sparse. For a compound Poisson process,\n"
        "INPUT is a table of sizes and rates, or with --rate, the law of a size. Gives\n"
        "the mean, variance and quantiles, and P[N = k], P[N <= k] and P[N > k] as a\n"
        "table or, with -o, as /pmf, /cdf and /tail.\n",
    .examples = "  btexp counts map.txt --time 100 --start 0.2,0.8 --tails -o counts.h5\n"
                "  btexp counts D0.mtx D1.mtx --time 100\n"
                "  btexp counts severity.csv --rate 10 --unit 0.5 --time 1 --quantile 0.9,0.995\n"
                "  btexp counts map.txt --time inf --lost stop --start phase_1\n",
    .repeats_operand = true,
    .writes_result = true,
    .json_alone = true,
    .run = run_counts,
};
