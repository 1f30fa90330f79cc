/* The limit of probabilities F_n whose error is a / n + b / n^2 + ... */
#ifndef BT_INVERSION_EXTRAPOLATE_H
#define BT_INVERSION_EXTRAPOLATE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double value, error;
} bt_estimate;

/* The most terms, from the end, that are looked at. */
enum { BT_EXTRAPOLATION_TERMS = 9 };

/* The stages about double from term to term. */
typedef struct {
    int count;
    const int64_t *stages;
    const bt_estimate *terms;
    double finest_detail; /* near the horizon and relative to it, F has no narrower step */
} bt_sequence;

/* With `logarithms`, log F is extrapolated too, which converges far sooner if F is tiny. The error
 * is infinite if the terms are too few. *rounding gets the part of it that comes from theirs. */
bt_estimate bt_extrapolate(bt_sequence sequence, bool logarithms, double *rounding);

#endif
