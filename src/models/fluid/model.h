/* The inside of a fluid model. */
#ifndef BT_MODELS_FLUID_MODEL_H
#define BT_MODELS_FLUID_MODEL_H

#include "context/solver.h"
#include "kernels/layers/layers.h"
#include "kernels/riccati/riccati.h"
#include "models/generator.h"
#include <btexp/fluid.h>

enum { BT_MOST_FLUID_PHASES = 2048 };

struct btexp_fluid {
    bt_walk walk;
    bt_queue queue;    /* sorted, for the Riccati kernels; all else is in the user's order */
    const bool *leads; /* as bt_find_paths gives it */
    double *start;     /* as it was given, if it was */
    bool has_start, has_noise, has_clockless_phase;
    /* From each phase, the least real time that a unit of level can take, on the way down [0] and
     * up [1]; INFINITY if no phase that moves that way can be reached. */
    double *best_pace[2];
    double *first_pace[2];   /* the same, of the first phase that moves or takes time */
    double busiest, slowest; /* the largest q_i / |c_i| and w_i / |c_i|, with |c| = 1 at rest */
    bt_mending mending;
};

/* Fails unless the model exists, and the horizon and the stages (0 passes) are in range. */
btexp_status bt_fluid_check(const btexp_fluid *model, double horizon, int64_t stages);

void bt_fluid_report(const btexp_fluid *model, double horizon, int64_t stages,
                     btexp_report *report);

#endif
