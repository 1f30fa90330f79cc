#include "arguments/options.h"
#include "print/summary.h"

static btexp_status run_circulant(cli_run *run) {
    const cli_arguments *arguments = run->arguments;
    cli_complex epsilon =
        cli_was_given(arguments, "--epsilon") ? arguments->epsilon : (cli_complex){1, 0};
    CLI_TRY(cli_load_input(run, 0, BTEXP_INPUT_SERIES, arguments->blocks));
    static const char *const names[] = {"A", "A_imag"};
    int parts = epsilon.imag == 0 ? 1 : 2;
    if (parts == 2 && cli_output_holds_one_array(run) && run->rank == 0)
        cli_progress_notice(&run->progress, "this output holds only the real part; for the "
                                            "imaginary part too, use -o with .h5 or .mat");
    for (int part = 0; part < parts; part++)
        CLI_TRY(cli_create_result(run, part, run->operands[0]));
    CLI_TRY(cli_blame(btexp_circulant_exp(run->solver, run->operands[0], epsilon.real, epsilon.imag,
                                          run->results[0], run->results[1]),
                      arguments->operands[0]));
    for (int part = 0; part < parts; part++)
        CLI_TRY(btexp_output_add_series(run->output, names[part], run->results[part],
                                        BTEXP_LAYOUT_BLOCKS));
    return cli_finish(run);
}

const cli_command cli_circulant = {
    .id = CLI_CIRCULANT,
    .name = "circulant",
    .operands = {"INPUT"},
    .purpose = "the exponential of a block-circulant or epsilon-circulant matrix",
    .description =
        "Computes the first block row of the exponential of the block epsilon-circulant\n"
        "matrix whose first block row is INPUT. Writes its real part as /A (n, m, m),\n"
        "and /A_imag too if epsilon is not real.\n",
    .examples = "  btexp circulant U.h5 -o A.h5\n"
                "  btexp circulant U.h5 --epsilon 0.1+0.2i -o A.h5\n",
    .writes_result = true,
    .run = run_circulant,
};
