/* What the closed classes of phases allow in the long run. */
#ifndef BT_MODELS_FLUID_CLASSES_H
#define BT_MODELS_FLUID_CLASSES_H

#include "models/fluid/model.h"

/* Fails if time stands still in one of them. If `stationary`, also unless each has the barrier that
 * its drift needs. Not collective. */
btexp_status bt_check_closed_classes(const btexp_fluid *model, const bt_end ends[2],
                                     bool stationary);

bool bt_is_irreducible(const btexp_fluid *model);

#endif
