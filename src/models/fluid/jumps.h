/* Where a distribution in time jumps, because one phase covers a whole distance. */
#ifndef BT_MODELS_FLUID_JUMPS_H
#define BT_MODELS_FLUID_JUMPS_H

#include "inversion/laplace.h"
#include "models/fluid/model.h"

/* Of the times in which a phase moves the level by `shift`, the nearest to `time`. */
bt_jump bt_nearest_jump(const btexp_fluid *model, double shift, double time);

/* Whether, from this phase, the level cannot have moved so far that way by then, or at that time.
 */
bool bt_is_too_far(const btexp_fluid *model, int phase, int direction, double distance,
                   double time);

#endif
