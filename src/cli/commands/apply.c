#include "commands/product.h"

static btexp_status run_apply(cli_run *run) {
    return cli_run_product(run, btexp_apply, BTEXP_INPUT_VECTOR, "X");
}

const cli_command cli_apply = {
    .id = CLI_APPLY,
    .name = "apply",
    .operands = {"MATRIX", "VECTOR"},
    .purpose = "a block-Toeplitz or block-circulant matrix times a block column",
    .description =
        "Computes T(U) X, where MATRIX is the first block row U (n, m, m) and VECTOR is\n"
        "a block column X (n, m, r), or a table of n m rows. Writes /X (n, m, r).\n",
    .examples = "  btexp apply A.h5 X.h5 -o Y.h5\n"
                "  btexp apply both.h5:U both.h5:X --circulant -o Y.csv\n",
    .writes_result = true,
    .run = run_apply,
};
