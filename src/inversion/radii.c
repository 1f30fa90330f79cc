/* The grid of radii on which an inversion knows its transform. */
#include "inversion/erlang.h"

#include <math.h>
#include <string.h>

enum { RADII_PER_OCTAVE = 4, MOST_ADDED = 512 };

/* The grid's log radii run from one that weighs all the stages about alike to one that leaves
 * little but the first. */
static const double outermost_times_stages = 0.125, innermost = -16;

/* A gap is split where the bound may lose more than this, as a logarithm, between its ends. */
static const double largest_bend = 8;

static double slope_after(const bt_erlang *erlang, int radius, int64_t entry) {
    int64_t entries = bt_entry_count(&erlang->question);
    const double *size = erlang->logs + radius * entries + entry;
    return (size[entries] - size[0]) / (erlang->log_radii[radius] - erlang->log_radii[radius + 1]);
}

/* log f is convex in the log radius, and falls along the grid by the block that the radius suits.
 * Where it bends sharply, the best radius for a whole stretch of blocks lies between two of the
 * grid. */
static bool needs_splitting(const bt_erlang *erlang, int radius, double stages) {
    int64_t entries = bt_entry_count(&erlang->question);
    double width = erlang->log_radii[radius] - erlang->log_radii[radius + 1];
    for (int64_t e = 0; e < entries; e++) {
        double last = -slope_after(erlang, radius - 1, e);
        double first = -slope_after(erlang, radius + 1, e);
        double largest =
            erlang->logs[radius * entries + e] - erlang->log_radii[radius] * fmin(last, 2 * stages);
        if (first < 2 * stages && largest > log(BT_LEAST_PROBABILITY) &&
            width * fmin(last - first, 16 * stages) > largest_bend)
            return true;
    }
    return false;
}

static btexp_status refine(bt_erlang *erlang, int most_radii, double stages) {
    int64_t entries = bt_entry_count(&erlang->question);
    for (int radius = 1; radius + 2 < erlang->radii && erlang->radii < most_radii;) {
        if (!needs_splitting(erlang, radius, stages)) {
            radius++;
            continue;
        }
        double *log_radius = erlang->log_radii + radius + 1;
        double *logs = erlang->logs + (radius + 1) * entries;
        int later = erlang->radii++ - radius - 1;
        memmove(log_radius + 1, log_radius, later * sizeof(double));
        memmove(logs + entries, logs, later * entries * sizeof(double));
        *log_radius = (log_radius[-1] + log_radius[1]) / 2;
        double s = bt_real_point(erlang, *log_radius);
        BT_TRY(bt_log_transforms(&erlang->question, 1, &s, logs));
    }
    return BTEXP_OK;
}

btexp_status bt_erlang_start(const bt_question *question, double mean, int64_t stages,
                             bt_erlang *erlang) {
    const double outermost =
        -outermost_times_stages /
        fmax((double)stages, question->laplace->means > 0 ? BT_LEAST_ERLANG_LENGTH : 1);
    int radii = 1 + (int)ceil(RADII_PER_OCTAVE * log2(innermost / outermost));
    int most_radii = radii + (question->relative ? MOST_ADDED : 0);
    int64_t entries = bt_entry_count(question);
    *erlang = (bt_erlang){.question = *question, .radii = radii};
    erlang->nu = (double)stages / mean;
    size_t doubles = most_radii * (2 + entries) + 3 * entries;
    BT_TRY(bt_agree(question->solver->comm,
                    bt_buffer_reserve(&erlang->storage, entries * sizeof(bt_error_lines) +
                                                            doubles * sizeof(double))));
    erlang->errors = erlang->storage.data;
    erlang->log_radii = (double *)(erlang->errors + entries);
    erlang->logs = erlang->log_radii + most_radii;
    erlang->scratch = erlang->logs + most_radii * entries;
    for (int i = 0; i < radii; i++) {
        erlang->log_radii[i] = outermost * exp2((double)i / RADII_PER_OCTAVE);
        erlang->scratch[i] = bt_real_point(erlang, erlang->log_radii[i]);
    }
    BT_TRY(bt_log_transforms(question, radii, erlang->scratch, erlang->logs));
    return refine(erlang, most_radii, (double)stages);
}

void bt_erlang_release(bt_erlang *erlang) {
    bt_buffer_release(&erlang->storage);
}
