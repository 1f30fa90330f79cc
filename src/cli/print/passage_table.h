/* The table that fluid prints. A person and numpy.loadtxt can both read it. */
#ifndef CLI_PRINT_PASSAGE_TABLE_H
#define CLI_PRINT_PASSAGE_TABLE_H

#include <btexp/answer.h>
#include <stdio.h>

/* Comment lines, then a row for each horizon and level. A lone horizon has no column. */
void cli_print_passage_table(const btexp_answer *answer, FILE *stream);

#endif
