/* What can be said of a batch Markovian arrival process without its distribution. */
#ifndef BT_MODELS_COUNTS_ARRIVALS_H
#define BT_MODELS_COUNTS_ARRIVALS_H

#include "core/monitor.h"
#include "core/series.h"

/* Every rank holds the m x m matrices. */
typedef struct {
    const btexp_series *process;
    const bt_monitor *monitor; /* once it is cancelled, bounds and moments mean nothing */
    int m;
    int64_t largest_batch;

    double *generator;    /* the sum of all D_k */
    double *batches;      /* the sum of k D_k */
    double *half_squares; /* the sum of k^2 D_k / 2 */
    double *spare;        /* one more, and work space for bt_log_norm_exp */

    bt_buffer storage;
} bt_arrivals;

/* Collective. Sums a process whose rows sum to zero. Release `storage` whatever the status. */
btexp_status bt_arrivals_make(const btexp_series *process, const bt_monitor *monitor,
                              bt_arrivals *arrivals);

/* Collective. A count n with P[N >= n] <= probability from every phase, by Chernoff's bound.
 * Past n, that bound falls at least as fast as exp(-*decay k). */
double bt_count_bound(const bt_arrivals *arrivals, double time, double probability, double *decay);

/* Not collective. The mean and variance of N, from the moment equations. */
btexp_status bt_count_moments(const bt_arrivals *arrivals, double time, const double *start,
                              double *mean, double *variance);

#endif
