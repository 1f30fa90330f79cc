/* The most multiply-adds that a core does with one instruction set. */
#ifndef BT_BENCH_PEAK_H
#define BT_BENCH_PEAK_H

#include "kernels/dispatch.h"

typedef struct {
    double flops;
    void (*run)(void *value); /* reads and writes one double, so that no step can be left out */
} peak_loop;

BT_DECLARE_TABLES(peak_loop, peak);

#endif
