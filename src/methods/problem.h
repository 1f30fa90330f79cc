/* One exponential, exp(time T(u)), as every method receives it. */
#ifndef BT_METHODS_PROBLEM_H
#define BT_METHODS_PROBLEM_H

#include "context/solver.h"
#include "methods/profile.h"

/* The default tolerance of a well-conditioned input, and of the worst. */
#define BT_USUAL_TOLERANCE 1e-12
#define BT_LOOSEST_DEFAULT_TOLERANCE 1e-9

/* The input is finite. */
typedef struct {
    const btexp_series *u;
    const bt_options *options;
    double time, tolerance;
    double norm;      /* |time u| */
    double alpha;     /* max -time (u_0)_ii, which may be negative */
    bool nonnegative; /* time u has no negative entry off the diagonal of its first block */
    const bt_profile *profile; /* valid until the solver's next problem is made */
} bt_problem;

/* What entry `e` of the first block of u lacks of its true value. */
static inline double bt_residual_at(const bt_problem *problem, int64_t e) {
    const double *residual = problem->options->diagonal_residual;
    int64_t stride = problem->u->rows + 1;
    return residual && e % stride == 0 ? residual[e / stride] : 0;
}

/* What rounding an input of this norm costs already, kept between the two tolerances above. */
double bt_default_tolerance(double norm);

/* The caller's tolerance, or the default for a result of so many blocks. The default method still
 * aims for bt_default_tolerance: a long result only gets a fairer verdict. */
double bt_tolerance_at_length(const bt_problem *problem, int64_t blocks);

/* Collective. Measures the problem; refuses NaN and Inf. */
btexp_status bt_problem_make(btexp_solver *solver, const bt_options *options, const btexp_series *u,
                             bt_problem *problem);
void bt_report_problem(btexp_report *report, const bt_problem *problem, int64_t blocks);

#endif
