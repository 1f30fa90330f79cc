#include "arguments/range.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* First and step as whole multiples of 10^exponent / denominator, in which sums are exact. */
typedef struct {
    double first, step, denominator;
    int exponent;
} grid;

static double steps_to_last(const cli_range *range) {
    return range->last / range->step - range->first / range->step;
}

/* The most that rounding can have moved steps_to_last. */
static double slack(const cli_range *range) {
    return 4 * DBL_EPSILON * fmax(fabs(range->first), fabs(range->last)) / fabs(range->step);
}

const char *cli_range_fault(const cli_range *range) {
    if (range->step == 0)
        return "has a step of 0";
    if (range->step > 0 ? range->last < range->first : range->last > range->first)
        return "steps away from its last value; a range is FIRST:STEP:LAST";
    return slack(range) < 0.5 ? NULL : "has a step that is lost in the rounding of its values";
}

double cli_range_count(const cli_range *range) {
    return floor(steps_to_last(range) + slack(range)) + 1;
}

/* Each way rounds once, where a product with a power of ten would round twice. */
static double value_of(const grid *units, double multiple) {
    if (units->denominator != 1 && units->exponent < 0)
        return multiple / (units->denominator * pow(10, -units->exponent));
    char decimal[64];
    snprintf(decimal, sizeof decimal, "%.17ge%d", multiple, units->exponent);
    return strtod(decimal, NULL) / units->denominator;
}

static bool find_grid(const cli_range *range, grid *units) {
    double first = range->first * range->denominator, step = range->step * range->denominator;
    double leading = floor(log10(fmax(fabs(first), fabs(step))));
    for (int digits = 0; isfinite(leading) && digits < DBL_DIG; digits++) {
        double unit = pow(10, leading - digits);
        *units = (grid){round(first / unit), round(step / unit), range->denominator,
                        (int)leading - digits};
        if (value_of(units, units->first) == range->first &&
            value_of(units, units->step) == range->step)
            return true;
    }
    return false;
}

void cli_range_fill(const cli_range *range, double *values) {
    int count = (int)cli_range_count(range);
    grid units;
    /* Past 2^53 the multiples are no longer exact. */
    bool exact = find_grid(range, &units) && fabs(units.first) + count * fabs(units.step) < 0x1p53;
    for (int i = 0; i < count; i++)
        values[i] = exact ? value_of(&units, units.first + i * units.step)
                          : fma(i, range->step, range->first);
    if (count > 1 && steps_to_last(range) - (count - 1) <= slack(range))
        values[count - 1] = range->last;
}
