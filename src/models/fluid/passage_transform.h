/* The transform of the first passage to 0: a group for each level, an entry for each phase. */
#ifndef BT_MODELS_FLUID_PASSAGE_TRANSFORM_H
#define BT_MODELS_FLUID_PASSAGE_TRANSFORM_H

#include "inversion/laplace.h"
#include "models/fluid/model.h"

typedef struct {
    bt_laplace laplace;
    const btexp_fluid *model;
    const double *levels;
} bt_passage_transform;

bt_passage_transform bt_passage_transform_of(const btexp_fluid *model, int level_count,
                                             const double *levels);

#endif
