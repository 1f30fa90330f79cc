/* What fluid and level print: a title that states the question, and the answer under it. */
#ifndef CLI_PRINT_FLUID_TABLES_H
#define CLI_PRINT_FLUID_TABLES_H

#include "run.h"

/* A row for each horizon and level. */
void cli_print_passage_table(const cli_run *run, FILE *stream);

/* A row for each time and threshold. The rest of the law follows in comments. */
void cli_print_level_table(const cli_run *run, FILE *stream);

#endif
