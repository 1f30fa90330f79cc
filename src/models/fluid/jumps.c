#include "models/fluid/jumps.h"

#include "core/numbers.h"

/* A level of 0.3 at a rate of 0.1 is meant to take 3: this is the rounding of such typed numbers.
 */
static const double same_time = 8 * BT_UNIT_ROUNDOFF;

/* How many times the phase may change on the way. */
static double most_changes(const bt_walk *walk, double shift, double time) {
    double per_time = 0, per_level = 0, top_speed = 0;
    for (int i = 0; i < walk->phases; i++) {
        double speed = fabs(walk->rates[i]);
        if (walk->clock[i] > 0) {
            per_time = fmax(per_time, walk->outflow[i] / walk->clock[i]);
            top_speed = fmax(top_speed, speed / walk->clock[i]);
        } else if (speed > 0) {
            per_level = fmax(per_level, walk->outflow[i] / speed);
        }
    }
    return time * per_time + (fabs(shift) + time * top_speed) * per_level;
}

/* What ends a time d away from every jump owes that to its N changes of phase, whose random lengths
 * spread it over at least d / sqrt(N). Noise spreads a phase's own jump. */
bt_jump bt_nearest_jump(const btexp_fluid *model, int count, const double *shifts, double time) {
    const bt_walk *walk = &model->walk;
    bt_jump jump = {.phase = -1};
    double nearest_other = 1, longest = 0;
    for (int at = 0; at < count * walk->phases; at++) {
        int i = at % walk->phases;
        double shift = shifts[at / walk->phases];
        double own = walk->rates[i] != 0 ? shift / walk->rates[i] * walk->clock[i] : 0;
        double gap = fabs(own / time - 1);
        if (!(own > 0) || isinf(own))
            continue;
        if (fabs(own - time) < fabs(jump.time - time))
            jump.time = own, jump.phase = i;
        if (walk->variance[i] > 0)
            nearest_other =
                fmin(nearest_other, gap + sqrt(walk->variance[i] / (shift * walk->rates[i])));
        else if (gap <= same_time)
            jump.is_on = true, longest = fmax(longest, fabs(shift));
        else
            nearest_other = fmin(nearest_other, gap);
    }
    jump.detail = jump.is_on ? nearest_other / sqrt(1 + most_changes(walk, longest, time)) : 0;
    return jump;
}

bool bt_is_too_far(const btexp_fluid *model, int phase, int direction, double distance,
                   double time) {
    double pace = model->best_pace[direction][phase], earliest = distance * pace;
    if (isinf(pace) || time < earliest * (1 - same_time))
        return true;
    if (earliest == 0 || time > earliest * (1 + same_time))
        return false;
    /* At the earliest time itself, only a phase that is at the best pace from the start gets there.
     */
    return distance * model->first_pace[direction][phase] > time * (1 + 2 * same_time);
}

bool bt_cannot_be_above(const btexp_fluid *model, int phase, double offset, bt_end floor,
                        double time) {
    const bt_walk *walk = &model->walk;
    double pace = model->best_pace[BT_UP][phase], slowest = 0;
    if (offset >= 0)
        return isinf(pace) || (offset * pace > 0 && time <= offset * pace * (1 + same_time));
    if (!isinf(pace) || isinf(time) || (floor.kind == BT_REFLECTING && -offset > floor.distance))
        return false;
    for (int j = 0; j < walk->phases; j++)
        if (model->leads[phase * walk->phases + j] && walk->clock[j] > 0)
            slowest = fmax(slowest, walk->clock[j] / fabs(walk->rates[j]));
    return fmin(-offset, floor.distance) * slowest <= time * (1 + same_time);
}
