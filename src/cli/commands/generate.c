#include "print/summary.h"

static btexp_status report_generator(cli_run *run, double seconds) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(btexp_report_set_text(run->report, "method", "dense random"));
    CLI_TRY(btexp_report_set_integer(run->report, "blocks", arguments->blocks));
    CLI_TRY(btexp_report_set_integer(run->report, "block_size", arguments->size));
    CLI_TRY(btexp_report_set_integer(run->report, "seed", arguments->seed));
    CLI_TRY(btexp_report_set_integer(run->report, "ranks", run->ranks));
    return btexp_report_set_real(run->report, "seconds_solve",
                                 cli_largest_over_ranks(run, seconds));
}

static btexp_status run_generate(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    double started = MPI_Wtime();
    CLI_TRY(btexp_series_generate(run->comm, arguments->blocks, arguments->size,
                                  (uint64_t)arguments->seed, &run->results[0]));
    CLI_TRY(report_generator(run, MPI_Wtime() - started));
    CLI_TRY(btexp_output_add_series(run->output, "U", run->results[0], BTEXP_LAYOUT_BLOCKS));
    return cli_finish(run);
}

const cli_command cli_generate = {
    .id = CLI_GENERATE,
    .name = "generate",
    .purpose = "a dense random generator, for trials and scaling studies",
    .description = "Writes /U (N, M, M): a random generator of norm 40 whose block h weighs\n"
                   "(1 + h)^-1.5. It depends on the seed, and not on the number of ranks.\n",
    .examples = "  btexp generate --blocks 4096 --size 4 -o U.h5\n"
                "  mpirun -n 8 btexp generate --blocks 2^24 --size 8 --seed 7 -o U.h5\n",
    .writes_result = true,
    .run = run_generate,
};
