/* The error of a bt_power, carried through its squarings in two ways. A bound on each entry is
 * rigorous, and sharp unless the products cancel. Where they do, random errors as large as the
 * bound's sources show how much of it is real. */
#ifndef BT_KERNELS_EXPONENTIAL_CAREFUL_ERROR_H
#define BT_KERNELS_EXPONENTIAL_CAREFUL_ERROR_H

#include "kernels/exponential/careful_power.h"
#include <stdint.h>

enum { BT_ERROR_SAMPLES = 3 };

typedef struct {
    int m;
    bool bounded, sampled; /* which of the two still mean something */
    uint64_t draws;
    long double *radius, *moduli, *fresh, *spare[2];
    long double complex *samples[BT_ERROR_SAMPLES], *next_sample, *entries;
} bt_power_error;

size_t bt_power_error_work_bytes(int m);
bt_power_error bt_power_error_at(int m, bool sampled, void *work);

/* After bt_power_start, for an x whose norm, with factor * uncertainty added, is well below 1. */
void bt_power_error_start(bt_power_error *error, const bt_power *power, const double *uncertainty,
                          long double factor, int degree);

/* Before each bt_power_square. */
void bt_power_error_square(bt_power_error *error, const bt_power *power);

/* The smaller of the two, in the infinity norm; infinite if both are lost. */
long double bt_power_error_norm(const bt_power_error *error);

/* The infinity norm; infinite for a NaN. */
long double bt_long_norm(int m, const long double complex *a);

#endif
