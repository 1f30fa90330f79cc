/* The number N of arrivals of a batch Markovian arrival process in a time interval. Block k of the
 * process is D_k, the rates of the transitions that bring k arrivals. Messages count rows and
 * columns from 1 and blocks from 0. The solver's options apply, but for its time. */
#ifndef BTEXP_COUNTS_H
#define BTEXP_COUNTS_H

#include <btexp/answer.h>
#include <btexp/process.h>
#include <btexp/question.h>
#include <btexp/solver.h>

typedef struct btexp_counts btexp_counts;

/* Collective. The distribution of N on 0 ... n - 1 at the question's one time, which is INFINITY
 * for the final count. Without a start, the phase is the stationary one. Without blocks, n is
 * chosen so that P[N >= n] is under the tolerance, or is the input's where it loses batches beyond
 * that.
 *
 * Beside what btexp_exp reports, the report has mean and variance (of N itself, not of the window),
 * mass_beyond (P[N >= n]), and those of quantile_50, quantile_90, quantile_99 and quantile_99_9
 * that are known; all in amounts, with `unit`, if the process has one. Where batches are lost
 * beyond the input, it has lost_mass, the most that their probability can be, and exact_blocks;
 * means then count them at the least size that they can have. A quantile that was asked for is
 * certain, or refused. */
BTEXP_API btexp_status btexp_count(btexp_solver *solver, const btexp_process *process,
                                   const btexp_question *question, btexp_counts **result);

/* Collective. The same for a series of D_k. `start` has `start_count` probabilities, one a phase,
 * or is NULL; `blocks` may be 0. */
BTEXP_API btexp_status btexp_count_arrivals(btexp_solver *solver, const btexp_series *process,
                                            double time, int start_count, const double *start,
                                            int64_t blocks, btexp_counts **result);

/* /pmf, /cdf and /tail, each in BTEXP_LAYOUT_VECTOR: P[N = k], P[N <= k] and P[N > k].
 * The last is summed from the far end, so with tails it is accurate relative to its own size. */
BTEXP_API const btexp_series *btexp_counts_pmf(const btexp_counts *result);
BTEXP_API const btexp_series *btexp_counts_cdf(const btexp_counts *result);
BTEXP_API const btexp_series *btexp_counts_tail(const btexp_counts *result);

/* /block_error, in BTEXP_LAYOUT_VECTOR: with tails, a bound on the error of each P[N = k].
 * Otherwise NULL. */
BTEXP_API const btexp_series *btexp_counts_pmf_error(const btexp_counts *result);

/* /start (m), held by every rank: the distribution of the phase at time 0. */
BTEXP_API const double *btexp_counts_start(const btexp_counts *result);

/* The arrays `start` and, if quantiles were asked for, quantile_level, quantile and tail_mean,
 * which is E[N given N > quantile]. Valid as long as the result. */
BTEXP_API const btexp_answer *btexp_counts_answer(const btexp_counts *result);

/* Collective. The least k with P[N <= k] >= probability, or -1 if that is beyond the window. */
BTEXP_API int64_t btexp_counts_quantile(const btexp_counts *result, double probability);

/* Accepts NULL. */
BTEXP_API void btexp_counts_destroy(btexp_counts *result);

#endif
