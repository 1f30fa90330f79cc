/* The inside of a solver: options, communication, the report and work space. */
#ifndef BT_CONTEXT_SOLVER_H
#define BT_CONTEXT_SOLVER_H

#include "core/report.h"

#include "transform/sweep.h"

typedef struct {
    btexp_method method;
    btexp_kernel kernel; /* never BTEXP_KERNEL_BEST */
    double time;
    double tolerance; /* 0: the default */
    bool tails, scaling;
    int groups, points;     /* 0: not set */
    int hosts;              /* that the ranks run on, or that a plan is for */
    double complex epsilon; /* 0: not set */
    int64_t embedding;      /* 0: not set */
    /* Or NULL: what each diagonal entry of the first block lacks of its true value, being a double.
     */
    const double *diagonal_residual;
} bt_options;

enum { BT_SCRATCH_SERIES = 3 };

/* A kind of work space that its owner keeps in a solver between calls. Its address names it. */
typedef struct {
    size_t bytes;
    void (*release)(void *space); /* frees what the space holds, and not the space itself */
} bt_workspace_kind;

struct btexp_solver {
    MPI_Comm comm;
    int rank, ranks;
    int planned_hosts; /* 0: not set */
    bt_options options;
    bt_monitor monitor;
    btexp_report report;
    bt_transform *transform;
    btexp_series *scratch[BT_SCRATCH_SERIES]; /* for the running method: see bt_series_reserve */
    struct bt_workspace *workspaces;
    const btexp_series *block_error; /* of the last computation, in some work space; or NULL */
};

/* Collective. The solver's work space of this kind, which is all zeros at first. */
btexp_status bt_solver_workspace(btexp_solver *solver, const bt_workspace_kind *kind, void **space);

/* Every public computation stands between these two. The first starts the clock, clears the report
 * and sets `ranks`, `hosts`, `groups` (1) and `kernel` in it. The second is collective: it reports
 * the seconds if `status`, which it returns, is BTEXP_OK. */
void bt_solver_begin(btexp_solver *solver);
btexp_status bt_solver_end(btexp_solver *solver, btexp_status status);

/* Fails unless the series exists and is on the solver's communicator. */
btexp_status bt_solver_check_series(const btexp_solver *solver, const btexp_series *series,
                                    const char *name);

/* Fails if the options ask for more groups than there are ranks. */
btexp_status bt_check_groups(const bt_options *options, int ranks);

/* Collective. Runs the sweep with the solver's kernel. With more than one point, it chooses the
 * groups from the options and reports them. */
btexp_status bt_solver_sweep(btexp_solver *solver, const bt_sweep *sweep);

#endif
