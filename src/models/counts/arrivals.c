/* Summing an arrival process, and bounding its count. */
#include "models/counts/arrivals.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "kernels/exponential/real_exp.h"

#include <math.h>

/* From the far end, the small terms come first. */
static void sum_batches(bt_arrivals *arrivals) {
    const btexp_series *process = arrivals->process;
    for (int64_t k = process->first + process->count - 1; k >= process->first; k--) {
        const double *block = process->data + (k - process->first) * process->entries;
        for (int64_t e = 0; e < process->entries; e++) {
            arrivals->generator[e] += block[e];
            arrivals->batches[e] += (double)k * block[e];
            arrivals->half_squares[e] += 0.5 * (double)k * (double)k * block[e];
            if (block[e] > 0 && k > arrivals->largest_batch)
                arrivals->largest_batch = k;
        }
    }
    bt_allreduce(process->comm, arrivals->generator, 3 * process->entries, MPI_SUM);
    bt_allreduce_as(process->comm, &arrivals->largest_batch, 1, MPI_INT64_T, MPI_MAX);
}

/* The diagonal of a generator is minus a sum, and no difference. */
static void balance_generator(const bt_arrivals *arrivals) {
    for (int64_t i = 0, m = arrivals->m; i < m; i++) {
        double *row = arrivals->generator + i * m, leaving = 0;
        for (int j = 0; j < m; j++)
            leaving += j == i ? 0 : row[j];
        row[i] = -leaving;
    }
}

btexp_status bt_arrivals_make(const btexp_series *process, const bt_monitor *monitor,
                              bt_arrivals *arrivals) {
    int m = process->rows;
    *arrivals = (bt_arrivals){.process = process, .monitor = monitor, .m = m};

    int64_t entries = process->entries;
    size_t bytes = (4 * entries + 8) * sizeof(double) + bt_log_norm_exp_work_bytes(m);
    BT_TRY(bt_agree(process->comm, bt_buffer_reserve(&arrivals->storage, bytes)));
    arrivals->generator = arrivals->storage.data;
    arrivals->batches = arrivals->generator + entries;
    arrivals->half_squares = arrivals->batches + entries;
    arrivals->spare = arrivals->half_squares + entries;
    sum_batches(arrivals);
    balance_generator(arrivals);
    return BTEXP_OK;
}

/* log max_i E_i exp(theta N) = log |exp(time D(exp theta))|, the same on all ranks. */
static double log_moment(const bt_arrivals *arrivals, double time, double theta) {
    const btexp_series *process = arrivals->process;
    double *tilted = arrivals->spare;
    for (int64_t e = 0; e < process->entries; e++)
        tilted[e] = process->rank == 0 ? time * arrivals->generator[e] : 0;
    double step = expm1(theta), gain = expm1(theta * (double)process->first);
    for (int64_t h = 0; h < bt_min(process->count, arrivals->largest_batch + 1 - process->first);
         h++) {
        const double *block = process->data + h * process->entries;
        for (int64_t e = 0; e < process->entries; e++)
            tilted[e] += block[e] > 0 ? time * block[e] * gain : 0;
        gain += (1 + gain) * step;
    }
    bt_allreduce(process->comm, tilted, process->entries, MPI_SUM);
    double *work = arrivals->generator + bt_round_up(4 * process->entries, 8);
    double size = process->rank == 0 && !arrivals->monitor->cancelled
                      ? bt_log_norm_exp(arrivals->m, tilted, work)
                      : 0;
    bt_broadcast(process->comm, &size, 1, 0);
    return size;
}

static double count_for(const bt_arrivals *arrivals, double time, double probability,
                        double theta) {
    const double slack = 0.01; /* for the error of the logarithm */
    double size = log_moment(arrivals, time, theta);
    return isnan(size) ? INFINITY : (fmax(size, 0) + slack - log(probability)) / theta;
}

/* A smaller theta bounds no count under 2^44, and e^(theta batch) must be a double. Every theta
 * gives a valid bound, so 2% is close enough. */
static const double least_theta = 1e-14, largest_exponent = 700, log_theta_accuracy = 0.02;

double bt_count_bound(const bt_arrivals *arrivals, double time, double probability, double *decay) {
    *decay = INFINITY;
    if (arrivals->largest_batch == 0 || time == 0)
        return 1;
    /* A golden-section search in log theta; the count has one minimum. */
    const double golden = 0.3819660112501051;
    double low = log(least_theta), high = log(largest_exponent / (double)arrivals->largest_batch);
    double best = low + golden * (high - low);
    double least = count_for(arrivals, time, probability, exp(best));
    while (high - low > log_theta_accuracy) {
        double next = best + golden * ((high - best > best - low ? high : low) - best);
        double count = count_for(arrivals, time, probability, exp(next));
        if (count < least || (count == least && next < best)) {
            *(next < best ? &high : &low) = best;
            best = next;
            least = count;
        } else {
            *(next < best ? &low : &high) = next;
        }
    }
    *decay = exp(best);
    return fmax(ceil(least), 1);
}
