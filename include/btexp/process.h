/* A batch Markovian arrival process, in the forms in which it comes. D_k holds the rates of the
 * transitions that bring k arrivals. Nothing here is collective, but every rank must make the same
 * process. Its rates are checked when it is counted. */
#ifndef BTEXP_PROCESS_H
#define BTEXP_PROCESS_H

#include <btexp/series.h>

#define BTEXP_MAX_SPARSE_PHASES (1 << 24)

typedef struct btexp_process btexp_process;

/* Block k of the series is D_k. The series must outlive the process. */
BTEXP_API btexp_status btexp_process_from_series(const btexp_series *series,
                                                 btexp_process **process);

/* D_k for k = batches[e] has rates[e] in row rows[e] and column columns[e], counted from 0.
 * Repeated places add up. */
BTEXP_API btexp_status btexp_process_from_entries(int phases, int64_t count, const int64_t *batches,
                                                  const int *rows, const int *columns,
                                                  const double *rates, btexp_process **process);

/* A compound Poisson process: batches of sizes[e] come at rates[e]. Sizes may skip, repeat and come
 * in any order; NULL means 0, 1, 2, ... units. A negative rate at size 0 is minus the total rate.
 * With a unit of 0, sizes are whole numbers. Otherwise they are amounts, each split between the two
 * nearest multiples of the unit so that its mean is kept, and results are in amounts. */
BTEXP_API btexp_status btexp_process_from_sizes(int64_t count, const double *sizes,
                                                const double *rates, double unit,
                                                btexp_process **process);

/* The same, where batches come at `rate` and have these sizes with these probabilities. */
BTEXP_API btexp_status btexp_process_from_severity(int64_t count, const double *sizes,
                                                   const double *probabilities, double rate,
                                                   double unit, btexp_process **process);

/* For a process of blocks or entries: each arrival is this amount, and results are in amounts. */
BTEXP_API btexp_status btexp_process_set_unit(btexp_process *process, double unit);

BTEXP_API int btexp_process_phases(const btexp_process *process);

/* The name that btexp_process_read found for a phase, counted from 0; or NULL. */
BTEXP_API const char *btexp_process_phase_name(const btexp_process *process, int phase);

/* As for an input in io.h; both are empty for a process that was not read from files. */
BTEXP_API const char *btexp_process_reading(const btexp_process *process);
BTEXP_API const char *btexp_process_notes(const btexp_process *process);

/* The probability of each phase at time 0 if the file gives it, else NULL. A question does not
 * take it by itself: hand it to btexp_question_set_start. */
BTEXP_API const double *btexp_process_start(const btexp_process *process);

/* Accepts NULL. */
BTEXP_API void btexp_process_destroy(btexp_process *process);

#endif
