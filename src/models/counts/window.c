/* Which counts are written, and which are solved. */
#include "methods/problem.h"
#include "models/counts/counting.h"
#include <math.h>

/* A limit on work: the solve may be this many windows long, plus blocks that cost little. */
static const double most_windows = 8, cheap_blocks = 16384;

double bt_mass_left_out(const bt_counting *job) {
    return bt_wanted_tolerance(&job->solver->options, BT_USUAL_TOLERANCE);
}

/* P[N > k] is summed from where the distribution ends, if that is not far beyond the window or if
 * quantiles need it. */
btexp_status bt_choose_window(bt_counting *job, double usual, double end, double decay,
                              int64_t *solved) {
    double blocks = job->blocks ? (double)job->blocks : usual;
    end = fmax(blocks, end);
    bool needs_all = job->question->quantiles.count > 0;
    if (job->solver->options.tails || needs_all)
        end += fmax(ceil(BT_LOG_FURTHER_DECAY / decay), (double)job->chain.largest_batch);
    job->holds_all_mass = needs_all || ((blocks > job->mean || job->lost_mass > 0) &&
                                        end <= most_windows * blocks + cheap_blocks);
    if (!((needs_all ? end : blocks) <= (double)BTEXP_MAX_BLOCKS))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "by time %g the count, of mean %g, may pass the limit of 2^44 blocks",
                       job->question->times.values[0], job->mean);
    job->blocks = (int64_t)blocks;
    *solved = (int64_t)(job->holds_all_mass ? end : blocks);
    return BTEXP_OK;
}
