#include "commands/product.h"

static btexp_status run_multiply(cli_run *run) {
    return cli_run_product(run, btexp_multiply, BTEXP_INPUT_SERIES, "A");
}

const cli_command cli_multiply = {
    .id = CLI_MULTIPLY,
    .name = "multiply",
    .operands = {"LEFT", "RIGHT"},
    .purpose = "the product of two block-Toeplitz or block-circulant matrices",
    .description =
        "Computes the first block row of the product of two matrices, each given by its\n"
        "first block row. Writes /A (n, m, m).\n",
    .examples = "  btexp multiply A.h5 A.h5 -o square.h5\n"
                "  btexp multiply left.npy right.npy --circulant -o product.npy\n",
    .writes_result = true,
    .run = run_multiply,
};
