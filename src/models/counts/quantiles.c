#include "models/counts/quantiles.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "core/series_scan.h"
#include <inttypes.h>
#include <math.h>

/* Without tails, the mass beyond a quantile must be this many times the error of the whole. */
static const double least_resolved = 1e3;

/* The relative error that the mean beyond a quantile may have without a warning. */
static const double tail_mean_accuracy = 1e-6;

typedef struct {
    int64_t count;       /* -1 if it lies past the solved ones */
    double tail, before; /* P[N > count], and P[N >= count] */
    double excess;       /* E[N - count; N > count] */
} quantile;

/* A tail that is the level's but for rounding has reached it, as in a table of round numbers. */
static quantile find(const btexp_series *tail, double level, double error) {
    double limit = 1 - level + fmin(error, 1e-9 * fmin(level, 1 - level)) + BT_UNIT_ROUNDOFF / 2;
    int64_t below = 0;
    while (below < tail->count && tail->data[below] > limit)
        below++;
    long double excess = 0;
    for (int64_t h = tail->count - 1; h >= below; h--)
        excess += tail->data[h];
    double sums[] = {(double)below, (double)excess};
    double after = below < tail->count ? tail->data[below] : 0,
           before = below > 0 ? tail->data[below - 1] : 1;
    bt_allreduce(tail->comm, sums, 2, MPI_SUM);
    bt_allreduce(tail->comm, &after, 1, MPI_MAX);
    bt_allreduce(tail->comm, &before, 1, MPI_MIN);
    return (quantile){sums[0] < (double)tail->blocks ? (int64_t)sums[0] : -1, after, before,
                      sums[1]};
}

/* Lost batches were counted at their least size, and may be of any. */
static bool hangs_on_lost(const bt_counting *job, quantile found, double level) {
    return job->lost_mass > 0 && found.count >= job->chain.process->blocks &&
           found.tail + job->lost_mass > 1 - level;
}

/* At worst all the error lies at the last count. */
static bool has_loose_mean(const bt_counting *job, quantile found) {
    return !job->pmf_error && !job->is_sharp && job->chain.largest_batch > 0 && job->time > 0 &&
           job->error * (double)job->pmf->blocks >
               tail_mean_accuracy * ((double)found.count * found.tail + found.excess);
}

btexp_status bt_resolve_tail_means(bt_counting *job) {
    bt_list levels = job->question->quantiles;
    if (levels.count == 0)
        return BTEXP_OK;
    btexp_series *tail;
    BT_TRY(btexp_series_create(job->solver->comm, job->pmf->blocks, 1, 1, &tail));
    bt_sum_from_end(job->pmf, 0, tail);
    bool any_loose = false;
    for (int i = 0; i < levels.count; i++)
        any_loose |= has_loose_mean(job, find(tail, levels.values[i], job->error));
    btexp_series_destroy(tail);
    return any_loose ? bt_sharpen_counts(job, tail_mean_accuracy / 1000) : BTEXP_OK;
}

void bt_report_quantiles(const bt_counting *job, const btexp_series *tail) {
    static const char *const names[] = {"quantile_50", "quantile_90", "quantile_99",
                                        "quantile_99_9"};
    static const double levels[] = {0.5, 0.9, 0.99, 0.999};
    double unit = job->chain.process->unit;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        quantile found = find(tail, levels[i], job->error);
        if (found.count < 0 || hangs_on_lost(job, found, levels[i]) ||
            (found.count >= job->blocks && job->lost_mass == 0))
            continue;
        if (unit > 0)
            btexp_report_set_real(&job->solver->report, names[i], unit * (double)found.count);
        else
            btexp_report_set_integer(&job->solver->report, names[i], found.count);
    }
}

static btexp_status check_certain(const bt_counting *job, quantile found, double level) {
    double side = fmin(level, 1 - level),
           unit = job->chain.process->unit > 0 ? job->chain.process->unit : 1;
    if (hangs_on_lost(job, found, level))
        return BT_FAIL(
            BTEXP_ERROR_INPUT,
            "the quantile at %.15g lies past the input's last size, %.15g, and depends on the "
            "batches beyond that, whose probability may be %.3g; give a longer input",
            level, unit * (double)(job->chain.process->blocks - 1), job->lost_mass);
    if (found.count == 0 && 1 - found.tail > level + least_resolved * job->error)
        return BTEXP_OK;
    bool has_tails = job->pmf_error && level > 0.5;
    if (found.count < 0 ||
        side < least_resolved * (has_tails ? BT_UNIT_ROUNDOFF / 100 : job->error))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "the quantile at %.17g is lost in the error of the probabilities, which may "
                       "be %.1e%s%s",
                       level, job->error, job->pmf_error || level < 0.5 ? "" : "; give ",
                       job->pmf_error || level < 0.5 ? "" : bt_option("tails"));
    double gap = fmin(fabs(1 - level - found.tail), found.before - (1 - level));
    if (!has_tails && gap < job->error && gap > 16 * BT_UNIT_ROUNDOFF)
        bt_report_warn(&job->solver->report,
                       "the distribution passes %.15g within its error of a step, so that quantile "
                       "may be one step off",
                       level);
    return BTEXP_OK;
}

btexp_status bt_add_quantiles(const bt_counting *job, const btexp_series *tail,
                              btexp_answer *answer) {
    bt_list levels = job->question->quantiles;
    if (levels.count == 0)
        return BTEXP_OK;
    bt_dimensions size = {1, {levels.count}};
    BT_TRY(bt_answer_add(answer, "quantile_level", size, levels.values));
    BT_TRY(bt_answer_add(answer, "quantile", size, NULL));
    BT_TRY(bt_answer_add(answer, "tail_mean", size, NULL));
    double *values = answer->arrays[answer->count - 2].values.data,
           *means = answer->arrays[answer->count - 1].values.data;
    double unit = job->chain.process->unit > 0 ? job->chain.process->unit : 1;
    for (int i = 0; i < levels.count; i++) {
        quantile found = find(tail, levels.values[i], job->error);
        BT_TRY(check_certain(job, found, levels.values[i]));
        values[i] = unit * (double)found.count;
        bool has_mass = found.tail > (job->pmf_error || job->is_sharp ? 0 : job->error);
        if (has_mass && has_loose_mean(job, found))
            bt_report_warn(&job->solver->report,
                           "the mean beyond the quantile at %.15g rests on a mass of %.1e, whose "
                           "error may be %.1e",
                           levels.values[i], found.tail, job->error);
        means[i] = has_mass ? unit * ((double)found.count + found.excess / found.tail) : NAN;
    }
    return BTEXP_OK;
}
