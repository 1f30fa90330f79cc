/* Readers for the options that take numbers and ranges, with commas between them. */
#ifndef CLI_ARGUMENTS_LISTS_H
#define CLI_ARGUMENTS_LISTS_H

#include "arguments/values.h"
#include <stdbool.h>

typedef struct {
    int count;
    double *values; /* from malloc */
} cli_list;

/* With no probabilities and no name, the start is the stationary one. */
typedef struct {
    cli_list probabilities;
    const char *text; /* as it was typed; only the model can judge a name */
    bool is_name;
} cli_start;

cli_reader cli_read_times;  /* cli_list: not negative, or inf */
cli_reader cli_read_levels; /* cli_list, which grows with each call */
cli_reader cli_read_start;  /* cli_start */

/* The item for which a list was refused, and the cause; NULL if none was. */
const char *cli_list_fault(void);

#endif
