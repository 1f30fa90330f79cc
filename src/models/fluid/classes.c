#include "models/fluid/classes.h"

#include "core/numbers.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The members of the closed class whose first phase this is; none for any other phase. */
static int gather(const btexp_fluid *model, int first, int *members) {
    int m = model->walk.phases, size = 0;
    for (int j = 0; j < m; j++) {
        if (!model->leads[first * m + j])
            continue;
        if (j < first || !model->leads[j * m + first])
            return 0;
        members[size++] = j;
    }
    return size;
}

/* Per unit of real time. It is 0 if rounding could have made it, and NaN if the level never moves.
 */
static btexp_status find_drift(const bt_walk *walk, int size, const int *members, double *room,
                               double *drift) {
    double *weights = room + size * size, net = 0, gross = 0, time = 0, noise = 0;
    for (int i = 0; i < size; i++) {
        weights[i] = 0; /* the analyzer cannot see that they are filled beside a const matrix */
        for (int j = 0; j < size; j++)
            room[i * size + j] = walk->jumps[members[i] * walk->phases + members[j]];
    }
    BT_TRY(bt_stationary(size, room, weights));
    for (int i = 0; i < size; i++) {
        net += weights[i] * walk->rates[members[i]];
        gross += weights[i] * fabs(walk->rates[members[i]]);
        time += weights[i] * walk->clock[members[i]];
        noise += walk->variance[members[i]];
    }
    *drift = gross + noise == 0
                 ? NAN
                 : (fabs(net) > 8 * size * BT_UNIT_ROUNDOFF * gross ? net / time : 0);
    return BTEXP_OK;
}

static btexp_status check_class(const btexp_fluid *model, int size, const int *members,
                                const bt_end ends[2], bool stationary, double *room) {
    double clock = 0, drift = NAN;
    for (int i = 0; i < size; i++)
        clock += model->walk.clock[members[i]];
    if (clock == 0)
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "time stands still from row %d (counting from 1): it leads only to phases "
                       "of clock weight 0, so the level has no law at a later time",
                       members[0] + 1);
    if (stationary)
        BT_TRY(find_drift(&model->walk, size, members, room, &drift));
    bool lacks_floor = drift <= 0 && ends[BT_DOWN].kind == BT_OPEN,
         lacks_ceiling = drift >= 0 && ends[BT_UP].kind == BT_OPEN;
    if (!lacks_floor && !lacks_ceiling)
        return BTEXP_OK;
    char where[64] = "";
    if (size < model->walk.phases)
        snprintf(where, sizeof where, " from row %d (counting from 1) on", members[0] + 1);
    return BT_FAIL(BTEXP_ERROR_INPUT,
                   "there is no stationary law: the mean drift is %.10g%s, and there is no %s to "
                   "hold the level",
                   drift, where,
                   lacks_floor && lacks_ceiling ? "floor and no ceiling"
                                                : (lacks_floor ? "floor" : "ceiling"));
}

btexp_status bt_check_closed_classes(const btexp_fluid *model, const bt_end ends[2],
                                     bool stationary) {
    int m = model->walk.phases;
    double *room = malloc((size_t)(m + 2) * m * sizeof(double));
    if (!room)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    int *members = (int *)room;
    btexp_status status = BTEXP_OK;
    for (int first = 0; first < m && status == BTEXP_OK; first++) {
        int size = gather(model, first, members);
        if (size > 0)
            status = check_class(model, size, members, ends, stationary, room + m);
    }
    free(room);
    return status;
}

bool bt_is_irreducible(const btexp_fluid *model) {
    int m = model->walk.phases;
    for (int j = 0; j < m; j++)
        if (!model->leads[j] || !model->leads[j * m])
            return false;
    return true;
}
