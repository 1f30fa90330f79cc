/* What an exponential would need, told from the leading blocks of its input. */
#ifndef BT_CLI_PREVIEW_H
#define BT_CLI_PREVIEW_H

#include "run.h"

/* The part of a plan's memory that the program and its libraries hold before any data. */
#define CLI_RESIDENT_BYTES 25e6

/* The number of blocks that the open first input has after --blocks. */
int64_t cli_wanted_blocks(const cli_run *run);

/* Adds to `plan` what btexp_plan reports for the open first input on `ranks` ranks in `groups`
 * groups (0: chosen), and blocks_read. */
btexp_status cli_preview(cli_run *run, int ranks, int groups, btexp_report *plan);

#endif
