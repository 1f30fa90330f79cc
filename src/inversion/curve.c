/* One pass, or with tails a pass for each stretch of magnitudes. */
#include "inversion/curve.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "core/series_scan.h"
#include "inversion/erlang.h"
#include <inttypes.h>
#include <math.h>

enum { MOST_PASSES = 256 };

/* The curve has no Erlang error to extrapolate away, so this much more accuracy comes cheap. */
static const double aim = 1e-3;

/* What a pass must promise to gain on a block that meets the tolerance already. */
static const double worthwhile_gain = 16;

/* The work on one group, whose rows of the curve hold the best values so far. */
typedef struct {
    bt_erlang erlang;
    double mean;
    int group;
    btexp_series *curve, *errors, *trial;
    int64_t passes, loose;
} tilting;

static double *best_values(const tilting *job, int64_t local_block) {
    return job->curve->data + local_block * job->curve->entries + job->group * job->curve->columns;
}

static double relative_error(const tilting *job, int64_t local_block, int entry) {
    double error = job->errors->data[local_block * job->errors->entries + entry];
    return bt_judged_error(&job->erlang.question, best_values(job, local_block)[entry], error);
}

/* The last block of an entry before `end` whose relative error is above `limit`, or -1; and its
 * absolute and relative errors. */
static int64_t last_above(const tilting *job, int entry, int64_t end, double limit,
                          double found[2]) {
    const btexp_series *errors = job->errors;
    int64_t local = bt_clamp(end - errors->first, 0, errors->count) - 1;
    while (local >= 0 && relative_error(job, local, entry) <= limit)
        local--;
    int64_t own = local < 0 ? -1 : errors->first + local, last = own;
    bt_allreduce_as(errors->comm, &last, 1, MPI_INT64_T, MPI_MAX);
    bool holder = local >= 0 && own == last;
    found[0] = holder ? errors->data[local * errors->entries + entry] : 0;
    found[1] = holder ? relative_error(job, local, entry) : 0;
    bt_allreduce(errors->comm, found, 2, MPI_MAX);
    return last;
}

static void keep_better(tilting *job, int64_t blocks) {
    int m = job->curve->columns;
    for (int64_t h = 0; h < bt_min(job->trial->count, blocks - job->trial->first); h++)
        for (int entry = 0; entry < m; entry++) {
            double value = job->trial->data[h * m + entry];
            double error = bt_error_at(job->erlang.errors[entry], job->trial->first + h);
            if (!(error < job->errors->data[h * m + entry]) || !isfinite(value))
                continue;
            best_values(job, h)[entry] = value > error ? value : 0;
            job->errors->data[h * m + entry] = value > error ? error : 2 * error;
        }
}

/* Works back from the end. Where a pass would gain too little, it goes on to worse blocks. */
static btexp_status tighten_entry(tilting *job, int entry) {
    double tolerance = job->erlang.question.tolerance, limit = aim * tolerance, tried = 0;
    int64_t end = job->curve->blocks;
    for (int64_t last_pass = job->passes + MOST_PASSES; job->passes < last_pass;) {
        double errors[2], hoped;
        int64_t target = last_above(job, entry, end, limit, errors);
        if (target < 0)
            break;
        double log_radius = bt_best_log_radius(&job->erlang, entry, target, target + 1, &hoped);
        bool loose = errors[1] > tolerance;
        if ((loose ? 1 : worthwhile_gain) * hoped < errors[0] &&
            (log_radius != tried || target + 1 < end)) {
            BT_TRY(bt_erlang_pass(&job->erlang, log_radius, target + 1, job->trial));
            keep_better(job, target + 1);
            job->passes++;
            tried = log_radius;
            end = target + 1;
            limit = aim * tolerance;
        } else {
            limit = fmin(2 * errors[1], loose ? INFINITY : tolerance);
        }
    }
    for (int64_t h = 0; h < job->errors->count; h++)
        job->loose += relative_error(job, h, entry) > tolerance;
    return BTEXP_OK;
}

static btexp_status tighten_group(tilting *job, const bt_question *question) {
    bt_question one = bt_one_group(*question, job->group);
    bt_monitor_task(&question->solver->monitor, "passage curve", job->group,
                    question->groups.count);
    for (int64_t at = 0; at < job->errors->count * job->errors->entries; at++)
        job->errors->data[at] = 1;
    btexp_status status = bt_erlang_start(&one, job->mean, job->curve->blocks, &job->erlang);
    for (int entry = 0; status == BTEXP_OK && entry < job->curve->columns; entry++)
        status = tighten_entry(job, entry);
    bt_erlang_release(&job->erlang);
    return status;
}

static btexp_status tilted_curve(const bt_question *question, double mean, btexp_series *curve) {
    tilting job = {.mean = mean, .curve = curve};
    btexp_status status =
        btexp_series_create(curve->comm, curve->blocks, 1, curve->columns, &job.errors);
    if (status == BTEXP_OK)
        status = btexp_series_create(curve->comm, curve->blocks, 1, curve->columns, &job.trial);
    for (; status == BTEXP_OK && job.group < question->groups.count; job.group++)
        status = tighten_group(&job, question);
    btexp_series_destroy(job.errors);
    btexp_series_destroy(job.trial);
    BT_TRY(status);
    btexp_report *report = &question->solver->report;
    bt_allreduce_as(curve->comm, &job.loose, 1, MPI_INT64_T, MPI_SUM);
    btexp_report_set_integer(report, "passes", job.passes);
    btexp_report_set_integer(report, "loose_entries", job.loose);
    if (job.loose > 0)
        bt_report_warn(report,
                       "%" PRId64 " points of the passage curve may miss the relative tolerance; "
                       "the probabilities at the horizon have their own error figures",
                       job.loose);
    return BTEXP_OK;
}

static btexp_status plain_curve(const bt_question *question, double mean, btexp_series *curve,
                                double *noise) {
    bt_erlang erlang;
    bt_monitor_task(&question->solver->monitor, "passage curve", 0, 1);
    btexp_status status = bt_erlang_start(question, mean, curve->blocks, &erlang);
    if (status == BTEXP_OK)
        status = bt_erlang_pass(&erlang, 0, curve->blocks, curve);

    for (int64_t e = 0; status == BTEXP_OK && e < curve->entries; e++)
        *noise = fmax(*noise, bt_error_at(erlang.errors[e], curve->blocks - 1));

    bt_erlang_release(&erlang);
    return status;
}

btexp_status bt_erlang_curve(const bt_question *question, double mean, btexp_series *curve,
                             double *noise) {
    BT_TRY(question->relative ? tilted_curve(question, mean, curve)
                              : plain_curve(question, mean, curve, noise));
    return bt_make_distribution(curve);
}
