/* Doubles that carry their rounding errors. Loops over a whole series use these, since many
 * machines, aarch64 among them, do long doubles in software. */
#ifndef BT_CORE_COMPENSATED_H
#define BT_CORE_COMPENSATED_H

#include <math.h>

/* The number value + error. */
typedef struct {
    double value, error;
} bt_compensated;

/* For a number well inside the range of doubles. */
static inline bt_compensated bt_compensated_from(long double x) {
    double value = (double)x;
    return (bt_compensated){value, (double)(x - value)};
}

/* An infinite value has no error to add. */
static inline double bt_compensated_total(bt_compensated x) {
    return isfinite(x.value) ? x.value + x.error : x.value;
}

/* By Knuth's two-sum. */
static inline bt_compensated bt_compensated_plus(bt_compensated x, double term) {
    double sum = x.value + term, from_term = sum - x.value;
    return (bt_compensated){sum, x.error + ((x.value - (sum - from_term)) + (term - from_term))};
}

/* a b - product, exactly, where `product` is a b rounded and nothing nears the range's ends. */
static inline double bt_product_error(double a, double b, double product) {
#ifdef FP_FAST_FMA
    return fma(a, b, -product);
#else
    /* Dekker's product of Veltkamp's halves. */
    double a_spread = a * (0x1p27 + 1), a_high = a_spread - (a_spread - a), a_low = a - a_high;
    double b_spread = b * (0x1p27 + 1), b_high = b_spread - (b_spread - b), b_low = b - b_high;
    return a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low;
#endif
}

static inline bt_compensated bt_compensated_times(bt_compensated x, bt_compensated y) {
    double product = x.value * y.value;
    double error = bt_product_error(x.value, y.value, product) + x.value * y.error;
    return (bt_compensated){product, x.error * y.value + error};
}

#endif
