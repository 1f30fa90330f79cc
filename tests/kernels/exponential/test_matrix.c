/* The batched kernels of every instruction set that this CPU runs. Ranks: 1 */
#include "core/buffer.h"
#include "core/numbers.h"
#include "core/random.h"
#include "counted_blas.h"
#include "kernels/exponential/matrix.h"
#include "support/harness.h"
#include "support/reference.h"
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FOR_EACH_KERNEL(kernel)                                                                    \
    for (btexp_kernel kernel = BTEXP_KERNEL_PORTABLE; (kernel) <= BTEXP_KERNEL_AVX512; (kernel)++) \
        if (bt_kernel_is_usable(kernel))

typedef long double complex wide;

/* Zeros, with NaN in the padding. */
static bt_batch new_batch(int entries, int64_t count) {
    int64_t stride = bt_round_up(count, BT_BATCH_PADDING) + 1;
    bt_batch batch = {(double complex *)new_doubles(2 * entries * stride), stride, count};
    for (int64_t at = 0; at < entries * stride; at++)
        if (at % stride >= count)
            batch.values[at] = NAN;
    return batch;
}

static double complex *entry(bt_batch batch, int e, int64_t d) {
    return batch.values + e * batch.stride + d;
}

/* Work space full of NaN. */
static bt_buffer new_work(int size) {
    bt_buffer work = {0};
    assert_ok(bt_buffer_reserve(&work, bt_matrix_work_bytes(size)));
    memset(work.data, 0xff, work.bytes);
    return work;
}

static double complex random_complex(uint64_t seed, uint64_t index) {
    return 2 * bt_uniform(seed, 2 * index) - 1 + I * (2 * bt_uniform(seed, 2 * index + 1) - 1);
}

/* Four kinds in turn, so that neighbouring lanes differ: any entries, a generator at a point of the
 * unit circle, a triangular matrix, and a generator whose rows differ widely in speed. */
static bt_batch random_matrices(int m, int64_t count, uint64_t seed) {
    bt_batch batch = new_batch(m * m, count);
    for (int64_t d = 0; d < count; d++) {
        uint64_t stream = 1000 * seed + d;
        int kind = (int)(d % 4);
        double size = pow(10, -3 + (kind % 2 ? 8 : 5) * bt_uniform(~stream, 0)) / m;
        for (int i = 0; i < m; i++) {
            double speed = size * (kind == 3 ? pow(1e-4, bt_uniform(~stream, i + 1)) : 1), sum = 0;
            for (int j = kind == 2 ? i : 0; j < m; j++) {
                double complex z = random_complex(stream, i * m + j);
                if (kind % 2)
                    z = fabs(creal(z)) * cexp(I * cimag(z) / sqrt(1 + size));
                sum += cabs(*entry(batch, i * m + j, d) = speed * z);
            }
            if (kind % 2)
                *entry(batch, i * (m + 1), d) -= sum;
        }
    }
    return batch;
}

/* The norm of matrix d of the batch, less `other` unless that is NULL. */
static double distance(int m, bt_batch batch, int64_t d, const wide *other) {
    long double norm = 0;
    for (int i = 0; i < m; i++) {
        long double sum = 0;
        for (int e = i * m; e < (i + 1) * m; e++)
            sum += cabsl(*entry(batch, e, d) - (other ? other[e] : 0));
        norm = sum > norm || isnan(sum) ? sum : norm;
    }
    return (double)norm;
}

static wide *exact_exponentials(int m, bt_batch batch) {
    wide *exact = (wide *)new_doubles(4 * m * m * batch.count);
    for (int64_t d = 0; d < batch.count; d++) {
        wide *v = exact + d * m * m;
        for (int e = 0; e < m * m; e++)
            v[e] = *entry(batch, e, d);
        reference_matrix_exp(m, v, v);
    }
    return exact;
}

static void check_norm(double reported, double exact) {
    assert_at_most(exact * (1 - 1e-14) - DBL_MIN, reported);
    assert_at_most(reported, 1.083 * exact);
}

/* Returns how many matrices were skipped. */
static int check_exponentials(btexp_kernel kernel, int m, bt_batch input, const wide *exact,
                              double log_floor) {
    bt_batch batch = new_batch(m * m, input.count);
    memcpy(batch.values, input.values, m * m * input.stride * sizeof *input.values);
    double *room = new_doubles(3 * input.stride);
    bt_exp_measures measures = {room, room + input.stride, room + 2 * input.stride};
    bt_buffer work = new_work(m);
    bt_batch_exp(kernel, m, batch, log_floor, &measures, work.data);
    int skipped = 0;
    for (int64_t d = 0; d < input.count; d++) {
        double rounding = BT_UNIT_ROUNDOFF * (1 + measures.input_norm[d]) * measures.hump[d];
        assert_at_most(distance(m, batch, d, exact + d * m * m),
                       BT_EXP_ROUNDING * rounding + exp(log_floor) + m * DBL_MIN);
        check_norm(measures.norm[d], distance(m, batch, d, NULL));
        if (measures.input_norm[d] == 0 && measures.norm[d] == 0)
            skipped++;
        else
            check_norm(measures.input_norm[d], distance(m, input, d, NULL));
    }
    free(batch.values), free(room), bt_buffer_release(&work);
    return skipped;
}

TEST(exponentials_agree_with_ball_arithmetic) {
    const int sizes[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 15, 16, 18, 33};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        int m = sizes[i];
        bt_batch input = random_matrices(m, m > 18 ? 2 : 3 + 1000 / (m * m + 2), m);
        wide *exact = exact_exponentials(m, input);
        FOR_EACH_KERNEL(kernel) {
            assert_int_equal(check_exponentials(kernel, m, input, exact, -INFINITY), 0);
            check_exponentials(kernel, m, input, exact, -30);
            check_exponentials(kernel, m, input, exact, -10);
        }
        free(input.values), free(exact);
    }
}

TEST(matrices_below_the_floor_become_zero) {
    for (int m = 1; m <= 16; m *= 2) {
        bt_batch input = new_batch(m * m, 21);
        for (int64_t d = 0; d < input.count; d++)
            for (int i = 0; i < m; i++)
                *entry(input, i * (m + 1), d) = (d < 11 ? -41 : -39) - i + 1e3 * I * i;
        wide *exact = exact_exponentials(m, input);
        FOR_EACH_KERNEL(kernel) {
            assert_int_equal(check_exponentials(kernel, m, input, exact, -40), 11);
        }
        free(input.values), free(exact);
    }
}

TEST(scalars_are_right_to_the_last_bits) {
    bt_batch batch = new_batch(1, 4000);
    FOR_EACH_KERNEL(kernel) {
        for (int pass = 0; pass < 2; pass++) {
            for (int d = 0; d < batch.count; d++) {
                double complex z = random_complex(5, d);
                z = 700 * creal(z) + I * cimag(z) * pow(10, d / 300.0 - 2);
                if (pass == 0)
                    batch.values[d] = z;
                else
                    assert_at_most(cabsl(batch.values[d] / cexpl(z) - 1), 3.5 * BT_UNIT_ROUNDOFF);
            }
            bt_batch_exp(kernel, 1, batch, -INFINITY, NULL, NULL);
        }
    }
    free(batch.values);
}

/* Each pair stands in the corner of a matrix of zeros, so that every route meets it. */
TEST(stiff_and_defective_pairs_survive) {
    const double pairs[][4] = {{-800, 800, 800, -800},     {-2, 1, 4, -404}, {0, 1, 0, 0},
                               {-1e-17, 1e-17, 1e-17, 0},  {0, 0, 0, 0},     {1, 1e6, 0, 1},
                               {-4999, 5000, -5000, 5001}, {0, 60, -60, 0},  {700, 1, 1, -3000}};
    for (int m = 2; m <= 16; m *= m) {
        bt_batch input = new_batch(m * m, sizeof pairs / sizeof *pairs);
        for (int64_t d = 0; d < input.count; d++)
            for (int e = 0; e < 4; e++)
                *entry(input, e / 2 * m + e % 2, d) = pairs[d][e];
        wide *exact = exact_exponentials(m, input);
        FOR_EACH_KERNEL(kernel) {
            check_exponentials(kernel, m, input, exact, -INFINITY);
        }
        free(input.values), free(exact);
    }
}

/* V = s I + x y' has exp V = e^s (I + x y' (e^t - 1) / t), where t = y' x. Entries of few digits
 * keep V exact. With t small beside |x| |y|, V is far from normal and its squarings cancel. */
static void check_rank_one(int m, int64_t count) {
    bt_batch input = new_batch(m * m, count);
    wide *exact = (wide *)new_doubles(4 * m * m * count);
    for (int64_t d = 0; d < count; d++) {
        double complex *x = (double complex *)new_doubles(4 * m), *y = x + m;
        double complex shift = -3 + 2 * I, t = 1 + 0.5 * I * (double)(d % 9);
        for (int i = 0; i < 2 * m; i++) {
            double complex z = 32 * random_complex(d, i);
            x[i] = ldexp(1, (int)(d % 7) - 7) * (round(creal(z)) + I * round(cimag(z)));
        }
        x[0] = 1, y[0] = t;
        for (int i = 1; i < m; i++)
            y[0] -= x[i] * y[i];
        for (int e = 0; e < m * m; e++) {
            double complex outer = x[e / m] * y[e % m];
            *entry(input, e, d) = outer + (e % (m + 1) ? 0 : shift);
            exact[d * m * m + e] = cexpl(shift) * (!(e % (m + 1)) + outer * (cexpl(t) - 1) / t);
        }
        free(x);
    }
    FOR_EACH_KERNEL(kernel) {
        check_exponentials(kernel, m, input, exact, -INFINITY);
    }
    free(input.values), free(exact);
}

TEST(large_and_far_from_normal_matrices_match_a_closed_form) {
    for (int m = 2; m <= 17; m++)
        check_rank_one(m, 63);
    check_rank_one(48, 5);
    check_rank_one(257, 1);
}

TEST(overflow_and_nan_show_and_stay_in_their_lanes) {
    const double corners[] = {800, NAN, INFINITY, 1e300, 0};
    for (int m = 1; m <= 16; m *= 2)
        FOR_EACH_KERNEL(kernel) {
            bt_batch batch = new_batch(m * m, 5);
            bt_buffer work = new_work(m);
            for (int d = 0; d < 5; d++)
                *entry(batch, 0, d) = corners[d];
            bt_batch_exp(kernel, m, batch, -40, NULL, work.data);
            for (int d = 0; d < 4; d++)
                assert_false(isfinite(distance(m, batch, d, NULL)));
            assert_true(distance(m, batch, 4, NULL) == 1);
            volatile double least = DBL_MIN;
            assert_true(least / 4 > 0); /* subnormals are back */
            free(batch.values), bt_buffer_release(&work);
        }
}

/* Small integers make every sum exact. The product overwrites both factors. */
static void check_product(btexp_kernel kernel, int rows, int inner, int columns) {
    int entries = inner * (rows + columns) + rows * columns;
    bt_batch batch = new_batch(entries, inner > 40 ? 1 : 11),
             kept = new_batch(entries, batch.count);
    for (int64_t d = 0; d < batch.count; d++)
        for (int e = 0; e < entries; e++) {
            double complex z = 99 * random_complex(d, e);
            *entry(batch, e, d) = *entry(kept, e, d) = round(creal(z)) + I * round(cimag(z));
        }
    bt_buffer work = new_work((int)bt_max(rows, bt_max(inner, columns)));
    bt_batch_multiply(kernel, rows, inner, columns, batch, bt_batch_from_entry(batch, rows * inner),
                      batch, work.data);
    for (int64_t d = 0; d < batch.count; d++)
        for (int e = 0; e < rows * columns; e++) {
            double complex sum = 0;
            for (int k = 0; k < inner; k++)
                sum += *entry(kept, e / columns * inner + k, d) *
                       *entry(kept, rows * inner + k * columns + e % columns, d);
            assert_true(sum == *entry(batch, e, d));
        }
    free(batch.values), free(kept.values), bt_buffer_release(&work);
}

TEST(products_of_any_shape_are_exact_on_integers) {
    FOR_EACH_KERNEL(kernel) {
        for (int m = 1; m <= 21; m++) {
            check_product(kernel, m, m, m);
            check_product(kernel, m, m, 1);
            check_product(kernel, 1 + m % 5, 1 + m % 3, m);
        }
        check_product(kernel, 48, 48, 48);
        check_product(kernel, 5, 150, 49);
    }
}

TEST(rowwise_matrices_are_right_with_and_without_blas) {
    for (int m = 16; m <= 25; m += 9) {
        bt_batch input = random_matrices(m, 5, m);
        wide *exact = exact_exponentials(m, input);
        for (int on = 0; on < 2; on++)
            FOR_EACH_KERNEL(kernel) {
                force_blas(on);
                check_exponentials(kernel, m, input, exact, -INFINITY);
                assert_int_equal(blas_calls > 0, on);
                force_blas(on);
                check_product(kernel, m, m, m);
                check_product(kernel, 3, 2, m);
                assert_int_equal(blas_calls > 0, on);
            }
        free(input.values), free(exact);
    }
    unsetenv("BTEXP_ROUTES");
}

RUN_TESTS(cmocka_unit_test(exponentials_agree_with_ball_arithmetic),
          cmocka_unit_test(matrices_below_the_floor_become_zero),
          cmocka_unit_test(scalars_are_right_to_the_last_bits),
          cmocka_unit_test(stiff_and_defective_pairs_survive),
          cmocka_unit_test(large_and_far_from_normal_matrices_match_a_closed_form),
          cmocka_unit_test(overflow_and_nan_show_and_stay_in_their_lanes),
          cmocka_unit_test(products_of_any_shape_are_exact_on_integers),
          cmocka_unit_test(rowwise_matrices_are_right_with_and_without_blas))
