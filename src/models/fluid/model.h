/* The inside of a fluid model. */
#ifndef BT_MODELS_FLUID_MODEL_H
#define BT_MODELS_FLUID_MODEL_H

#include "context/solver.h"
#include "kernels/riccati/riccati.h"
#include "models/generator.h"
#include <btexp/fluid.h>

enum { BT_MOST_FLUID_PHASES = 2048 };

struct btexp_fluid {
    bt_queue queue;        /* sorted, for the kernels */
    double *rates, *clock; /* in the user's order, like what follows */
    /* From each phase, the least real time that a unit of level can take, on the way down [0] and
     * up [1]; INFINITY if no phase that moves that way can be reached. */
    double *best_pace[2];
    double busiest, slowest; /* the largest q_i / |c_i| and w_i / |c_i|, with |c| = 1 at rest */
    bt_mending mending;
};

/* Collective. Fails unless the horizon and the stages (0 passes) are in range, and the kernels'
 * work space fits. */
btexp_status bt_fluid_check(const btexp_solver *solver, const btexp_fluid *model, double horizon,
                            int64_t stages);

void bt_fluid_report(const btexp_fluid *model, double horizon, int64_t stages,
                     btexp_report *report);

/* The time at which the passage from a level has an atom, because one phase goes all the way, that
 * is nearest to the horizon; and that phase. Zero and -1 if none is nearer than time 0. */
double bt_nearest_jump(const btexp_fluid *model, double level, double horizon, int *phase);

/* Relative to the horizon, a lower limit on the width of any step of the distribution near it. */
double bt_finest_detail(const btexp_fluid *model, double level, double horizon);

#endif
