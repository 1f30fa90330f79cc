/* The inside of a solver, and what its methods share. */
#ifndef BT_CONTEXT_SOLVER_H
#define BT_CONTEXT_SOLVER_H

#include "core/report.h"
#include "methods/profile.h"
#include "transform/sweep.h"

typedef struct {
    btexp_method method;
    btexp_kernel kernel; /* never BTEXP_KERNEL_BEST */
    double time;
    double tolerance; /* 0: the default */
    bool tails, scaling;
    int groups, points;     /* 0: not set */
    double complex epsilon; /* 0: not set */
    int64_t embedding;      /* 0: not set */
} bt_options;

enum { BT_SCRATCH_SERIES = 3 };

struct btexp_solver {
    MPI_Comm comm;
    int rank, ranks;
    bt_options options;
    bt_monitor monitor;
    btexp_report report;
    bt_transform *transform;
    bt_profile profile;                       /* of the last problem made */
    btexp_series *scratch[BT_SCRATCH_SERIES]; /* for the running method: see bt_series_reserve */
    btexp_series *block_error;
    bool has_block_error;
    struct bt_auto_state *auto_state; /* work space of the default method */
    int depth;                        /* public calls in progress: models call btexp_exp */
};

/* One exponential, exp(time T(u)), as every method receives it. The input is finite. */
typedef struct {
    const btexp_series *u;
    double time, tolerance;
    double norm;      /* |time u| */
    double alpha;     /* max -time (u_0)_ii, which may be negative */
    bool nonnegative; /* time u has no negative entry off the diagonal of its first block */
    const bt_profile *profile;
} bt_problem;

/* Collective. Fills `a`, sets *error to an estimate of its nw-rel error that is not too low, and
 * reports its own parameters. btexp_exp checks the result for overflow and judges the tolerance. */
typedef btexp_status bt_method(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                               double *error);

bt_method bt_exp_auto, bt_exp_epc, bt_exp_avg, bt_exp_emb, bt_exp_taylor, bt_exp_direct,
    bt_exp_dense;

/* Collective, for btexp_plan, with u padded to `blocks` blocks. The first reports the parameters
 * that epc, avg, emb, taylor or dense would take on `ranks` ranks, and gives the work space of a
 * rank and the bytes that all ranks would send. The second reports the paper's bounds. */
btexp_status bt_plan_paper_method(btexp_solver *solver, const bt_problem *problem, int64_t blocks,
                                  int ranks, double *work_bytes, double *sent_bytes);
btexp_status bt_report_bounds(btexp_solver *solver, const bt_problem *problem, int64_t blocks);

/* What rounding an input of this norm costs already, within 1e-12 and 1e-9. */
double bt_default_tolerance(double norm);

/* Collective. Measures exp(time T(u)) for the solver's options; refuses NaN and Inf. */
btexp_status bt_problem_make(btexp_solver *solver, const btexp_series *u, bt_problem *problem);

void bt_report_problem(btexp_solver *solver, const bt_problem *problem, int64_t blocks);

/* Every public computation stands between these two. Each begin clears the report, sets `ranks`,
 * `groups` (1) and `kernel` in it, and the outermost starts the clock. The end is collective: it
 * reports the seconds so far if `status`, which it returns, is BTEXP_OK. */
void bt_solver_begin(btexp_solver *solver);
btexp_status bt_solver_end(btexp_solver *solver, btexp_status status);

/* Fails unless the series exists and is on the solver's communicator. */
btexp_status bt_solver_check_series(const btexp_solver *solver, const btexp_series *series,
                                    const char *name);

/* Fails if the options ask for more groups than there are ranks. */
btexp_status bt_solver_check_groups(const btexp_solver *solver, int ranks);

/* Collective. Runs the sweep with the solver's kernel. With more than one point, it chooses the
 * groups from the options and reports them. */
btexp_status bt_solver_sweep(btexp_solver *solver, const bt_sweep *sweep);

#endif
