/* Tiny probabilities by uniformization on the counts themselves. Nothing cancels, so each is
 * accurate relative to its own size, in any valley and from any start. */
#include "core/comm.h"
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "core/routes.h"
#include "kernels/subnormals.h"
#include "models/counts/generating.h"
#include <math.h>
#include <string.h>

/* About a minute. */
static const double most_multiplications = 4e11;

/* Without tails, nobody expects this work to need memory. */
static const size_t most_unasked_bytes = (size_t)1 << 28;

/* Values are held times this power of two, and dropped below the next: 1e-20 of the least judged.
 */
static const double headroom = 0x1p200, dropped = 1e-310 * 0x1p200;

/* A step's rates, their sums and its weight are each rounded; the rates alike at every step. */
static const double roundings_per_step = 3;

typedef struct {
    const bt_chain *chain;
    const bt_uniform_kernels *kernels;
    double rate;
    int64_t blocks;
    bt_range live;    /* outside it, u is zero */
    double *u, *next; /* [phase][count]: P[count after so many steps, from the phase] */
    double *sum;
} counting_steps;

static bool is_dropped(const counting_steps *job, int64_t count) {
    for (int i = 0; i < job->chain->phases; i++)
        if (job->u[i * job->blocks + count] > dropped)
            return false;
    return true;
}

static void take_step(counting_steps *job) {
    const bt_graph *graph = &job->chain->graph;
    int64_t first = job->live.first, end = job->live.end,
            new_end = bt_min(job->blocks, end + job->chain->largest_batch);
    for (int i = 0; i < graph->phases; i++) {
        double *target = job->next + i * job->blocks + first;
        memset(target, 0, (new_end - first) * sizeof *target);
        job->kernels->add_multiple(end - first, (double)(1 - job->chain->outflow[i] / job->rate),
                                   job->u + i * job->blocks + first, target);
        for (const bt_rate *rate = graph->rates + graph->starts[i];
             rate < graph->rates + graph->starts[i + 1]; rate++)
            if (first + rate->batch < new_end)
                job->kernels->add_multiple(
                    bt_min(end, new_end - rate->batch) - first, rate->rate / job->rate,
                    job->u + rate->column * job->blocks + first, target + rate->batch);
    }
    double *spent = job->u;
    job->u = job->next, job->next = spent;
    while (new_end > first && is_dropped(job, new_end - 1))
        new_end--;
    while (first < new_end && is_dropped(job, first))
        first++;
    job->live = (bt_range){first, new_end};
}

__attribute__((noinline)) static void mix_steps(counting_steps *job, double mean, int64_t steps,
                                                const bt_monitor *monitor) {
    const bt_chain *chain = job->chain;
    for (int i = 0; i < chain->phases; i++)
        job->u[i * job->blocks] = headroom;
    job->live = (bt_range){0, 1};
    for (int64_t step = 0; step <= steps && job->live.first < job->live.end && !monitor->cancelled;
         step++) {
        int sign;
        long double weight =
            expl((step ? step * logl(mean) : 0) - mean - lgammal_r(step + 1.0L, &sign)) * headroom;
        for (int i = 0; weight > dropped && i < chain->phases; i++)
            if (chain->start[i] > 0)
                job->kernels->add_multiple(
                    job->live.end - job->live.first, (double)(weight * chain->start[i]),
                    job->u + i * job->blocks + job->live.first, job->sum + job->live.first);
        take_step(job);
        if (step % 64 == 0)
            bt_monitor_progress(monitor, (double)step / (double)steps);
    }
}

static double uniform_rate(const bt_counting *job) {
    return BT_UNIFORM_MARGIN * fmax(job->chain.fastest, 0x1p-1000);
}

static double step_count(const bt_counting *job) {
    return bt_poisson_reach(uniform_rate(job) * job->time, -log(dropped / headroom));
}

double bt_sharpened_error(const bt_counting *job) {
    double steps = step_count(job);
    return BT_UNIT_ROUNDOFF * (roundings_per_step * steps + sqrt(job->chain.count * steps));
}

static double error_of(const bt_counting *job, int64_t local) {
    return job->pmf_error ? job->pmf_error->data[local] : job->error;
}

static bool is_loose(const bt_counting *job, int64_t local, double accuracy) {
    return !(bt_relative_to(error_of(job, local), job->pmf->data[local]) <= accuracy);
}

static void replace_loose(bt_counting *job, const counting_steps *steps, double accuracy) {
    double error = bt_sharpened_error(job), total = 0;
    for (int64_t h = 0; h < job->pmf->count; h++) {
        double least = error_of(job, h);
        if (is_loose(job, h, accuracy)) {
            double value = steps->sum[job->pmf->first + h] / headroom / headroom,
                   own = error * (value + BT_LEAST_JUDGED);
            if (own < least)
                job->pmf->data[h] = value, least = own;
        }
        if (job->pmf_error)
            job->pmf_error->data[h] = least;
        total += least;
    }
    bt_allreduce(job->solver->comm, &total, 1, MPI_SUM);
    if (job->error > job->tolerance)
        job->error = fmin(job->error, total + BT_NEGLIGIBLE_MASS);
    job->is_sharp = true;
}

/* Every rank takes all the steps, since each needs the one before. */
btexp_status bt_sharpen_counts(bt_counting *job, double accuracy) {
    btexp_solver *solver = job->solver;
    double end = 0;
    for (int64_t h = 0; h < job->pmf->count; h++)
        end = is_loose(job, h, accuracy) ? (double)(job->pmf->first + h + 1) : end;
    bt_allreduce(solver->comm, &end, 1, MPI_MAX);
    double rate = uniform_rate(job), mean = rate * job->time, steps = step_count(job);
    size_t bytes = (2 * (size_t)job->chain.phases + 1) * (size_t)end * sizeof(double);
    double multiplications = steps * end * (job->chain.count + job->chain.phases);
    bool is_affordable =
        multiplications <= most_multiplications && (job->pmf_error || bytes <= most_unasked_bytes);
    if (end == 0 || !bt_take_route(BT_ROUTE_DIRECT_FINISH, is_affordable))
        return BTEXP_OK;
    BT_TRY(bt_chain_make_graph(&job->chain));
    bt_buffer storage = {0};
    BT_TRY(bt_reserve_together(solver->comm, &storage, bytes, "the tails of the count"));
    counting_steps work = {&job->chain, BT_PICK_TABLE(bt_uniform, solver->options.kernel), rate,
                           (int64_t)end, .sum = storage.data};
    work.u = work.sum + work.blocks, work.next = work.u + job->chain.phases * work.blocks;
    bt_monitor_task(&solver->monitor, "tails", 0, 1);
    unsigned mode = bt_flush_subnormals();
    mix_steps(&work, mean, (int64_t)steps, &solver->monitor);
    bt_restore_subnormals(mode);
    replace_loose(job, &work, accuracy);
    btexp_report_set_integer(&solver->report, "direct_blocks", work.blocks);
    bt_buffer_release(&storage);
    return bt_check_cancelled(&solver->monitor, solver->comm);
}
