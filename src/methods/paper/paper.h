/* What epc, avg and emb share: exponentials of circulants of U / 2^p, then p squarings. */
#ifndef BT_METHODS_PAPER_PAPER_H
#define BT_METHODS_PAPER_PAPER_H

#include "methods/method.h"
#include "methods/paper/bounds.h"
#include "methods/paper/circulant.h"

/* K / n, as in the paper's experiments. */
enum { BT_DEFAULT_EMBEDDING = 4 };

/* U, measured and scaled down. */
typedef struct {
    int squarings;
    double time, tolerance; /* of the first step, whose errors each squaring doubles */
    btexp_bounds bounds;
} bt_scaled;

/* Collective. Scales as the paper does, for u padded to `blocks`, if the options allow. */
btexp_status bt_scale(const bt_problem *problem, int64_t blocks, bt_scaled *scaled);

/* Collective. Fails with the reason unless the paper's bounds hold for this problem. */
btexp_status bt_check_subgenerator(const bt_problem *problem, const bt_scaled *scaled);

/* Collective. A method's choice of circulants, whose parameters it reports. */
typedef btexp_status bt_circulant_choice(btexp_solver *solver, const bt_problem *problem,
                                         const bt_scaled *scaled, bt_circulants *circulants);

typedef struct {
    bt_circulant_choice *choose;
    const char *change, *option; /* what lessens aliasing: a "smaller" "epsilon" */
    bool embeds;                 /* the circulant's length is the K of the paper's bounds */
} bt_circulant_method;

/* The plan and the run of a bt_method. */
btexp_status bt_plan_by_circulants(btexp_solver *solver, const bt_problem *problem,
                                   const bt_circulant_method *method, bt_job_size size,
                                   bt_forecast *forecast);
btexp_status bt_exp_by_circulants(btexp_solver *solver, const bt_problem *problem,
                                  const bt_circulant_method *method, btexp_series *a,
                                  bt_solution *solution);

#endif
