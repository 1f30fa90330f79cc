#include "kernels/exponential/careful_exp.h"

#include "core/numbers.h"
#include "kernels/exponential/careful_error.h"

/* Scaling to a norm under 2^-7 about minimises the products of polynomial and squarings. */
enum { LOG2_OF_SCALED_NORM = -7 };

/* Small enough that the remainder adds little to the rounding. */
static const long double truncation_share = 0.125;
/* A relative error of 32 roundings of a double is not worth a further effort. */
static const double good_error = 0x1p-48;
/* Nor is one that the input's uncertainty may explain, unless it leaves under six digits. */
static const double doubt_allowance = 16, largest_excused_error = 0x1p-20;

typedef struct {
    int m, squarings;
    const long double complex *v;
    const double *uncertainty;
    long double complex *result;
    void *power_work, *error_work;
} task;

static size_t result_bytes(int m) {
    return (size_t)m * m * sizeof(long double complex);
}

size_t bt_careful_work_bytes(int m) {
    size_t bytes = result_bytes(m) + bt_power_work_bytes(m) + bt_power_error_work_bytes(m);
    return (size_t)bt_round_up((int64_t)bytes, 64);
}

static long double norm_of_uncertainty(int m, const double *uncertainty) {
    long double norm = 0;
    for (int i = 0; uncertainty && i < m; i++) {
        long double sum = 0;
        for (int j = 0; j < m; j++)
            sum += uncertainty[i * m + j];
        norm = sum > norm || isnan(sum) ? sum : norm;
    }
    return norm;
}

/* The remainder, relative to the linear term, stays below the rounding. */
static int degree_for(long double rounding) {
    const long double norm = 1.0L / (1 << -LOG2_OF_SCALED_NORM);
    long double remainder = norm / 2;
    int degree = 1;
    for (; remainder > rounding * truncation_share; degree++)
        remainder *= norm / (degree + 2);
    return degree;
}

/* Fills t->result and returns its error. */
static long double attempt(const task *t, bool sampled, bool doubled) {
    bt_power power = bt_power_at(t->m, doubled, t->power_work);
    bt_power_error error = bt_power_error_at(t->m, sampled, t->error_work);
    int degree = degree_for(bt_power_rounding(t->m, doubled));
    long double factor = ldexpl(1, -t->squarings);
    bt_power_start(&power, t->v, factor, degree);
    bt_power_error_start(&error, &power, t->uncertainty, factor, degree);
    for (int i = 0; i < t->squarings; i++) {
        if (error.bounded || error.sampled)
            bt_power_error_square(&error, &power);
        bt_power_square(&power);
    }
    for (int e = 0; e < t->m * t->m; e++)
        t->result[e] = bt_power_entry(&power, e / t->m, e % t->m);
    return bt_power_error_norm(&error) + 2 * LDBL_EPSILON * bt_long_norm(t->m, t->result) +
           LDBL_MIN;
}

long double bt_careful_exp(int m, long double complex *v, const double *uncertainty, void *work) {
    long double doubt = norm_of_uncertainty(m, uncertainty), size = bt_long_norm(m, v) + doubt;
    if (!isfinite(size)) {
        for (int e = 0; e < m * m; e++)
            v[e] = NAN;
        return INFINITY;
    }
    task t = {.m = m, .v = v, .uncertainty = uncertainty, .result = work};
    t.squarings = (int)bt_max(0, (int64_t)ilogbl(size + LDBL_MIN) + 1 - LOG2_OF_SCALED_NORM);
    t.power_work = (char *)work + result_bytes(m);
    t.error_work = (char *)t.power_work + bt_power_work_bytes(m);

    /* Each effort costs several times the one before; none undoes the input's uncertainty. */
    long double enough = good_error + fminl(doubt_allowance * doubt, largest_excused_error),
                error = INFINITY;
    for (int effort = 0; effort <= (m <= BT_LARGEST_DOUBLED ? 2 : 1); effort++) {
        error = attempt(&t, effort >= 1, effort >= 2);
        if (isfinite(error) && error <= enough * bt_long_norm(m, t.result) + 2 * LDBL_MIN)
            break;
    }
    for (int e = 0; e < m * m; e++)
        v[e] = t.result[e];
    return error;
}
