/* The mean and variance of a count, by uniformization. Each phase keeps those of its own count
 * after so many steps, and mixtures add only squares of differences, so neither cancels. */
#include "core/memory/limit.h"
#include "core/numbers.h"
#include "kernels/subnormals.h"
#include "models/counts/generating.h"
#include <math.h>

/* Steps of a smaller Poisson weight than exp(-this) add nothing to a double. */
static const double log_rarity = 700;

typedef struct {
    double mean, variance;
} moments;

typedef struct {
    long double weight, mean, squares;
} mixture;

static void take_step(const bt_graph *graph, double interval, const moments *now, moments *next) {
    for (int i = 0; i < graph->phases; i++) {
        double gain = 0, spread = 0;
        for (const bt_rate *rate = graph->rates + graph->starts[i];
             rate < graph->rates + graph->starts[i + 1]; rate++) {
            moments other = now[rate->column];
            double jump = (double)rate->batch + (other.mean - now[i].mean);
            gain += rate->rate * jump;
            spread += rate->rate * (other.variance - now[i].variance + jump * jump);
        }
        gain *= interval;
        next[i] =
            (moments){now[i].mean + gain, now[i].variance + (spread * interval - gain * gain)};
    }
}

static moments from_start(const bt_chain *chain, const moments *now) {
    long double mean = 0, variance = 0;
    for (int i = 0; i < chain->phases; i++)
        mean += chain->start[i] * now[i].mean;
    for (int i = 0; i < chain->phases; i++)
        variance +=
            chain->start[i] * (now[i].variance + (now[i].mean - mean) * (now[i].mean - mean));
    return (moments){(double)mean, (double)variance};
}

static void mix_in(mixture *mix, long double weight, moments part) {
    long double distance = part.mean - mix->mean, share = weight / (mix->weight + weight);
    mix->squares += weight * part.variance + share * mix->weight * distance * distance;
    mix->mean += share * distance;
    mix->weight += weight;
}

__attribute__((noinline)) static mixture mix_steps(const bt_chain *chain, double rate, double time,
                                                   moments *now, const bt_monitor *monitor) {
    moments *next = now + chain->phases;
    mixture mix = {0};
    double mean_steps = rate * time, first = mean_steps - sqrt(2 * mean_steps * log_rarity);
    long double weight = 0x1p-500; /* in any scale */
    for (int64_t step = 0;
         (double)step <= bt_poisson_reach(mean_steps, log_rarity) && !monitor->cancelled; step++) {
        if ((double)step >= first) {
            mix_in(&mix, weight, from_start(chain, now));
            weight *= mean_steps / ((long double)step + 1);
        }
        double most = ((double)step + 1) * (double)chain->largest_batch;
        if ((double)step > mean_steps &&
            weight * most * most <= BT_UNIT_ROUNDOFF / 16 * mix.squares)
            break;
        take_step(&chain->graph, 1 / rate, now, next);
        moments *spent = now;
        now = next, next = spent;
    }
    return mix;
}

btexp_status bt_sparse_moments(bt_counting *job) {
    const bt_chain *chain = &job->chain;
    bt_buffer storage = {0};
    BT_TRY(bt_reserve_together(chain->comm, &storage, 2 * sizeof(moments) * chain->phases,
                               "the vector route"));
    unsigned mode = bt_flush_subnormals();
    mixture mix = mix_steps(chain, BT_UNIFORM_MARGIN * fmax(chain->fastest, 0x1p-1000), job->time,
                            storage.data, &job->solver->monitor);
    bt_restore_subnormals(mode);
    job->mean = (double)mix.mean, job->variance = (double)(mix.squares / mix.weight);
    bt_buffer_release(&storage);
    return bt_check_cancelled(&job->solver->monitor, chain->comm);
}
