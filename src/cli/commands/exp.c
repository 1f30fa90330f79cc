#include "preview.h"
#include "print/summary.h"

#include <btexp/memory.h>
#include <math.h>

static double share_bytes(const cli_run *run, int ranks) {
    int m = btexp_input_rows(run->inputs[0]);
    return ceil((double)cli_wanted_blocks(run) / ranks) * m * m * sizeof(double);
}

/* What each of `ranks` ranks would still have to take. */
static btexp_status predict_need(cli_run *run, int ranks, double *need) {
    /* Left to itself, the solver falls back on one group, which needs the least. */
    int groups = run->arguments->groups ? run->arguments->groups : 1;
    btexp_report *plan;
    CLI_TRY(btexp_report_create(&plan));
    /* Leading blocks may have a fault that the whole has not; U and A must fit in any case. */
    *need = 2 * share_bytes(run, ranks);
    if (cli_preview(run, ranks, groups, plan) == BTEXP_OK)
        *need = fmax(*need, btexp_report_real(plan, "memory_per_rank_bytes") - CLI_RESIDENT_BYTES);
    btexp_report_destroy(plan);
    return BTEXP_OK;
}

/* Refuses a solve that cannot fit before the input is read. The library checks each allocation
 * too, but by then gigabytes may have been read, and it cannot name the whole need. */
static btexp_status check_memory(cli_run *run) {
    const double ample_shares = 64;
    double ample = ample_shares * share_bytes(run, run->ranks), need, need_of_two;
    if (btexp_memory_check(run->comm, ample, "the solve") == BTEXP_OK)
        return BTEXP_OK;
    CLI_TRY(predict_need(run, run->ranks, &need));
    if (btexp_memory_check(run->comm, need, "the solve") == BTEXP_OK)
        return BTEXP_OK;
    /* The refusal advises a rank count, which must allow for buffers that one rank goes without. */
    const char *what = "the solve";
    if (run->ranks == 1 && predict_need(run, 2, &need_of_two) == BTEXP_OK &&
        2 * need_of_two > 1.05 * need) {
        need = 2 * need_of_two;
        what = "with the buffers for several ranks, the solve";
    }
    return btexp_memory_check(run->comm, need, what);
}

static btexp_status run_exp(cli_run *run) {
    CLI_TRY(cli_open_input(run, 0, BTEXP_INPUT_SERIES, 0));
    CLI_TRY(check_memory(run));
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
