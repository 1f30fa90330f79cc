/* From a line's sums at one time to a value, and the parts of its error. */
#ifndef BT_INVERSION_ESTIMATE_H
#define BT_INVERSION_ESTIMATE_H

#include "inversion/bromwich.h"

/* What real points tell of an entry, in logarithms. */
typedef struct {
    double log_size, rounding; /* f(a), and the relative error of that */
    /* The later periods add at most exp(log_alias + alias_slope t), for t in the line's units. */
    double log_alias, alias_slope;
} bt_entry_measures;

typedef struct {
    double value;
    double floor;  /* rounding and aliasing, which more nodes do not lower */
    double detail; /* what the fringes show to be unresolved */
    double ripple; /* what may lie beyond them, unseen */
    double bound;  /* F is at most this */
} bt_estimate;

/* What all entries share at one time. */
typedef struct {
    double time;   /* in the line's units */
    double ripple; /* the share that may last until then, of frequencies that are not seen */
    bool gap_matters;
    double frequency; /* the highest that is seen, in the line's units */
} bt_moment;

bt_moment bt_moment_of(const bt_bromwich *line, double time);

/* The nodes from which no more than this share of a ripple is unseen at the time. */
double bt_nodes_for_ripples(const bt_bromwich *line, double time, double share);

/* Fills the estimates of the group at this index of the line. `sums` are those of the time. */
void bt_estimate_group(const bt_bromwich *line, const bt_moment *moment, int index,
                       const double complex *sums, const bt_entry_measures *measures,
                       bt_estimate *estimates);

#endif
