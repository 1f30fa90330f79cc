/* exp(t D) 1 for a sparse D, as a Poisson mixture of the steps u <- u + D u / rate. D u is summed
 * from differences, so that no rounding of a diagonal loses mass. */
#ifndef BT_KERNELS_UNIFORMIZATION_H
#define BT_KERNELS_UNIFORMIZATION_H

#include "kernels/batch.h"
#include "kernels/dispatch.h"
#include <stdatomic.h>
#include <stddef.h>

/* A pair of phases, with all its batches. */
typedef struct {
    int column;
    int arrivals; /* the index of its sum of D_k (z^k - 1); -1 if it has no arrival */
    double jump;  /* its total rate, over the uniform one; 0 on the diagonal */
} bt_phase_pair;

typedef struct {
    int phases, arrival_count;
    const int64_t *starts; /* of each row's pairs, and the end of the last */
    const bt_phase_pair *pairs;
    const double *start;
    double mean_steps;            /* the rate times t */
    const atomic_bool *cancelled; /* once it is set, sums end early and mean nothing */
} bt_uniform_chain;

/* start exp(t D(z)) 1 exp(mean_steps) = value 2^exponent. Its rounding follows the hump, of that
 * scale: the same mixture of the largest entries of u. */
typedef struct {
    double complex value;
    double hump, exponent;
    double arrived; /* about the sum over the steps of the most that arrivals add to an entry */
} bt_uniform_sum;

typedef struct {
    int nodes_at_once;
    /* arrivals[index * nodes_at_once + node] is over the uniform rate. The sum stops after `steps`,
     * or once u is under `negligible` at every node; it leaves out first steps of less weight than
     * that in all. Work space is 64-aligned. */
    void (*at_nodes)(const bt_uniform_chain *chain, const double complex *arrivals, int64_t steps,
                     double negligible, bt_uniform_sum *sums, void *work);
    /* target += factor source, for runs that do not overlap. */
    void (*add_multiple)(int64_t count, double factor, const double *source, double *target);
} bt_uniform_kernels;

BT_DECLARE_TABLES(bt_uniform_kernels, bt_uniform);

static inline size_t bt_uniform_work_bytes(const bt_uniform_chain *chain) {
    return (3 * (size_t)chain->phases + chain->arrival_count) * BT_BATCH_PADDING *
           sizeof(double complex);
}

#endif
