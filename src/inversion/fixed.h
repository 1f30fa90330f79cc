/* Values at fixed times, from as many Bromwich lines as they need. */
#ifndef BT_INVERSION_FIXED_H
#define BT_INVERSION_FIXED_H

#include "inversion/laplace.h"

/* Why work on a value ended. */
typedef enum {
    BT_UNSETTLED,
    BT_MET,
    BT_LIMIT_OF_ROUNDING,
    BT_LIMIT_OF_NODES,
    BT_LIMIT_OF_RIPPLES
} bt_ending;

/* The arrays are [time][entry]. The first `owed` times are to meet the tolerance; the others, of a
 * curve, get what those give and what else is cheap. Times of 0 or INFINITY are left alone. */
typedef struct {
    int count, owed;
    const double *times;
    double *values, *errors;
    unsigned char *endings; /* each a bt_ending */
    int64_t nodes;          /* gains those that were evaluated */
} bt_time_table;

/* Collective. The question's groups are consecutive. */
btexp_status bt_invert_at_times(const bt_question *question, bt_time_table *table);

#endif
