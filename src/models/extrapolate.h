/* The limit of probabilities F_n whose error is a / n + b / n^2 + ... */
#ifndef BT_MODELS_EXTRAPOLATE_H
#define BT_MODELS_EXTRAPOLATE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double value, error;
} bt_estimate;

/* The most terms, from the end, that are looked at. */
enum { BT_EXTRAPOLATION_TERMS = 9 };

/* `stages` about double from term to term. With `logarithms`, log F is extrapolated too, which
 * converges far sooner if F is tiny. The error is infinite if the terms are too few.
 * *rounding gets the part of it that comes from the errors of the terms. */
bt_estimate bt_extrapolate(int count, const int64_t *stages, const bt_estimate *terms,
                           bool logarithms, double *rounding);

#endif
