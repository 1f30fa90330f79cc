/* The mean and variance of a count, from exp(t (D(exp theta) - c theta)) mod theta^3: its
 * coefficients give the moments of N - c t. With c t at the mean, the variance does not cancel. */
#include "models/counts/arrivals.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TERMS = 3, TAYLOR_DEGREE = 18 };

static void multiply(int m, double factor, const double *left, const double *right,
                     double *product) {
    size_t entries = (size_t)m * m;
    for (int term = 0; term < TERMS; term++)
        for (int k = 0; k <= term; k++)
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, m, m, factor,
                        left + k * entries, m, right + (term - k) * entries, m, k > 0,
                        product + term * entries, m);
}

static double row_sum(int m, const double *matrix, int row) {
    double sum = 0;
    for (int j = 0; j < m; j++)
        sum += matrix[(size_t)row * m + j];
    return sum;
}

/* Scaled by 2^3 more than its leading bit, a rate is under 1/4, where the series has converged. */
enum { EXTRA_SQUARINGS = 3 };

static void exponentiate(const bt_arrivals *arrivals, double time, const double *exponent,
                         double *power, double *spare) {
    int m = arrivals->m;
    size_t bytes = (size_t)TERMS * m * m * sizeof(double);
    double rate = 0;
    for (int i = 0; i < m; i++)
        rate = fmax(rate, -exponent[i * m + i]);
    int squarings =
        ilogb(fmin(time * rate, 0x1p1000) + ldexp(1, -EXTRA_SQUARINGS)) + EXTRA_SQUARINGS;
    memset(power, 0, bytes);
    for (int degree = TAYLOR_DEGREE + 1; degree > 0 && !arrivals->monitor->cancelled; degree--) {
        multiply(m, ldexp(time, -squarings) / degree, exponent, power, spare);
        memcpy(power, spare, bytes);
        for (int i = 0; i < m; i++)
            power[i * m + i] += 1;
    }
    for (int step = 0; step < squarings && !arrivals->monitor->cancelled; step++) {
        multiply(m, 1, power, power, spare);
        memcpy(power, spare, bytes);
        /* The first term is stochastic; an error in its row sums would double at each step. */
        for (int i = 0; i < m; i++)
            cblas_dscal(m, 1 / row_sum(m, power, i), power + i * m, 1);
    }
}

btexp_status bt_count_moments(const bt_arrivals *arrivals, double time, const double *start,
                              double *mean, double *variance) {
    int m = arrivals->m;
    size_t entries = (size_t)m * m, size = TERMS * entries;
    double *exponent = malloc(3 * size * sizeof(double));
    if (!exponent)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    double *power = exponent + size;
    *mean = *variance = 0;
    for (int round = 0; round < 2 && time > 0; round++) {
        memcpy(exponent, arrivals->generator, entries * sizeof(double));
        memcpy(exponent + entries, arrivals->batches, entries * sizeof(double));
        memcpy(exponent + 2 * entries, arrivals->half_squares, entries * sizeof(double));
        for (int i = 0; i < m; i++)
            exponent[entries + i * m + i] -= *mean / time;
        exponentiate(arrivals, time, exponent, power, power + size);
        double first = 0, second = 0;
        for (int i = 0; i < m; i++) {
            first += start[i] * row_sum(m, power + entries, i);
            second += 2 * start[i] * row_sum(m, power + 2 * entries, i);
        }
        *mean += first;
        *variance = fmax(second - first * first, 0);
    }
    free(exponent);
    return BTEXP_OK;
}
