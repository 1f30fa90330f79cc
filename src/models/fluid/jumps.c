/* Where the distribution of a passage time jumps or rises steeply. */
#include "models/fluid/model.h"

#include <math.h>

double bt_nearest_jump(const btexp_fluid *model, double level, double horizon, int *phase) {
    double nearest = 0;
    *phase = -1;
    for (int i = 0; i < model->queue.phases; i++) {
        double time = model->rates[i] != 0 ? -level / model->rates[i] * model->clock[i] : 0;
        if (fabs(time - horizon) < fabs(nearest - horizon)) {
            nearest = time;
            *phase = i;
        }
    }
    return nearest;
}

/* A passage that ends a time d away from every jump owes that to its N changes of phase, whose
 * random lengths spread it over at least d / sqrt(N). */
double bt_finest_detail(const btexp_fluid *model, double level, double horizon) {
    const bt_queue *queue = &model->queue;
    double per_time = 0, per_level = 0, top_speed = 0;
    for (int i = 0; i < queue->phases; i++) {
        double outflow = 0;
        for (int j = 0; j < queue->phases; j++)
            outflow += queue->jumps[i * queue->phases + j];
        if (queue->clock[i] > 0) {
            per_time = fmax(per_time, outflow / queue->clock[i]);
            top_speed = fmax(top_speed, queue->speeds[i] / queue->clock[i]);
        } else if (queue->speeds[i] > 0) {
            per_level = fmax(per_level, outflow / queue->speeds[i]);
        }
    }
    double changes = horizon * per_time + (fabs(level) + horizon * top_speed) * per_level;
    int phase;
    return fabs(bt_nearest_jump(model, level, horizon, &phase) / horizon - 1) / sqrt(1 + changes);
}
