/* Products of dealt series. */
#include "methods/direct/series.h"

#include "core/comm.h"
#include "core/numbers.h"
#include "kernels/convolution.h"
#include <float.h>
#include <math.h>
#include <string.h>

enum { OUTPUTS_AT_ONCE = 64 * BT_CONVOLUTION_TILE };

/* log2(2^a + 2^b) */
static double log_sum(double a, double b) {
    double larger = fmax(a, b);
    return isinf(larger) ? larger : larger + log2(1 + exp2(fmin(a, b) - larger));
}

/* Errors of many nonnegative terms add like random ones; this is over three deviations. */
double bt_dealt_rounding(const bt_deal *deal, double index) {
    double runs = index / BT_CONVOLUTION_RUN + fmin(deal->ranks, index);
    return (3 + 2 * sqrt(fmin(index, BT_CONVOLUTION_RUN) + deal->m * runs)) * BT_UNIT_ROUNDOFF;
}

static void multiply_heads(const bt_deal *deal, const bt_dealt_series *a, const bt_dealt_series *b,
                           long double *c) {
    int64_t m = deal->m, entries = deal->entries;
    for (int64_t h = 0; h < deal->head; h++)
        for (int64_t e = 0; e < entries; e++) {
            long double sum = 0;
            for (int64_t l = bt_max(0, h - b->length + 1); l <= bt_min(h, a->length - 1); l++) {
                const long double *row = a->head + l * entries + e / m * m;
                const long double *column = b->head + (h - l) * entries + e % m;
                for (int64_t k = 0; k < m; k++)
                    sum += row[k] * column[k * m];
            }
            c[h * entries + e] = sum;
        }
}

/* Adds the product of the planes in `task`, whose b is late by `delay` places. */
static void multiply_planes(const bt_deal *deal, bt_convolution task, int delay, int step) {
    int64_t m = deal->m, end = task.end;
    bt_convolution part = task;
    part.b_length += delay;
    for (part.first = 0; part.first < end; part.first = part.end) {
        part.end = bt_min(end, part.first + OUTPUTS_AT_ONCE);
        for (int64_t e = 0; e < deal->entries && !deal->monitor->cancelled; e++)
            for (int64_t k = 0; k < m; k++) {
                part.a = task.a + (e / m * m + k) * deal->pitch;
                part.b = task.b + (k * m + e % m) * deal->pitch - delay;
                part.c = task.c + e * deal->pitch;
                bt_convolve(deal->kernel, &part);
            }
        double done = (step + pow((double)part.end / (double)end, 2)) / deal->ranks;
        bt_monitor_progress(deal->monitor, deal->progress + deal->share * done);
    }
}

/* Rank r gets the sum over s of rank s's blocks of a times rank r - s's blocks of b. */
static void multiply_bodies(const bt_deal *deal, const bt_dealt_series *a, const bt_dealt_series *b,
                            double *c) {
    int rank = deal->rank, ranks = deal->ranks;
    for (int step = 0; step < bt_min(ranks, a->length); step++) {
        int from = (rank + ranks - step) % ranks;
        double *left = step == rank ? a->planes : deal->incoming[0];
        double *right = step == 0 ? b->planes : deal->incoming[1];
        if (ranks > 1) {
            bt_stage before = bt_monitor_enter(deal->monitor, BT_STAGE_COMMUNICATION);
            bt_broadcast(deal->comm, left, deal->size, step);
            if (step > 0)
                bt_send_receive(deal->comm, b->planes, deal->size, (rank + step) % ranks, right,
                                deal->size, from);
            bt_monitor_enter(deal->monitor, before);
        }
        bt_convolution task = {.a = bt_plane(deal, left, 0),
                               .b = bt_plane(deal, right, 0),
                               .c = bt_plane(deal, c, 0),
                               .a_length = bt_dealt_count(deal, a->length, step),
                               .b_length = bt_dealt_count(deal, b->length, from),
                               .end = deal->count};
        multiply_planes(deal, task, step > rank, step);
    }
}

/* |a| (b's error) + (a's error) |b| + both errors */
static double log_error_of_product(const bt_dealt_series *a, double a_error,
                                   const bt_dealt_series *b, double b_error) {
    return log_sum(log_sum(a->log_norm, a_error) + b_error, a_error + b->log_norm);
}

void bt_dealt_multiply(const bt_deal *deal, const bt_dealt_series *a, const bt_dealt_series *b,
                       bt_dealt_series *c) {
    memset(c->planes, 0, deal->size * sizeof(double));
    multiply_heads(deal, a, b, c->head);
    if (deal->blocks > deal->head)
        multiply_bodies(deal, a, b, c->planes);
    /* Past these limits the result is 0 or infinite, whatever follows. */
    c->exponent = fmax(-0x1p50, fmin(a->exponent + b->exponent, 0x1p50));
    c->log_rounding = log_error_of_product(a, a->log_rounding, b, b->log_rounding);
    c->log_underflow = log_error_of_product(a, a->log_underflow, b, b->log_underflow);
    if (a->least * b->least < DBL_MIN) {
        double log_terms = 2 * log2((double)deal->blocks * deal->m);
        c->log_underflow = log_sum(c->log_underflow, c->exponent + log_terms + DBL_MIN_EXP);
    }
}

/* Collective. Clears what is no part of the body, and returns the largest entry of all. */
static long double largest_entry(const bt_deal *deal, const bt_dealt_series *s) {
    int64_t in_head = bt_dealt_count(deal, deal->head, deal->rank);
    double body = 0;
    for (int64_t e = 0; e < deal->entries; e++) {
        double *plane = bt_plane(deal, s->planes, e);
        memset(plane, 0, in_head * sizeof *plane);
        memset(plane + deal->count, 0, (deal->pitch - deal->count) * sizeof *plane);
        for (int64_t q = in_head; q < deal->count; q++)
            body = plane[q] > body ? plane[q] : body;
    }
    bt_allreduce(deal->comm, &body, 1, MPI_MAX);
    long double largest = body;
    for (int64_t at = 0; at < deal->head * deal->entries; at++)
        largest = s->head[at] > largest ? s->head[at] : largest;
    return largest;
}

/* Maxima over entries and ranks. */
enum { LENGTH, MINUS_LEAST, FLUSHED, MEASURES };

static inline double kept(long double value, int64_t block, double *measures) {
    if (value < DBL_MIN) {
        measures[FLUSHED] += value > 0;
        return 0;
    }
    double rounded = (double)value, length = (double)block + 1;
    measures[LENGTH] = length > measures[LENGTH] ? length : measures[LENGTH];
    measures[MINUS_LEAST] = -rounded > measures[MINUS_LEAST] ? -rounded : measures[MINUS_LEAST];
    return rounded;
}

/* Collective. Leaves the row sums of the body in deal->sums. */
static void rescale_body(const bt_deal *deal, const bt_dealt_series *s, long double factor,
                         double *measures) {
    memset(deal->sums, 0, deal->m * sizeof(double));
    for (int64_t e = 0; e < deal->entries; e++) {
        double *plane = bt_plane(deal, s->planes, e), sum = 0;
        for (int64_t q = 0; q < deal->count; q++)
            if (plane[q] != 0)
                sum += plane[q] = kept(factor * plane[q], q * deal->ranks + deal->rank, measures);
        deal->sums[e / deal->m] += sum;
    }
    bt_allreduce(deal->comm, deal->sums, deal->m, MPI_SUM);
}

/* Adds the head to the row sums. */
static void rescale_head(const bt_deal *deal, const bt_dealt_series *s, long double factor,
                         double *measures) {
    for (int64_t h = 0; h < deal->head; h++)
        for (int64_t e = 0; e < deal->entries; e++) {
            long double *entry = s->head + h * deal->entries + e;
            double value = kept(*entry *= factor, h, measures);
            if (value == 0)
                *entry = 0;
            deal->sums[e / deal->m] += value;
            if (h % deal->ranks == deal->rank)
                bt_plane(deal, s->planes, e)[h / deal->ranks] = value;
        }
}

static double log_of_largest_sum(const bt_deal *deal) {
    double largest = 0;
    for (int i = 0; i < deal->m; i++)
        largest = fmax(largest, deal->sums[i]);
    return log2(largest);
}

void bt_dealt_settle(const bt_deal *deal, bt_dealt_series *s, int headroom) {
    long double largest = largest_entry(deal, s);
    int shift = largest > 0 ? headroom - ilogbl(largest) : 0;
    long double factor = ldexpl(1, shift);
    double measures[MEASURES] = {[LENGTH] = 1, [MINUS_LEAST] = -INFINITY};
    s->exponent -= shift;
    rescale_body(deal, s, factor, measures);
    double log_rounding = log2(bt_dealt_rounding(deal, (double)deal->blocks));
    s->log_rounding =
        log_sum(s->log_rounding, s->exponent + log_of_largest_sum(deal) + log_rounding);
    rescale_head(deal, s, factor, measures);
    s->log_norm = s->exponent + log_of_largest_sum(deal);
    bt_allreduce(deal->comm, measures, MEASURES, MPI_MAX);
    s->length = (int64_t)measures[LENGTH];
    s->least = -measures[MINUS_LEAST];
    if (measures[FLUSHED] > 0) {
        double log_terms = log2((double)deal->blocks * deal->m);
        s->log_underflow = log_sum(s->log_underflow, s->exponent + log_terms + DBL_MIN_EXP);
    }
}
