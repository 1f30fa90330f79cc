/* The grid of radii on which an inversion knows its transform. */
#include "inversion/erlang.h"

#include <math.h>
#include <string.h>

enum { RADII_PER_OCTAVE = 4, MOST_ADDED = 512 };

static double slope_after(const bt_inversion *inversion, int radius, int64_t entry) {
    int64_t entries = bt_entry_count(&inversion->question);
    const double *size = inversion->logs + radius * entries + entry;
    return (size[entries] - size[0]) / (inversion->decays[radius + 1] - inversion->decays[radius]);
}

/* log f is convex in the decay, and its slope is minus the block that the radius suits. Where it
 * bends sharply, the best radius for a whole stretch of blocks lies between two of the grid. */
static bool needs_splitting(const bt_inversion *inversion, int radius, double stages) {
    int64_t entries = bt_entry_count(&inversion->question);
    double width = inversion->decays[radius + 1] - inversion->decays[radius];
    for (int64_t e = 0; e < entries; e++) {
        double last = -slope_after(inversion, radius - 1, e);
        double first = -slope_after(inversion, radius + 1, e);
        double largest = inversion->logs[radius * entries + e] +
                         inversion->decays[radius] * fmin(last, 2 * stages);
        if (first < 2 * stages && largest > log(BT_LEAST_PROBABILITY) &&
            width * fmin(last - first, 16 * stages) > 8)
            return true;
    }
    return false;
}

static btexp_status refine(bt_inversion *inversion, int most_radii, double stages) {
    int64_t entries = bt_entry_count(&inversion->question);
    for (int radius = 1; radius + 2 < inversion->radii && inversion->radii < most_radii;) {
        if (!needs_splitting(inversion, radius, stages)) {
            radius++;
            continue;
        }
        double *decay = inversion->decays + radius + 1;
        double *logs = inversion->logs + (radius + 1) * entries;
        int later = inversion->radii++ - radius - 1;
        memmove(decay + 1, decay, later * sizeof(double));
        memmove(logs + entries, logs, later * entries * sizeof(double));
        *decay = (decay[-1] + decay[1]) / 2;
        double s = bt_real_point(inversion, *decay);
        BT_TRY(bt_log_transforms(&inversion->question, 1, &s, logs));
    }
    return BTEXP_OK;
}

btexp_status bt_inversion_start(const bt_passage_question *question, int64_t stages,
                                bt_inversion *inversion) {
    const double least_decay = 0.125 / (double)stages, most_decay = 16;
    int radii = 1 + (int)ceil(RADII_PER_OCTAVE * log2(most_decay / least_decay));
    int most_radii = radii + (question->relative ? MOST_ADDED : 0);
    int64_t entries = bt_entry_count(question);
    *inversion = (bt_inversion){.question = *question, .radii = radii};
    inversion->nu = (double)stages / question->horizon;
    size_t doubles = most_radii * (2 + entries) + 3 * entries;
    BT_TRY(bt_agree(question->solver->comm,
                    bt_buffer_reserve(&inversion->storage, entries * sizeof(bt_error_lines) +
                                                               doubles * sizeof(double))));
    inversion->errors = inversion->storage.data;
    inversion->decays = (double *)(inversion->errors + entries);
    inversion->logs = inversion->decays + most_radii;
    inversion->scratch = inversion->logs + most_radii * entries;
    for (int i = 0; i < radii; i++) {
        inversion->decays[i] = least_decay * exp2((double)i / RADII_PER_OCTAVE);
        inversion->scratch[i] = bt_real_point(inversion, inversion->decays[i]);
    }
    BT_TRY(bt_log_transforms(question, radii, inversion->scratch, inversion->logs));
    return refine(inversion, most_radii, (double)stages);
}

void bt_inversion_release(bt_inversion *inversion) {
    bt_buffer_release(&inversion->storage);
}
