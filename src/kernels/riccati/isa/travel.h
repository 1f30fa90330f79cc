/* exp(x H) 1 for a subgenerator H that comes with its killing. Each squaring restores the row sums,
 * so a stiff H loses nothing, and a binary exponent is carried apart, so nothing underflows. */
#ifndef BT_KERNELS_RICCATI_ISA_TRAVEL_H
#define BT_KERNELS_RICCATI_ISA_TRAVEL_H

#include "kernels/riccati/isa/chain.h"

/* The remainder at a norm of 1/2 is 2e-17. */
enum { TRAVEL_DEGREE = 14 };

/* These keep a power of two and its reciprocal within the normal doubles. */
static const double most_travel_steps = 0x1p1000, least_travel_unit = 0x1p-1000;
/* A smaller weight no longer shows in a row sum; zero keeps its square out of the subnormals. */
static const double negligible_weight = 0x1p-200;

/* Matrices are size x (size + 1). The killing, the last column, is never scaled. */
typedef struct {
    int size;
    bt_cvector *matrix, *spare;
    bt_vector exponent, weight; /* the matrix stands for weight = 2^exponent times itself */
} travel_power;

static void travel_multiply(int size, const bt_cvector *left, const bt_cvector *right,
                            bt_cvector *product) {
    for (int i = 0; i < size; i++)
        chain_row_times(left + i * (size + 1), right, size + 1, (chain_side){0, size}, size + 1,
                        product + i * (size + 1));
}

static int travel_squarings(int size, const bt_cvector *h, double distance) {
    bt_vector norm = bt_splat(0);
    for (int i = 0; i < size; i++) {
        bt_vector sum = bt_splat(0);
        for (int j = 0; j < size; j++)
            sum += chain_size(h[i * (size + 1) + j]);
        norm = bt_larger(norm, sum);
    }
    /* With a step for each phase, paths through all of them survive the cut of the series. */
    double steps = distance * bt_largest_lane(norm) + 0.25 * size;
    return ilogb(steps < most_travel_steps ? steps : most_travel_steps) + 2;
}

static void travel_first_step(travel_power *power, const bt_cvector *h, double distance) {
    int size = power->size, width = size + 1;
    for (int i = 0; i < size; i++)
        for (int j = 0; j < width; j++)
            power->spare[i * width + j] = j < size ? h[i * width + j] : chain_real(0);
    for (int degree = TRAVEL_DEGREE;; degree--) {
        for (int i = 0; i < size; i++) {
            bt_cvector *sum = power->spare + i * width, *row = power->matrix + i * width;
            sum[size] = bt_plus(sum[size], h[i * width + size]);
            for (int j = 0; j < width; j++)
                row[j] = bt_scaled(sum[j], bt_splat(distance / degree));
            row[i].re += 1;
        }
        if (degree == 1)
            return;
        travel_multiply(size, h, power->matrix, power->spare);
    }
}

static void travel_square(travel_power *power) {
    int size = power->size, width = size + 1;
    travel_multiply(size, power->matrix, power->matrix, power->spare);
    bt_vector largest = bt_splat(least_travel_unit);
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            largest = bt_larger(largest, chain_size(power->spare[i * width + j]));
    bt_mask bits = (bt_mask)largest & ((int64_t)0x7ff << 52);
    bt_vector unit = (bt_vector)bits, squared_weight = power->weight * power->weight;
    for (int i = 0; i < size; i++) {
        bt_cvector *square = power->spare + i * width, *row = power->matrix + i * width;
        bt_cvector killed = bt_plus(row[size], bt_scaled(square[size], power->weight));
        bt_cvector total = bt_plus(killed, bt_scaled(chain_sum(square, 0, size), squared_weight));
        bt_cvector share = bt_minus(chain_real(2), total); /* 1 / total, as that is nearly 1 */
        row[size] = bt_times(killed, share);
        share = bt_scaled(share, bt_inverse_of_power(unit));
        for (int j = 0; j < size; j++)
            row[j] = bt_times(square[j], share);
    }
    /* An integer in the last bits of 2^52 is added to it; GCC 8 cannot convert vectors. */
    bt_vector raised = (bt_vector)((bits >> 52) | (bt_mask)bt_splat(0x1p52));
    power->exponent = 2 * power->exponent + (raised - (0x1p52 + 1023));
    power->weight = squared_weight * unit;
    power->weight = bt_keep((bt_mask)(power->weight > negligible_weight), power->weight);
}

/* arrivals = exp(distance H) 1 / 2^e, and returns e. `spare` has room for two matrices. */
static bt_vector travel(int size, const bt_cvector *h, double distance, bt_cvector *spare,
                        bt_cvector *arrivals) {
    travel_power power = {size, spare, spare + size * (size + 1), bt_splat(0), bt_splat(1)};
    if (distance > 0 && size > 0) {
        int squarings = travel_squarings(size, h, distance);
        travel_first_step(&power, h, ldexp(distance, -squarings));
        for (int step = 0; step < squarings; step++)
            travel_square(&power);
    }
    for (int i = 0; i < size; i++)
        arrivals[i] = distance > 0 ? chain_sum(spare + i * (size + 1), 0, size) : chain_real(1);
    return power.exponent;
}

#endif
