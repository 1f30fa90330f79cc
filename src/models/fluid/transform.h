/* A fluid model's transform: a group for each query, and an entry for each phase. */
#ifndef BT_MODELS_FLUID_TRANSFORM_H
#define BT_MODELS_FLUID_TRANSFORM_H

#include "inversion/laplace.h"
#include "models/fluid/model.h"

typedef struct {
    bt_laplace laplace;
    const btexp_fluid *model;
    bt_layer_problem problem;
    btexp_kernel kernel;
    const bt_layer_kernels *layers, *layers_for_one; /* for many nodes, and for one */
    bool by_riccati; /* plain passages, by the kernel that is the faster far from the origin */
} bt_fluid_transform;

/* Collective. The problem's walk and thoroughness are filled in. Its means come last. */
btexp_status bt_fluid_transform_make(const btexp_solver *solver, const btexp_fluid *model,
                                     bt_layer_problem problem, bool relative,
                                     bt_fluid_transform *transform);

/* The same transform, for the nodes of an Erlang time or for time 0. */
bt_fluid_transform bt_for_large_nodes(bt_fluid_transform transform);

#endif
