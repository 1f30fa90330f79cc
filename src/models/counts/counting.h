/* One count under way. A route fills in the solved distribution; all its calls are collective. */
#ifndef BT_MODELS_COUNTS_COUNTING_H
#define BT_MODELS_COUNTS_COUNTING_H

#include "context/verdict.h"
#include "models/counts/chain.h"

/* Mass that no sum of doubles near 1 would notice. Tails go on for a further e^-40, below 2^-53,
 * so that the last P[N > k] keeps its own digits. */
#define BT_NEGLIGIBLE_MASS 1e-20
#define BT_LOG_FURTHER_DECAY 40

typedef struct {
    btexp_solver *solver;
    const btexp_question *question;
    bt_chain chain;
    double time;      /* times the process's pace */
    double lost_mass; /* at least the probability of a batch beyond the input */
    int64_t blocks;   /* of the window; 0 until it is chosen */

    btexp_series *pmf, *pmf_error; /* the second only with tails */
    bool holds_all_mass;           /* nothing that counts lies beyond them */
    bool is_sharp;                 /* small probabilities are accurate relative to their own size */
    double mean, variance;
    double tolerance, error;
} bt_counting;

/* The mass that the window may leave out. */
double bt_mass_left_out(const bt_counting *job);

/* Sets the window, unless it is set, to `usual` blocks; and gives the blocks to solve, where the
 * distribution ends at `end` and then falls by exp(-decay) a block. */
btexp_status bt_choose_window(bt_counting *job, double usual, double end, double decay,
                              int64_t *solved);

/* From exp(t D(z)) as blocks, or from its product with a vector; or the final count. */
btexp_status bt_count_by_matrices(bt_counting *job);
btexp_status bt_count_by_vector(bt_counting *job);
btexp_status bt_count_for_ever(bt_counting *job);

/* Sets the mean and variance at a finite time, from the chain's graph. */
btexp_status bt_sparse_moments(bt_counting *job);

/* Makes the probabilities with a larger relative error accurate, if that is affordable. */
btexp_status bt_sharpen_counts(bt_counting *job, double accuracy);

/* The relative error of a probability that has been sharpened. */
double bt_sharpened_error(const bt_counting *job);

#endif
