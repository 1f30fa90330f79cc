/* The clock and the arguments of the benchmark's programs. */
#ifndef BT_BENCH_TIMING_H
#define BT_BENCH_TIMING_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static inline double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline void require(int condition, const char *message) {
    if (!condition) {
        fprintf(stderr, "%s\n", message);
        exit(1);
    }
}

static inline double positive_argument(const char *text) {
    char *end = NULL;
    double value = strtod(text, &end);
    require(!*end && value > 0 && value < 0x1p31, "an argument is no positive number under 2^31");
    return value;
}

typedef void (*bench_step)(void *context);

/* The shortest time of `step` in about `seconds` of tries; `reset`, unless NULL, is not timed. */
static inline double best_seconds(bench_step reset, bench_step step, void *context,
                                  double seconds) {
    double best = INFINITY, end = seconds_now() + seconds;
    for (int run = 0; run < 3 || seconds_now() < end; run++) {
        if (reset)
            reset(context);
        double start = seconds_now();
        step(context);
        best = fmin(best, seconds_now() - start);
    }
    return best;
}

#endif
