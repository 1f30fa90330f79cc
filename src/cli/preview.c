#include "preview.h"

int64_t cli_wanted_blocks(const cli_run *run) {
    return run->arguments->blocks ? run->arguments->blocks : btexp_input_blocks(run->inputs[0]);
}

static int64_t fewer(int64_t a, int64_t b) {
    return a < b ? a : b;
}

btexp_status cli_preview(cli_run *run, int ranks, int64_t most_entries, int64_t *blocks_read) {
    btexp_input *input = run->inputs[0];
    int64_t blocks = cli_wanted_blocks(run);
    int64_t affordable = most_entries / btexp_input_rows(input) / btexp_input_columns(input);
    *blocks_read = fewer(fewer(blocks, btexp_input_blocks(input)), affordable < 2 ? 2 : affordable);
    btexp_series *leading = NULL;
    CLI_TRY(btexp_input_read(input, *blocks_read, &leading));
    btexp_status status = btexp_plan(run->solver, leading, blocks, ranks);
    btexp_series_destroy(leading);
    return status;
}
