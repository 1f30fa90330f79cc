#include "kernels/exponential/real_exp.h"

#include "core/numbers.h"
#include "core/routes.h"
#include "kernels/exponential/careful_error.h"
#include "kernels/subnormals.h"
#include <cblas.h>
#include <math.h>
#include <string.h>

enum {
    BLAS_FROM = 6,        /* below, a call to BLAS is judged to cost more than the plain loop */
    LARGEST_CAREFUL = 32, /* limits the time spent in long doubles, which have no BLAS */
    /* The careful route scales to a norm under 2^-7, where these degrees leave a remainder near the
     * rounding of one long double, and of two. */
    CAREFUL_EXTRA_SQUARINGS = 8,
    CAREFUL_DEGREE = 7,
    DOUBLED_DEGREE = 13,
    /* A power is kept near 2^HEADROOM, which its square survives, to spare its small entries. */
    HEADROOM = 480
};

/* The logarithm is wanted to about 1e-3: a fraction of that may go to either shortcut. */
static const double allowed_truncation = 2e-4, close_bounds = 1e-4;
/* Squarings magnify rounding by the norm. It reaches 2^-15 here in doubles, and in long doubles. */
static const double careful_from_norm = 0x1p38, doubled_from_norm = 0x1p48;
/* Beyond this the factor 2^-squarings nears the subnormals. */
static const double largest_scalable_norm = 0x1p1000;
/* From a smaller norm, the factor that restores the headroom nears overflow. */
static const double least_power_norm = 0x1p-500;
/* A power whose square a long double still holds, and a little under its logarithm. */
static const long double largest_careful_power = 0x1p7000L;
static const double largest_careful_log = 4800;

/* Bounds on log |exp(x)|; the lower holds if x is nonnegative off its diagonal. */
typedef struct {
    double lower, upper, least_diagonal, shifted_norm;
} bounds;

size_t bt_log_norm_exp_work_bytes(int m) {
    size_t entries = (size_t)m * m, bytes = 3 * entries * sizeof(double);
    if (m <= LARGEST_CAREFUL)
        bytes = (entries + 1) * sizeof(long double complex) + bt_power_work_bytes(m);
    return (size_t)bt_round_up((int64_t)bytes, 64);
}

static double larger(double a, double b) {
    return a > b ? a : b;
}

static bounds bounds_from_rows(int m, const double *x) {
    bounds b = {.lower = INFINITY, .upper = -INFINITY, .least_diagonal = INFINITY};
    double largest_diagonal = -INFINITY, zero_or_nan = 0;
    int negative = 0;
    for (int i = 0; i < m; i++, x += m) {
        double sum = 0;
        for (int j = 0; j < m; j++)
            if (j != i) {
                sum += fabs(x[j]);
                negative |= x[j] < 0;
            }
        sum += x[i];
        zero_or_nan += 0 * sum;
        b.upper = larger(b.upper, sum);
        b.lower = -larger(-b.lower, -sum);
        b.least_diagonal = -larger(-b.least_diagonal, -x[i]);
        largest_diagonal = larger(largest_diagonal, x[i]);
    }
    b.lower = negative ? b.least_diagonal : larger(b.lower, largest_diagonal);
    b.shifted_norm = b.upper - b.least_diagonal + zero_or_nan;
    return b;
}

/* c <- factor a b */
static inline void multiply(bool by_blas, int m, double factor, const double *a, const double *b,
                            double *c) {
    if (by_blas) {
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, m, m, factor, a, m, b, m, 0, c,
                    m);
        return;
    }
    for (int i = 0; i < m; i++)
        for (int j = 0; j < m; j++) {
            double sum = 0;
            for (int k = 0; k < m; k++)
                sum += a[i * m + k] * b[k * m + j];
            c[i * m + j] = factor * sum;
        }
}

static inline double norm_of(int m, const double *a) {
    double norm = 0;
    for (int i = 0; i < m; i++, a += m) {
        double sum = 0;
        for (int j = 0; j < m; j++)
            sum += fabs(a[j]);
        norm = larger(norm, sum);
    }
    return norm;
}

/* The least degree whose remainder at norm 1/2, taken 2^squarings times, does not show. */
static int degree_for(int squarings) {
    double allowed = larger(ldexp(allowed_truncation, -squarings), BT_UNIT_ROUNDOFF),
           remainder = 0.125;
    int degree = 1;
    for (; remainder > allowed; degree++)
        remainder *= 0.5 / (degree + 2);
    return degree;
}

/* log |exp(x - least diagonal)|: a sum of nonnegative terms, squared. */
static inline __attribute__((always_inline)) double log_norm_of_shifted(int m, const double *x,
                                                                        bounds b, double *work) {
    int entries = m * m, squarings = (int)bt_max(0, (int64_t)ilogb(b.shifted_norm) + 2);
    double *part = work, *power = part + entries, *next = power + entries;
    double scale = ldexp(1, -squarings), exponent = 0;
    int degree = degree_for(squarings);
    bool by_blas = m > 2 && bt_take_route(BT_ROUTE_BLAS, m >= BLAS_FROM);
    for (int e = 0; e < entries; e++)
        part[e] = scale * x[e];
    for (int e = 0; e < entries; e += m + 1)
        part[e] = scale * (x[e] - b.least_diagonal);
    for (int e = 0; e < entries; e++)
        power[e] = part[e] / degree;
    for (int step = 1 - degree; step <= squarings; step++) {
        if (step <= 0)
            for (int e = 0; e < entries; e += m + 1)
                power[e] += 1;
        if (step == 0)
            continue;
        if (step < 0) {
            multiply(by_blas, m, -1.0 / step, part, power, next);
        } else {
            double norm = norm_of(m, power);
            if (norm < least_power_norm)
                return INFINITY; /* too many orders of magnitude in one matrix */
            int excess = ilogb(norm) - HEADROOM;
            double factor = ldexp(1, -excess);
            for (int e = 0; e < entries; e++)
                power[e] *= factor;
            exponent = 2 * (exponent + excess);
            multiply(by_blas, m, 1, power, power, next);
        }
        double *spent = power;
        power = next;
        next = spent;
    }
    double norm = norm_of(m, power);
    return norm > 0 ? log(norm) + exponent * M_LN2 : INFINITY;
}

__attribute__((noinline)) static double log_norm(int m, const double *x, bounds b, double *work) {
    return b.least_diagonal +
           (m == 2 ? log_norm_of_shifted(2, x, b, work) : log_norm_of_shifted(m, x, b, work));
}

/* At a huge norm the shift wipes out the slow rates, which decide the answer. NaN if a power leaves
 * the range: then the answer is itself large. */
static double careful_log_norm(int m, const double *x, bounds b, void *work) {
    long double complex *v = (void *)((char *)work + -(uintptr_t)work % _Alignof(long double));
    for (int e = 0; e < m * m; e++)
        v[e] = x[e];
    int squarings = ilogb(b.shifted_norm + fabs(b.least_diagonal)) + CAREFUL_EXTRA_SQUARINGS;
    bt_power power = bt_power_at(m, b.shifted_norm > doubled_from_norm, v + m * m);
    bt_power_start(&power, v, ldexpl(1, -squarings),
                   power.doubled ? DOUBLED_DEGREE : CAREFUL_DEGREE);
    long double norm = 1;
    for (int i = 0; i < squarings; i++) {
        bt_power_square(&power);
        for (int e = 0; e < m * m; e++)
            v[e] = bt_power_entry(&power, e / m, e % m);
        norm = bt_long_norm(m, v);
        if (norm < 1 / largest_careful_power || norm > largest_careful_power)
            return NAN;
    }
    return (double)logl(norm);
}

double bt_log_norm_exp(int m, const double *x, void *work) {
    bounds b = bounds_from_rows(m, x);
    if (isnan(b.shifted_norm))
        return INFINITY;
    if (b.upper - b.lower < close_bounds || b.shifted_norm > largest_scalable_norm)
        return b.upper;
    double result = NAN;
    bool may_be_in_range = b.lower < largest_careful_log && b.upper > -largest_careful_log;
    if (b.shifted_norm > careful_from_norm && may_be_in_range && m <= LARGEST_CAREFUL)
        result = careful_log_norm(m, x, b, work);
    if (isnan(result)) {
        unsigned mode = bt_flush_subnormals();
        result = log_norm(m, x, b, work);
        bt_restore_subnormals(mode);
    }
    return result < b.upper ? larger(result, b.lower) : b.upper;
}
