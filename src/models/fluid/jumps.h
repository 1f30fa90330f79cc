/* Where a distribution in time jumps, because one phase covers a whole distance. */
#ifndef BT_MODELS_FLUID_JUMPS_H
#define BT_MODELS_FLUID_JUMPS_H

#include "inversion/laplace.h"
#include "models/fluid/model.h"

/* Of the times in which a phase moves the level by one of the shifts, the nearest to `time`. */
bt_jump bt_nearest_jump(const btexp_fluid *model, int count, const double *shifts, double time);

/* Whether, from this phase, the level cannot have moved so far that way by then, or at that time.
 */
bool bt_is_too_far(const btexp_fluid *model, int phase, int direction, double distance,
                   double time);

/* Whether the level cannot lie above this offset at that time, for want of speed upward or because
 * every phase takes it down. */
bool bt_cannot_be_above(const btexp_fluid *model, int phase, double offset, bt_end floor,
                        double time);

#endif
