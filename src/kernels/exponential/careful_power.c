#include "kernels/exponential/careful_power.h"

size_t bt_power_work_bytes(int m) {
    return 3 * (size_t)m * m * sizeof(bt_long_complex) + 2 * (size_t)m * sizeof(long double);
}

bt_power bt_power_at(int m, bool doubled, void *work) {
    bt_long_complex *matrices = work;
    size_t entries = (size_t)m * m;
    return (bt_power){.m = m,
                      .doubled = doubled,
                      .rest = matrices,
                      .next = matrices + entries,
                      .x = matrices + 2 * entries,
                      .offset = (long double *)(matrices + 3 * entries)};
}

long double bt_power_rounding(int m, bool doubled) {
    return (m + 3) * LDBL_EPSILON * (doubled ? 4 * LDBL_EPSILON : 1);
}

/* Entry (i, j) of left * rest, plus `weight` times that of left. */
static inline __attribute__((always_inline)) bt_long_complex
entry_of_product(const bt_power *power, const bt_long_complex *left, int i, int j,
                 long double weight, bool doubled) {
    int m = power->m;
    bt_long_complex sum = bt_long_complex_real(0);
    for (int k = 0; k < m; k++)
        sum = bt_long_complex_add_product(sum, left[i * m + k], power->rest[k * m + j], doubled);
    return bt_long_complex_add_product(sum, left[i * m + j], bt_long_complex_real(weight), doubled);
}

/* rest <- left rest + left O, and + O left if `left` is rest itself, where O = diag(offset). */
static void multiply(bt_power *power, const bt_long_complex *left) {
    int m = power->m;
    for (int i = 0; i < m; i++)
        for (int j = 0; j < m; j++) {
            long double weight = power->offset[j] + (left == power->rest ? power->offset[i] : 0);
            power->next[i * m + j] = power->doubled
                                         ? entry_of_product(power, left, i, j, weight, true)
                                         : entry_of_product(power, left, i, j, weight, false);
        }
    bt_long_complex *spent = power->rest;
    power->rest = power->next;
    power->next = spent;
}

static void scale(const bt_power *power, const bt_long_complex *source, bt_long_complex factor,
                  bt_long_complex *target) {
    for (int e = 0; e < power->m * power->m; e++)
        target[e] =
            bt_long_complex_add_product(bt_long_complex_real(0), source[e], factor, power->doubled);
}

void bt_power_start(bt_power *power, const long double complex *v, long double factor, int degree) {
    int m = power->m;
    for (int i = 0; i < m; i++)
        power->offset[i] = 1;
    for (int e = 0; e < m * m; e++)
        power->x[e] = (bt_long_complex){.re.high = creall(v[e]), .im.high = cimagl(v[e])};
    scale(power, power->x, bt_long_complex_real(factor), power->x);
    scale(power, power->x, bt_long_complex_inverse(degree), power->rest);
    for (int k = degree - 1; k >= 1; k--) {
        multiply(power, power->x);
        scale(power, power->rest, bt_long_complex_inverse(k), power->rest);
    }
}

void bt_power_square(bt_power *power) {
    multiply(power, power->rest);
    for (int i = 0; i < power->m; i++) {
        bt_long_complex *entry = power->rest + i * (power->m + 1), one = bt_long_complex_real(1);
        if (power->offset[i] != 0 && fabsl(entry->re.high) + fabsl(entry->im.high) > 0.5) {
            *entry = bt_long_complex_add_product(*entry, one, one, power->doubled);
            power->offset[i] = 0;
        }
    }
}
