/* Seeded random series of the kinds that users bring, the same on every rank. */
#ifndef TESTS_SUPPORT_FAMILIES_H
#define TESTS_SUPPORT_FAMILIES_H

#include <stdint.h>

/* All but FAMILY_SIGNED are nonnegative off the diagonal of the first block, and all but that and
 * FAMILY_GROWING are subgenerators. */
typedef enum {
    FAMILY_LIGHT,          /* geometric batch sizes */
    FAMILY_HEAVY,          /* batch sizes with a power tail */
    FAMILY_STIFF,          /* phases whose rates range from 1 to 1e4 */
    FAMILY_REDUCIBLE,      /* triangular blocks */
    FAMILY_SIGNED,         /* entries of either sign */
    FAMILY_OUTSIDE_WINDOW, /* the mean count is beyond the last block */
    FAMILY_EVEN,           /* even batches only: every other block of the result is zero */
    FAMILY_TWO_MODES,      /* single arrivals, and rare batches of half the window */
    FAMILY_ERLANG,         /* U_0 near -alpha and U_1 near alpha, which grows with the window */
    FAMILY_GROWING,        /* positive row sums */
    FAMILY_COUNT
} family;

const char *family_name(family kind);

/* All blocks of a series, to free. */
double *family_series(family kind, uint64_t seed, int64_t blocks, int m);

#endif
