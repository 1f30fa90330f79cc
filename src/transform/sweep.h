/* The one loop of all transform methods. For each of k values of epsilon it evaluates the input
 * series at the L roots z of z^L = epsilon, applies a function to the values at each root,
 * interpolates, and averages the real parts of the coefficients:
 *
 *     output_h = exp(log_gain) Re mean over all k L nodes z of f(inputs(z)) z^-h.
 *
 * The nodes have modulus r = exp(log_radius), and epsilon_j has the angle 2 pi (turn + j / k).
 * With r = 1, k = 1 and turn = 1/4 (epsilon = i), a product of two series comes out exactly
 * mod z^L: its upper half lands in the imaginary part. */
#ifndef BT_TRANSFORM_SWEEP_H
#define BT_TRANSFORM_SWEEP_H

#include "core/monitor.h"
#include "core/series.h"
#include "kernels/batch.h"

enum { BT_SWEEP_MAX_SERIES = 4 };

/* Nodes of equally spaced, increasing angles, within about (-pi, pi). The entries of all inputs
 * stand one after another in the batch; the function overwrites them with those of all outputs. */
typedef struct {
    bt_batch batch;
    double first_angle, angle_step;
    /* exp(i angle / subdivision) - 1, to full relative accuracy; NULL unless asked for. */
    const double complex *chords;
    /* Each node stands for this many: 2 if its conjugate is left out, else 1. */
    double multiplicity;
    void *work; /* work_bytes + count * work_bytes_per_node bytes, count padded, 64-aligned */
} bt_nodes;

/* Not collective: a function that can fail records that in its context. */
typedef void (*bt_node_function)(void *context, const bt_nodes *nodes);

typedef struct {
    const btexp_series *series;
    bt_range used; /* blocks outside count as zero; those from L on must be outside */
    double factor;
} bt_sweep_input;

typedef struct {
    int64_t length; /* L: any, but only those from bt_good_length share out well */
    int points;     /* k */
    double log_radius, turn, log_gain;

    int input_count, output_count; /* there may be no input */
    bt_sweep_input inputs[BT_SWEEP_MAX_SERIES];
    btexp_series *outputs[BT_SWEEP_MAX_SERIES]; /* an output may be an input too */
    int64_t output_blocks; /* so many are written, at most L; 0: each output's own count */
    double output_divisor; /* 0: none */
    bool imaginary_part;   /* take Im for Re */

    bt_node_function function;
    void *context;
    size_t work_bytes, work_bytes_per_node;
    int subdivision;     /* at least 1 to get chords */
    double live_angle;   /* if positive, f is zero at nodes of larger angle and is not called */
    bool real_symmetric; /* k = 1, turn = 0 and f(conj) = conj f: visit half of the nodes */

    int groups; /* rank groups that share out the k values; 0 or 1: one */
} bt_sweep;

/* FFT plans and work space, kept between sweeps. */
typedef struct bt_transform bt_transform;

/* Collective. `comm` is the library's own; the monitor must outlive the transform. */
btexp_status bt_transform_create(MPI_Comm comm, bt_monitor *monitor, bt_transform **transform);
void bt_transform_destroy(bt_transform *transform);

/* Collective. Reports progress from 0 to 1 of the monitor's current step. */
btexp_status bt_transform_run(bt_transform *transform, btexp_kernel kernel, const bt_sweep *sweep);

/* The smallest length from `least` on that suits the FFT. */
int64_t bt_good_length(int64_t least);

/* Whether a sweep of this length shares its work about evenly among the ranks of a group. */
bool bt_length_shares_well(int64_t length, int64_t entries, int ranks);

/* A sweep's size, for costing it without running it. */
typedef struct {
    int64_t length, input_entries, output_entries;
    int points, ranks, groups;
    bool real_symmetric;
    int64_t input_blocks; /* that are used; 0: all */
} bt_sweep_size;

bt_sweep_size bt_sweep_size_of(const bt_sweep *sweep, int ranks);

/* The work space of a rank, and the bytes that all ranks together send. */
double bt_sweep_memory(bt_sweep_size size);
double bt_sweep_traffic(bt_sweep_size size);

/* The group count to use: `wanted` (0: choose) cut down to what k, the ranks and the bytes that a
 * rank can spare allow. The ranks are taken to be spread evenly over the hosts; size.groups is
 * ignored. */
int bt_choose_groups(bt_sweep_size size, int hosts, int wanted, double spare_bytes);

#endif
