/* The distribution of a count for people: of N, or with a unit, of the amount S. */
#ifndef CLI_PRINT_COUNT_TABLES_H
#define CLI_PRINT_COUNT_TABLES_H

#include "run.h"

/* Collective. A row for each count, on standard output. */
btexp_status cli_print_count_table(const cli_run *run);

/* A cli_summary.print_lines for the btexp_answer of a count. */
void cli_print_count_statistics(const cli_run *run, const void *answer);

#endif
