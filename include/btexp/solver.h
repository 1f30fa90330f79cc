/* The solver: options, FFT plans and work space kept between calls, and the last report.
 * Setters are not collective, but every rank must set the same values. */
#ifndef BTEXP_SOLVER_H
#define BTEXP_SOLVER_H

#include <btexp/report.h>
#include <btexp/series.h>

typedef struct btexp_solver btexp_solver;

typedef enum {
    BTEXP_METHOD_AUTO = 0,
    BTEXP_METHOD_EPC = 1,
    BTEXP_METHOD_AVG = 2,
    BTEXP_METHOD_EMB = 3,
    BTEXP_METHOD_TAYLOR = 4,
    BTEXP_METHOD_DIRECT = 5,
    BTEXP_METHOD_DENSE = 6
} btexp_method;

typedef enum {
    BTEXP_KERNEL_BEST = 0,
    BTEXP_KERNEL_PORTABLE = 1,
    BTEXP_KERNEL_AVX2 = 2,
    BTEXP_KERNEL_AVX512 = 3
} btexp_kernel;

/* For btexp_solver_set_embedding: take K from the minimum of g(sigma). */
#define BTEXP_EMBEDDING_BOUND (-1)

/* Called on every rank, often: `fraction` of `stage` is done. */
typedef void (*btexp_progress_callback)(void *user, const char *stage, double fraction);

/* Called on every rank with what a user should hear before the work ends. */
typedef void (*btexp_notice_callback)(void *user, const char *message);

/* "auto", "epc", ...; NULL past the last method. */
BTEXP_API const char *btexp_method_name(btexp_method method);

/* Collective. On MPI_COMM_SELF the solver is serial, and needs no MPI_Init. The environment
 * variable BTEXP_KERNEL (portable, avx2, avx512) sets the kernel. */
BTEXP_API btexp_status btexp_solver_create(MPI_Comm comm, btexp_solver **solver);

/* Collective. Accepts NULL. */
BTEXP_API void btexp_solver_destroy(btexp_solver *solver);

BTEXP_API btexp_status btexp_solver_set_method(btexp_solver *solver, btexp_method method);
BTEXP_API btexp_status btexp_solver_set_kernel(btexp_solver *solver, btexp_kernel kernel);

/* The factor t in exp(t T(U)); 1 at first. */
BTEXP_API btexp_status btexp_solver_set_time(btexp_solver *solver, double time);

/* The wanted nw-rel error; 0 restores the default, 2^-53 |tU| kept between 1e-12 and 1e-9.
 * For the method auto, the default is also at least 1e-12 sqrt(n / 2^20). */
BTEXP_API btexp_status btexp_solver_set_tolerance(btexp_solver *solver, double tolerance);

/* Nonzero: make each block accurate relative to its own size. */
BTEXP_API btexp_status btexp_solver_set_tails(btexp_solver *solver, int tails);

/* Rank groups that share out the epsilon values; 0 lets the solver choose. */
BTEXP_API btexp_status btexp_solver_set_groups(btexp_solver *solver, int groups);

/* The hosts that a plan spreads its ranks over. With 0, a plan for the solver's own rank count
 * takes the hosts as they are, and any other takes one. */
BTEXP_API btexp_status btexp_solver_set_plan_hosts(btexp_solver *solver, int hosts);

/* Epsilon for epc, or its modulus for avg. Zero is refused. */
BTEXP_API btexp_status btexp_solver_set_epsilon(btexp_solver *solver, double real, double imag);
BTEXP_API btexp_status btexp_solver_clear_epsilon(btexp_solver *solver);

/* The number of epsilon values for avg; 0 restores the default. */
BTEXP_API btexp_status btexp_solver_set_points(btexp_solver *solver, int points);

/* The circulant size K for emb, or BTEXP_EMBEDDING_BOUND; 0 restores the default, 4n. */
BTEXP_API btexp_status btexp_solver_set_embedding(btexp_solver *solver, int64_t size);

/* Zero leaves out scaling and squaring in epc, avg and emb. */
BTEXP_API btexp_status btexp_solver_set_scaling(btexp_solver *solver, int scaling);

BTEXP_API btexp_status btexp_solver_set_progress(btexp_solver *solver,
                                                 btexp_progress_callback callback, void *user);
BTEXP_API btexp_status btexp_solver_set_notice(btexp_solver *solver, btexp_notice_callback callback,
                                               void *user);

/* Makes the computation that is running fail soon with BTEXP_ERROR_CANCELLED, on every rank; it
 * does nothing to a later one. Any thread, signal handler or callback may call it, on any rank. */
BTEXP_API void btexp_solver_cancel(btexp_solver *solver);

/* Fails if the options do not fit the method. btexp_exp checks this too. */
BTEXP_API btexp_status btexp_solver_check_options(const btexp_solver *solver);

/* Collective. a = the first block row of exp(t T(u)). The two are distinct and of one shape.
 * A missed tolerance is no failure: the report has tolerance_met = 0 and a warning. */
BTEXP_API btexp_status btexp_exp(btexp_solver *solver, const btexp_series *u, btexp_series *a);

/* Collective. Reports what btexp_exp would choose and need on `ranks` ranks for u padded or cut
 * to `blocks` blocks, without solving. */
BTEXP_API btexp_status btexp_plan(btexp_solver *solver, const btexp_series *u, int64_t blocks,
                                  int ranks);

/* The report of the last computation, valid until the next. */
BTEXP_API const btexp_report *btexp_solver_report(const btexp_solver *solver);

/* After btexp_exp with tails: n blocks of 1 x 1, each a bound on the largest row sum of that
 * block's error. Otherwise NULL. Valid until the next computation. */
BTEXP_API const btexp_series *btexp_solver_block_error(const btexp_solver *solver);

#endif
