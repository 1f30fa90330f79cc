
#include "print/summary.h"

#include <btexp/memory.h>
#include <math.h>

static btexp_status run_exp(cli_run *run) {
    CLI_TRY(cli_open_input(run, 0, BTEXP_INPUT_SERIES, 0));
    CLI_TRY(btexp_check_exp_memory(run->solver, run->inputs[0], run->arguments->blocks));
    CLI_TRY(cli_read_input(run, 0, run->arguments->blocks));
    CLI_TRY(cli_create_result(run, 0, run->operands[0]));
    CLI_TRY(cli_blame(btexp_exp(run->solver, run->operands[0], run->results[0]),
                      run->arguments->operands[0]));
    CLI_TRY(btexp_output_add_series(run->output, "A", run->results[0], BTEXP_LAYOUT_BLOCKS));
    const btexp_series *block_error = btexp_solver_block_error(run->solver);
    if (block_error)
        CLI_TRY(
            btexp_output_add_series(run->output, "block_error", block_error, BTEXP_LAYOUT_VECTOR));
    return cli_finish(run);
}

const cli_command cli_exp = {
    .id = CLI_EXP,
    .name = "exp",
    .operands = {"INPUT"},
    .purpose = "the exponential of a block-triangular block-Toeplitz matrix",
    .description =
        "Computes the first block row A of exp(t T(U)), where T(U) is upper block-\n"
        "triangular block-Toeplitz with the n blocks of INPUT, each m x m, as its first\n"
        "block row. Writes /A (n, m, m), and with --tails /block_error (n).\n",
    .examples = "  btexp exp U.h5 -o A.h5\n"
                "  btexp exp map.txt --time 100 --blocks 2000 --tails -o A.h5\n"
                "  btexp exp U.h5 --method epc --epsilon 0.01i -o A.npy\n"
                "  mpirun -n 4 btexp exp U.h5 --tol 1e-14 -o A.h5 --json\n",
    .writes_result = true,
    .run = run_exp,
};
