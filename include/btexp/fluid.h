/* Markov-modulated fluid queues: their Erlangized matrices, their first passages and the law of
 * their level. Messages count rows and columns from 1; arrays count from 0.
 * The solver's tolerance, kernel and groups apply, and to all but the matrices also its tails. */
#ifndef BTEXP_FLUID_H
#define BTEXP_FLUID_H

#include <btexp/answer.h>
#include <btexp/question.h>
#include <btexp/solver.h>

typedef struct btexp_fluid btexp_fluid;
typedef struct btexp_erlangized btexp_erlangized;
typedef struct btexp_passage btexp_passage;

/* Not collective; every rank makes the same model. `generator` is row-major, and `clock` (NULL:
 * all 1) is the real time that passes in a unit of each phase's own time. A row that misses a sum
 * of zero by rounding has its diagonal mended, and every report on the model then says so. */
BTEXP_API btexp_status btexp_fluid_create(int phases, const double *generator, const double *rates,
                                          const double *clock, btexp_fluid **model);

/* The same with noise: in phase i the level is a Brownian motion of drift rates[i] and variance
 * variance[i] (NULL: all 0) per unit of the phase's own time. */
BTEXP_API btexp_status btexp_fluid_create_noisy(int phases, const double *generator,
                                                const double *rates, const double *clock,
                                                const double *variance, btexp_fluid **model);

/* Not collective. Gives the model a distribution of its first phase, for questions without one. */
BTEXP_API btexp_status btexp_fluid_set_start(btexp_fluid *model, int count,
                                             const double *probabilities);

/* Collective. A model from one block of m rows, as BTEXP_INPUT_FLUID reads it: the generator, a
 * column of rates, and as many as there are of clock weights, variances and the start. */
BTEXP_API btexp_status btexp_fluid_from_table(const btexp_series *table, btexp_fluid **model);

/* Accepts NULL. */
BTEXP_API void btexp_fluid_destroy(btexp_fluid *model);

BTEXP_API int btexp_fluid_phases(const btexp_fluid *model);

/* NaN for a phase that the model lacks, or for the start of a model without one. */
BTEXP_API double btexp_fluid_rate(const btexp_fluid *model, int phase);
BTEXP_API double btexp_fluid_generator(const btexp_fluid *model, int from, int to);
BTEXP_API double btexp_fluid_clock(const btexp_fluid *model, int phase);
BTEXP_API double btexp_fluid_variance(const btexp_fluid *model, int phase);
BTEXP_API double btexp_fluid_start(const btexp_fluid *model, int phase);

/* Series of n blocks on the up and down phases, each kind in the model's order. */
typedef enum {
    BTEXP_MATRIX_H = 0,       /* /U: down x down; exp(x H) is the passage down by x */
    BTEXP_MATRIX_PSI = 1,     /* /Psi: up x down; the first return from above */
    BTEXP_MATRIX_PSI_HAT = 2, /* /Psi_hat: down x up; the first return from below */
    BTEXP_MATRIX_H_HAT = 3    /* /U_hat: up x up; exp(x H_hat) is the passage up by x */
} btexp_fluid_matrix;

/* Collective. The matrices of a model without noise, for an Erlang time of `stages` stages and mean
 * `horizon` > 0. A horizon of INFINITY gives the classical matrices, of one block; `stages` is then
 * ignored. Reports horizon, stages, blocks, phases, up_phases, down_phases, tolerance_met and
 * error_estimate: absolute for Psi and Psi_hat, and relative to their norms for H and H_hat. */
BTEXP_API btexp_status btexp_erlangize(btexp_solver *solver, const btexp_fluid *model,
                                       double horizon, int64_t stages, btexp_erlangized **result);

/* NULL if the matrix has no row or no column: the model lacks up or down phases. */
BTEXP_API const btexp_series *btexp_erlangized_matrix(const btexp_erlangized *result,
                                                      btexp_fluid_matrix which);

/* Accepts NULL. */
BTEXP_API void btexp_erlangized_destroy(btexp_erlangized *result);

/* Collective. From each of L levels and m phases, the probability that the level reaches the target
 * by each of K horizons, before any absorption. The tolerance is absolute, or relative with tails,
 * and 1e-9 by default (1e-7 with tails). The answer has these arrays, and beside each `x` of
 * probabilities an absolute `x_error`:
 *
 *     probability (K, L, m), horizon (K), level (L), at_horizon (L, m) for the largest horizon;
 *     with a start: mixed (K, L), start (m);
 *     with a curve: curve (J, L, m), curve_time (J), and with a start too, curve_mixed (J, L).
 *
 * The curve's figures need not meet the tolerance. Reports horizon (the largest), horizons, levels,
 * phases, nodes, stages (0 if none), tolerance, tolerance_met and error_estimate, the largest error
 * figure in the tolerance's sense; without tails also noise_floor. */
BTEXP_API btexp_status btexp_fluid_passages(btexp_solver *solver, const btexp_fluid *model,
                                            const btexp_question *question, btexp_answer **answer);

/* Collective. The law of the level X at each of K times, from the origin and each of m phases. A
 * time of INFINITY asks for the stationary law, and fails if there is none. Tolerances, errors and
 * the report are as above, with times and thresholds for horizons and levels. The arrays are:
 *
 *     above (K, Y, m), which is P[X > threshold, and not absorbed]; time (K), threshold (Y);
 *     at_floor, at_ceiling (K, m): waiting there, or absorbed there; mean (K, m): E[X; not
 * absorbed]; with a start: mixed (K, Y), mixed_at_floor, mixed_at_ceiling, mixed_mean (K), start
 * (m); by phase: above_by_phase (K, Y, m, m), with the phase at the time last.
 *
 * A mean's tolerance is relative to E|X - origin|, or to an absorbing barrier's distance from the
 * origin, where that is above 1. */
BTEXP_API btexp_status btexp_fluid_level(btexp_solver *solver, const btexp_fluid *model,
                                         const btexp_question *question, btexp_answer **answer);

/* Collective. btexp_fluid_passages to 0 for one horizon, with an Erlang curve of n = `stages`
 * stages, or of as many as are cheap if that is 0. A horizon of 0 or INFINITY has n = 1. */
BTEXP_API btexp_status btexp_fluid_passage(btexp_solver *solver, const btexp_fluid *model,
                                           double horizon, int64_t stages, int level_count,
                                           const double *levels, btexp_passage **result);

/* /passage, in BTEXP_LAYOUT_ROWS_FIRST: n blocks of L x m. Block j holds P[tau < T], where T is
 * the Erlang time of j + 1 stages. */
BTEXP_API const btexp_series *btexp_passage_curve(const btexp_passage *result);

/* /time, in BTEXP_LAYOUT_VECTOR: the means (j + 1) horizon / n of those times. */
BTEXP_API const btexp_series *btexp_passage_times(const btexp_passage *result);

/* /level (L), /at_horizon (L, m) and /at_horizon_error (L, m), held by every rank: the levels, the
 * probabilities at the fixed horizon, and their absolute error figures. */
BTEXP_API const double *btexp_passage_levels(const btexp_passage *result);
BTEXP_API const double *btexp_passage_at_horizon(const btexp_passage *result);
BTEXP_API const double *btexp_passage_error(const btexp_passage *result);

/* Accepts NULL. */
BTEXP_API void btexp_passage_destroy(btexp_passage *result);

#endif
