/* An array of an answer as a table with a column for each starting phase. A person and
 * numpy.loadtxt can both read it. */
#ifndef CLI_PRINT_PHASE_TABLE_H
#define CLI_PRINT_PHASE_TABLE_H

#include "run.h"

/* The strings name arrays of the answer. */
typedef struct {
    const char *times;  /* a lone time has no column */
    const char *places; /* the second coordinate; if NULL, `values` stands in its column */
    const char *values;
    const char *mixed; /* has a column if the answer has it */
    int last_phase;    /* the part to show, where `values` is split by the last phase */
    bool as_comment;
} cli_phase_table;

void cli_print_table_heading(const cli_run *run, const cli_phase_table *table, FILE *stream);

/* A row for each time and place, which ends with the largest error of its numbers. */
void cli_print_table_rows(const cli_run *run, const cli_phase_table *table, FILE *stream);

#endif
