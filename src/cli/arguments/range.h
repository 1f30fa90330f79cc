/* The values of FIRST:STEP:LAST, each the double that its own decimal or fraction would give. */
#ifndef CLI_ARGUMENTS_RANGE_H
#define CLI_ARGUMENTS_RANGE_H

typedef struct {
    double first, step, last;
    double denominator; /* the product of those written in first and step */
} cli_range;

/* Why the range has no values, as the end of a sentence about it; or NULL. */
const char *cli_range_fault(const cli_range *range);

/* For a range without a fault. It may be beyond any integer type. */
double cli_range_count(const cli_range *range);

void cli_range_fill(const cli_range *range, double *values);

#endif
