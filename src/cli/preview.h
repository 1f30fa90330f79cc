/* What an exponential would need, told from the leading blocks of its input. */
#ifndef BT_CLI_PREVIEW_H
#define BT_CLI_PREVIEW_H

#include "run.h"

/* The number of blocks that the open first input has after --blocks. */
int64_t cli_wanted_blocks(const cli_run *run);

/* Calls btexp_plan on as many leading blocks of the open first input as hold `most_entries`
 * numbers, but on two at least. *blocks_read says how many those were. */
btexp_status cli_preview(cli_run *run, int ranks, int64_t most_entries, int64_t *blocks_read);

#endif
