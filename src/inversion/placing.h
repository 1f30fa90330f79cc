/* Where a Bromwich line goes. Damping lowers the aliasing and raises the rounding; a longer period
 * lowers the aliasing alone, and takes more nodes. All calls are collective. */
#ifndef BT_INVERSION_PLACING_H
#define BT_INVERSION_PLACING_H

#include "inversion/estimate.h"

/* Values of log f at real points, for all of a question's entries. All zeros but for the question
 * is a table with none. */
typedef struct {
    const bt_question *question;
    int count;
    double *points; /* rising; there is room for a fixed number */
    bt_buffer storage;
} bt_real_table;

/* For an absolute error at times up to `longest`. Fills the measures of the question's entries. */
btexp_status bt_place_for_absolute(const bt_question *question, double longest,
                                   bt_bromwich_shape *shape, bt_entry_measures *measures);

/* The real s at which f(s) exp(s t) is about least for an entry of the table, and that least value
 * as a logarithm. It stops early once that is negligible. */
btexp_status bt_find_saddle(bt_real_table *table, int64_t entry, double time, double *s,
                            double *log_bound);

/* For a relative error in that entry, through its saddle point. The question has some of the
 * table's groups, and the table has all of the transform's from its first on. */
btexp_status bt_place_for_relative(const bt_question *question, const bt_real_table *table,
                                   int64_t entry, double time, double s, bt_bromwich_shape *shape,
                                   bt_entry_measures *measures);

#endif
