/* The arrays of a btexp_answer, whatever they are, in the result file and in JSON. */
#ifndef CLI_ANSWER_H
#define CLI_ANSWER_H

#include "run.h"

/* An array and its error figures; NULL if the answer lacks it. */
typedef struct {
    const double *value, *error;
} cli_figures;

cli_figures cli_figures_of(const btexp_answer *answer, const char *name);

/* Gives the output a dataset for each array, in the answer's order, and the phases' names. */
btexp_status cli_output_answer(cli_run *run, const btexp_answer *answer);

/* A cli_summary.add_json for a btexp_answer. Curves, which are for plots, are left to the file.
 * An array whose NAME the report has taken, as with horizon, is called NAME_list. */
void cli_json_add_answer(const cli_run *run, const void *answer);

/* The largest entry of an array; 0 if it is absent or has no positive one. */
double cli_largest_in_answer(const btexp_answer *answer, const char *name);

#endif
