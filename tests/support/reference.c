#include "support/reference.h"

#include "support/harness.h"
#include <acb_mat.h>
#include <arb_poly.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_BITS = 1 << 15 };

/* A matrix of power series. */
typedef struct {
    slong blocks, m;
    arb_poly_struct *entries;
} ball_series;

static ball_series new_series(slong blocks, slong m) {
    ball_series s = {blocks, m, flint_malloc(m * m * sizeof(arb_poly_struct))};
    for (slong e = 0; e < m * m; e++)
        arb_poly_init(s.entries + e);
    return s;
}

static void free_series(ball_series s) {
    for (slong e = 0; e < s.m * s.m; e++)
        arb_poly_clear(s.entries + e);
    flint_free(s.entries);
}

/* a <- a b */
static void multiply(ball_series *a, ball_series b, slong bits) {
    slong m = b.m;
    ball_series c = new_series(b.blocks, m);
    arb_poly_t term;
    arb_poly_init(term);
    for (slong e = 0; e < m * m; e++)
        for (slong k = 0; k < m; k++) {
            arb_poly_mullow(term, a->entries + e / m * m + k, b.entries + k * m + e % m, b.blocks,
                            bits);
            arb_poly_add(c.entries + e, c.entries + e, term, bits);
        }
    arb_poly_clear(term);
    free_series(*a);
    *a = c;
}

/* time U, exactly. */
static ball_series from_doubles(slong blocks, slong m, const double *u, double time) {
    ball_series x = new_series(blocks, m);
    arb_t factor, entry;
    arb_init(factor), arb_init(entry);
    arb_set_d(factor, time);
    for (slong at = 0; at < blocks * m * m; at++) {
        arb_set_d(entry, u[at]);
        arb_mul(entry, entry, factor, 128);
        arb_poly_set_coeff_arb(x.entries + at % (m * m), at / (m * m), entry);
    }
    arb_clear(factor), arb_clear(entry);
    return x;
}

/* The sum of the moduli of all entries, as a power of two: a submultiplicative norm. */
static slong log2_of_size(ball_series x) {
    mag_t size, part;
    mag_init(size), mag_init(part);
    mag_set_d(size, 0x1p-20);
    for (slong e = 0; e < x.m * x.m; e++)
        for (slong h = 0; h < x.entries[e].length; h++) {
            arb_get_mag(part, x.entries[e].coeffs + h);
            mag_add(size, size, part);
        }
    slong exponent = fmpz_get_si(MAG_EXPREF(size));
    mag_clear(size), mag_clear(part);
    return exponent;
}

/* sum <- sum + term / k! */
static void add_term(ball_series sum, ball_series term, slong k, slong bits) {
    arb_t factorial;
    arb_poly_t scaled;
    arb_init(factorial), arb_poly_init(scaled);
    arb_fac_ui(factorial, k, bits);
    arb_inv(factorial, factorial, bits);
    for (slong e = 0; e < sum.m * sum.m; e++) {
        arb_poly_scalar_mul(scaled, term.entries + e, factorial, bits);
        arb_poly_add(sum.entries + e, sum.entries + e, scaled, bits);
    }
    arb_clear(factorial), arb_poly_clear(scaled);
}

/* The Taylor terms below degree `side`^2, by Paterson and Stockmeyer's rule. */
static ball_series taylor_sum(ball_series x, slong side, slong bits) {
    ball_series sum = new_series(x.blocks, x.m), *powers = flint_malloc((side + 1) * sizeof sum);
    for (slong k = 0; k <= side; k++) {
        powers[k] = new_series(x.blocks, x.m);
        for (slong e = 0; e < x.m * x.m; e++)
            if (k > 0)
                arb_poly_set(powers[k].entries + e, powers[k - 1].entries + e);
            else if (e % (x.m + 1) == 0)
                arb_poly_one(powers[0].entries + e);
        if (k > 0)
            multiply(&powers[k], x, bits);
    }
    for (slong group = side - 1; group >= 0; group--) {
        multiply(&sum, powers[side], bits);
        for (slong k = 0; k < side; k++)
            add_term(sum, powers[k], group * side + k, bits);
    }
    for (slong k = 0; k <= side; k++)
        free_series(powers[k]);
    flint_free(powers);
    return sum;
}

/* Widens every coefficient, the zero ones too, by 2^exponent. */
static void add_remainder(ball_series s, slong exponent) {
    for (slong e = 0; e < s.m * s.m; e++) {
        arb_poly_fit_length(s.entries + e, s.blocks);
        _arb_poly_set_length(s.entries + e, s.blocks);
        for (slong h = 0; h < s.blocks; h++)
            arb_add_error_2exp_si(s.entries[e].coeffs + h, exponent);
    }
}

/* Works to `bits` digits of each entry, but cuts the Taylor series near 2^-depth of the largest. */
static ball_series ball_exp(slong blocks, slong m, const double *u, double time, slong bits,
                            slong depth) {
    ball_series x = from_doubles(blocks, m, u, time);
    slong side = 2;
    while (side * side * (side + 2) < depth)
        side++;
    /* With |x| <= 2^-side the remainder is under 2 |x|^k / k! for k = side^2, and k! > 2^(k-1). */
    slong squarings = FLINT_MAX(0, log2_of_size(x) + side), terms = side * side;
    for (slong e = 0; e < m * m; e++)
        arb_poly_scalar_mul_2exp_si(x.entries + e, x.entries + e, -squarings);
    bits += squarings;
    ball_series power = taylor_sum(x, side, bits);
    add_remainder(power, 2 - side * terms - (slong)(lgamma((double)terms + 1) / M_LN2));
    for (slong i = 0; i < squarings; i++)
        multiply(&power, power, bits);
    free_series(x);
    return power;
}

/* False if a ball is too wide. */
static bool round_to_doubles(ball_series s, double *result) {
    slong entries = s.m * s.m;
    for (slong at = 0; at < s.blocks * entries; at++) {
        arb_srcptr ball = arb_poly_get_coeff_ptr(s.entries + at % entries, at / entries);
        if (ball && arb_rel_accuracy_bits(ball) < 56 &&
            mag_cmp_2exp_si(arb_radref(ball), -1100) > 0)
            return false;
        result[at] = ball ? arf_get_d(arb_midref(ball), ARF_RND_NEAR) : 0;
    }
    return true;
}

double *reference_exp(int64_t blocks, int m, const double *u, double time) {
    double *result = new_doubles(blocks * m * m);
    for (slong bits = 80, depth = 200; depth <= MOST_BITS; depth = 2 * depth + 900) {
        ball_series a = ball_exp(blocks, m, u, time, bits, depth);
        bool tight = round_to_doubles(a, result);
        free_series(a);
        if (tight)
            return result;
        bits = depth > 200 ? depth : 100;
    }
    fail_test(__FILE__, __LINE__, "the reference's balls stay wide");
}

/* Three doubles hold the digits of any long double. */
enum { PARTS = 3 };

static void set_long_double(arb_t ball, long double value) {
    int exponent;
    long double rest = frexpl(value, &exponent);
    arb_t part;
    arb_init(part);
    arb_zero(ball);
    for (int i = 0; i < PARTS; i++) {
        arb_set_d(part, (double)rest);
        arb_add(ball, ball, part, 128);
        rest -= (double)rest;
    }
    arb_mul_2exp_si(ball, ball, exponent);
    arb_clear(part);
}

static long double get_long_double(const arb_t ball) {
    arf_t rest, part;
    fmpz_t exponent;
    arf_init(rest), arf_init(part), fmpz_init(exponent);
    arf_frexp(rest, exponent, arb_midref(ball));
    arf_set_round(rest, rest, LDBL_MANT_DIG, ARF_RND_NEAR);
    long double value = 0;
    for (int i = 0; i < PARTS; i++) {
        double leading = arf_get_d(rest, ARF_RND_NEAR);
        value += leading;
        arf_set_d(part, leading);
        arf_sub(rest, rest, part, 128, ARF_RND_NEAR);
    }
    value = ldexpl(value, (int)fmax(-1e5, fmin(fmpz_get_d(exponent), 1e5)));
    arf_clear(rest), arf_clear(part), fmpz_clear(exponent);
    return value;
}

static bool is_tight(const acb_mat_t a) {
    mag_t size, width, part;
    mag_init(size), mag_init(width), mag_init(part);
    for (slong e = 0; e < a->r * a->c; e++) {
        acb_srcptr entry = acb_mat_entry(a, e / a->c, e % a->c);
        acb_get_mag_lower(part, entry);
        mag_max(size, size, part);
        mag_max(width, width, arb_radref(acb_realref(entry)));
        mag_max(width, width, arb_radref(acb_imagref(entry)));
    }
    mag_mul_2exp_si(width, width, LDBL_MANT_DIG + 6);
    bool tight = mag_is_finite(width) && mag_cmp(width, size) <= 0;
    mag_clear(size), mag_clear(width), mag_clear(part);
    return tight;
}

void reference_matrix_exp(int m, const long double complex *v, long double complex *result) {
    acb_mat_t x, a;
    acb_mat_init(x, m, m), acb_mat_init(a, m, m);
    for (int e = 0; e < m * m; e++) {
        set_long_double(acb_realref(acb_mat_entry(x, e / m, e % m)), creall(v[e]));
        set_long_double(acb_imagref(acb_mat_entry(x, e / m, e % m)), cimagl(v[e]));
    }
    slong bits = 64;
    do {
        if ((bits *= 2) > MOST_BITS)
            fail_test(__FILE__, __LINE__, "the reference's balls stay wide");
        acb_mat_exp(a, x, bits);
    } while (!is_tight(a));
    for (int e = 0; e < m * m; e++) {
        acb_srcptr entry = acb_mat_entry(a, e / m, e % m);
        result[e] = get_long_double(acb_realref(entry)) + I * get_long_double(acb_imagref(entry));
    }
    acb_mat_clear(x), acb_mat_clear(a);
}
