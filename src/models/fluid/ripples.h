/* How far a model's phases can keep time, and so put ripples on its answers. */
#ifndef BT_MODELS_FLUID_RIPPLES_H
#define BT_MODELS_FLUID_RIPPLES_H

#include "inversion/laplace.h"
#include "models/fluid/model.h"

/* Not collective. With `tilted`, the limits hold too for the unlikely paths that make up a tail. */
btexp_status bt_find_ripples(const btexp_fluid *model, bool tilted, bt_ripples *ripples);

#endif
