#include "commands/product.h"

#include "print/summary.h"
#include "print/text.h"
#include <inttypes.h>

static btexp_status check_lengths(const cli_run *run) {
    int64_t left = btexp_input_blocks(run->inputs[0]), right = btexp_input_blocks(run->inputs[1]);
    if (left == right || run->arguments->blocks)
        return BTEXP_OK;
    return CLI_FAIL(BTEXP_ERROR_INPUT,
                    "%s has %s but %s has %" PRId64 "; --blocks N pads or cuts both to N",
                    cli_source_name(run->arguments->operands[0]), cli_counted(left, "block").text,
                    cli_source_name(run->arguments->operands[1]), right);
}

btexp_status cli_run_product(cli_run *run, cli_product *product, btexp_input_role right_role,
                             const char *dataset) {
    const cli_arguments *arguments = run->arguments;
    CLI_TRY(cli_open_input(run, 0, BTEXP_INPUT_SERIES, 0));
    CLI_TRY(cli_open_input(run, 1, right_role, btexp_input_columns(run->inputs[0])));
    CLI_TRY(check_lengths(run));
    CLI_TRY(cli_read_input(run, 0, arguments->blocks));
    CLI_TRY(cli_read_input(run, 1, arguments->blocks));
    CLI_TRY(cli_create_result(run, 0, run->operands[1]));
    CLI_TRY(product(run->solver, arguments->circulant ? BTEXP_CIRCULANT : BTEXP_TRIANGULAR,
                    run->operands[0], run->operands[1], run->results[0]));
    CLI_TRY(btexp_report_set_integer(run->report, "block_columns",
                                     btexp_series_columns(run->results[0])));
    CLI_TRY(btexp_output_add_series(run->output, dataset, run->results[0], BTEXP_LAYOUT_BLOCKS));
    return cli_finish(run);
}
