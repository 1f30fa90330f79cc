#include "kernels/exponential/careful_error.h"

#include "core/random.h"
#include <string.h>

/* About sqrt 6, as two uniform numbers in (-1/2, 1/2) have a mean square of 1/6 together. */
static const double unit_noise_scale = 2.5;
/* Relative to the power. The square of a sample, which is left out, stays under 1% of it. */
static const double largest_linear_sample = 1e-2;
/* A judgement: guards against samples that all come out small. */
enum { LUCKY_SAMPLE_MARGIN = 4 };

enum { REAL_MATRICES = 5, COMPLEX_MATRICES = BT_ERROR_SAMPLES + 2 };

size_t bt_power_error_work_bytes(int m) {
    return (REAL_MATRICES + 2 * COMPLEX_MATRICES) * (size_t)m * m * sizeof(long double);
}

bt_power_error bt_power_error_at(int m, bool sampled, void *work) {
    size_t entries = (size_t)m * m;
    long double *reals = work;
    long double complex *complexes = (long double complex *)(reals + REAL_MATRICES * entries);
    bt_power_error error = {.m = m,
                            .bounded = true,
                            .sampled = sampled,
                            .radius = reals,
                            .moduli = reals + entries,
                            .fresh = reals + 2 * entries,
                            .spare = {reals + 3 * entries, reals + 4 * entries},
                            .next_sample = complexes,
                            .entries = complexes + entries};
    for (int s = 0; s < BT_ERROR_SAMPLES; s++)
        error.samples[s] = complexes + (s + 2) * entries;
    return error;
}

static long double larger(long double so_far, long double value) {
    return isnan(value) ? INFINITY : (value > so_far ? value : so_far);
}

long double bt_long_norm(int m, const long double complex *a) {
    long double norm = 0;
    for (int i = 0; i < m; i++, a += m) {
        long double sum = 0;
        for (int j = 0; j < m; j++)
            sum += bt_long_modulus(creall(a[j]), cimagl(a[j]));
        norm = larger(norm, sum);
    }
    return norm;
}

static long double bound_norm(const bt_power_error *error) {
    long double norm = 0;
    for (int i = 0; i < error->m; i++) {
        long double sum = 0;
        for (int j = 0; j < error->m; j++)
            sum += error->radius[i * error->m + j];
        norm = larger(norm, sum);
    }
    return norm;
}

static long double sample_norm(const bt_power_error *error) {
    long double norm = 0;
    for (int s = 0; s < BT_ERROR_SAMPLES; s++)
        norm = larger(norm, bt_long_norm(error->m, error->samples[s]));
    return norm;
}

/* c <- a b + addend, which may be c or NULL. */
static void multiply(int m, const long double *a, const long double *b, const long double *addend,
                     long double *c) {
    for (int i = 0; i < m; i++)
        for (int j = 0; j < m; j++) {
            long double sum = addend ? addend[i * m + j] : 0;
            for (int k = 0; k < m; k++)
                sum += a[i * m + k] * b[k * m + j];
            c[i * m + j] = sum;
        }
}

/* I + p + p^2 + ..., by an elimination without differences, so that small entries come out right.
 */
static void geometric_series(int m, const long double *p, long double *sum) {
    memcpy(sum, p, (size_t)m * m * sizeof *sum);
    for (int k = 0; k < m; k++) {
        long double returns = 1 / (1 - sum[k * m + k]);
        for (int i = 0; i < m; i++) {
            if (i == k)
                continue;
            long double weight = sum[i * m + k] * returns;
            for (int j = 0; j < m; j++)
                sum[i * m + j] += weight * sum[k * m + j];
        }
        for (int j = 0; j < m; j++)
            sum[k * m + j] *= returns;
    }
    for (int i = 0; i < m; i++)
        sum[i * m + i] += 1;
}

static void take_moduli(int m, const bt_long_complex *a, long double *moduli) {
    for (int e = 0; e < m * m; e++)
        moduli[e] = bt_long_modulus(a[e].re.high, a[e].im.high);
}

/* A random complex number whose mean square is about 1. */
static long double complex noise(bt_power_error *error) {
    double re = bt_uniform(0, error->draws++) - 0.5, im = bt_uniform(0, error->draws++) - 0.5;
    return unit_noise_scale * (re + I * im);
}

/* With W the uncertainty of x, P = |x| + W and C = (I - P)^-1, the error is at most
 * P^(degree + 1) C / (degree + 1)! + 2 rounding P C + C W C. */
void bt_power_error_start(bt_power_error *error, const bt_power *power, const double *uncertainty,
                          long double factor, int degree) {
    int m = error->m;
    long double *p = error->moduli, *c = error->fresh, *term = error->spare[0];
    long double *other = error->spare[1], rounding = bt_power_rounding(m, power->doubled);
    take_moduli(m, power->x, p);
    for (int e = 0; uncertainty && e < m * m; e++)
        p[e] += factor * uncertainty[e];
    geometric_series(m, p, c);
    memcpy(term, c, (size_t)m * m * sizeof *c);
    for (int k = degree + 1; k >= 2; k--) {
        multiply(m, p, term, NULL, other);
        for (int e = 0; e < m * m; e++)
            term[e] = other[e] / k + (k == 2 ? 2 * rounding * c[e] : 0);
    }
    multiply(m, p, term, NULL, error->radius);
    if (uncertainty) {
        for (int e = 0; e < m * m; e++)
            term[e] = factor * uncertainty[e];
        multiply(m, c, term, NULL, other);
        multiply(m, other, c, error->radius, error->radius);
    }
    for (int s = 0; error->sampled && s < BT_ERROR_SAMPLES; s++)
        for (int e = 0; e < m * m; e++)
            error->samples[s][e] = error->radius[e] * noise(error);
}

/* What the next squaring can add, with the 1 that it may put back on the diagonal. */
static void bound_rounding(bt_power_error *error, const bt_power *power) {
    int m = error->m;
    long double rounding = bt_power_rounding(m, power->doubled);
    take_moduli(m, power->rest, error->moduli);
    multiply(m, error->moduli, error->moduli, NULL, error->fresh);
    for (int i = 0; i < m; i++)
        for (int j = 0; j < m; j++) {
            long double linear = (power->offset[i] + power->offset[j]) * error->moduli[i * m + j];
            error->fresh[i * m + j] = rounding * (error->fresh[i * m + j] + linear);
        }
}

/* R <- (|E| + R) R + R |E| + fresh */
static void square_bound(bt_power_error *error, const bt_power *power) {
    int m = error->m;
    long double *widened = error->spare[0], *next = error->spare[1];
    for (int i = 0; i < m; i++) {
        long double complex entry = bt_power_entry(power, i, i);
        error->moduli[i * (m + 1)] = bt_long_modulus(creall(entry), cimagl(entry));
    }
    for (int e = 0; e < m * m; e++)
        widened[e] = error->moduli[e] + error->radius[e];
    multiply(m, widened, error->radius, error->fresh, next);
    multiply(m, error->radius, error->moduli, next, next);
    error->spare[1] = error->radius;
    error->radius = next;
    error->bounded = isfinite(bound_norm(error));
}

/* D <- E D + D E + fresh noise. That leaves out D^2, so D has to be small. */
static void square_samples(bt_power_error *error, const bt_power *power) {
    int m = error->m;
    long double complex *entries = error->entries;
    for (int e = 0; e < m * m; e++)
        entries[e] = bt_power_entry(power, e / m, e % m);
    long double norm = bt_long_norm(m, entries);
    error->sampled =
        isfinite(norm) && sample_norm(error) <= largest_linear_sample * norm + LDBL_MIN;
    for (int s = 0; error->sampled && s < BT_ERROR_SAMPLES; s++) {
        long double complex *sample = error->samples[s], *next = error->next_sample;
        for (int i = 0; i < m; i++)
            for (int j = 0; j < m; j++) {
                long double complex sum = error->fresh[i * m + j] * noise(error);
                for (int k = 0; k < m; k++)
                    sum += entries[i * m + k] * sample[k * m + j] +
                           sample[i * m + k] * entries[k * m + j];
                next[i * m + j] = sum;
            }
        error->samples[s] = next;
        error->next_sample = sample;
    }
}

void bt_power_error_square(bt_power_error *error, const bt_power *power) {
    bound_rounding(error, power);
    if (error->bounded)
        square_bound(error, power);
    if (error->sampled)
        square_samples(error, power);
}

long double bt_power_error_norm(const bt_power_error *error) {
    /* m^2 errors in step add up to m times what random ones do, and samples can be lucky. */
    long double sampled =
        error->sampled ? LUCKY_SAMPLE_MARGIN * error->m * sample_norm(error) : INFINITY;
    return fminl(error->bounded ? bound_norm(error) : INFINITY, sampled);
}
