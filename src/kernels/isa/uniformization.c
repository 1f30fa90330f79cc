#include "kernels/uniformization.h"

#include "kernels/isa/vector_math.h"
#include "kernels/subnormals.h"

/* Between two looks at its size, u and the weight stay far within the range of a double. */
enum { STEPS_BETWEEN_LOOKS = 8 };

/* Runs of phases are so short that their sums keep all but a rounding or two. */
enum { PHASES_A_RUN = 8 };

/* start u. What an addition rounds off is carried, or the error would grow with the phases. */
static bt_cvector from_start(const bt_uniform_chain *chain, const bt_cvector *u) {
    bt_cvector sum = {0}, run = {0};
    for (int first = 0; first < chain->phases; first += PHASES_A_RUN) {
        for (int i = first; i < first + PHASES_A_RUN && i < chain->phases; i++)
            run = bt_plus(run, bt_scaled(u[i], bt_splat(chain->start[i])));
        bt_cvector before = sum;
        sum = bt_plus(sum, run);
        run = bt_minus(run, bt_minus(sum, before));
    }
    return sum;
}

/* What an addition rounds off is carried to the next step, since a phase that changes slowly would
 * be rounded the same way at every step. */
static void step(const bt_uniform_chain *chain, const bt_cvector *arrivals,
                 const bt_cvector *restrict u, bt_cvector *restrict next,
                 bt_cvector *restrict carries) {
    const bt_phase_pair *pair = chain->pairs;
    for (int i = 0; i < chain->phases; i++) {
        bt_cvector own = u[i], change = carries[i];
        for (const bt_phase_pair *end = chain->pairs + chain->starts[i + 1]; pair < end; pair++) {
            bt_cvector other = u[pair->column];
            change = bt_plus(change, bt_scaled(bt_minus(other, own), bt_splat(pair->jump)));
            if (pair->arrivals >= 0)
                change = bt_add_product(change, arrivals[pair->arrivals], other);
        }
        next[i] = bt_plus(own, change);
        carries[i] = bt_minus(change, bt_minus(next[i], own));
    }
}

static bt_vector largest_arrivals(const bt_uniform_chain *chain, const bt_cvector *arrivals,
                                  const bt_cvector *u) {
    bt_vector largest = bt_splat(0);
    const bt_phase_pair *pair = chain->pairs;
    for (int i = 0; i < chain->phases; i++) {
        bt_vector row = bt_splat(0);
        for (const bt_phase_pair *end = chain->pairs + chain->starts[i + 1]; pair < end; pair++)
            if (pair->arrivals >= 0)
                row += bt_modulus(arrivals[pair->arrivals]) * bt_modulus(u[pair->column]);
        largest = bt_larger(largest, row);
    }
    return largest;
}

static bt_vector power_below(bt_vector x) {
    return (bt_vector)((bt_mask)bt_larger(x, bt_splat(0x1p-1000)) & (bt_mask)bt_splat(INFINITY));
}

static bt_vector exponent_of(bt_vector power) {
    return (bt_vector)((bt_bits)power >> 52 | (bt_bits)bt_splat(0x1p52)) - (0x1p52 + 1023);
}

typedef struct {
    bt_cvector sum;
    bt_vector hump, weight, exponent; /* these and the sum share the exponent */
    bt_vector size, shrinkage;        /* of u as it is held, and what it was scaled by */
    bt_vector arrived;
} mixture;

static void rescale(int phases, bt_cvector *u, bt_cvector *carries, mixture *mix) {
    bt_vector largest = bt_splat(0);
    for (int i = 0; i < phases; i++)
        largest = bt_larger(largest, bt_modulus(u[i]));
    bt_vector power = power_below(largest), inverse = bt_inverse_of_power(power);
    for (int i = 0; i < phases; i++)
        u[i] = bt_scaled(u[i], inverse), carries[i] = bt_scaled(carries[i], inverse);
    mix->size = largest * inverse;
    mix->shrinkage = bt_smaller(mix->shrinkage * power, bt_splat(0x1p500));
    mix->weight *= power;
    power = power_below(bt_larger(mix->weight, mix->hump));
    inverse = bt_inverse_of_power(power);
    mix->sum = bt_scaled(mix->sum, inverse);
    mix->hump *= inverse, mix->weight *= inverse;
    mix->exponent += exponent_of(power);
}

__attribute__((noinline)) static mixture mix_steps(const bt_uniform_chain *chain,
                                                   const bt_cvector *arrivals, int64_t steps,
                                                   double negligible, bt_cvector *u) {
    bt_cvector *next = u + chain->phases, *carries = next + chain->phases;
    for (int i = 0; i < chain->phases; i++)
        u[i] = (bt_cvector){bt_splat(1), bt_splat(0)}, carries[i] = (bt_cvector){0};
    mixture mix = {.weight = bt_splat(1), .size = bt_splat(1), .shrinkage = bt_splat(1)};
    double weightless =
        negligible > 0 ? chain->mean_steps - sqrt(-2 * log(negligible) * chain->mean_steps) : 0;
    for (int64_t done = 1, next_measure = 1; done <= steps; done++) {
        if (done == next_measure) {
            int64_t stretch = 1 + done / 4;
            mix.arrived += (double)stretch * mix.shrinkage * largest_arrivals(chain, arrivals, u);
            next_measure += stretch;
        }
        if ((double)done > weightless)
            mix.sum = bt_plus(mix.sum, bt_scaled(from_start(chain, u), mix.weight));
        step(chain, arrivals, u, next, carries);
        mix.hump += mix.weight * mix.size;
        mix.weight *= chain->mean_steps / (double)done;
        bt_cvector *spent = u;
        u = next, next = spent;
        if (done % STEPS_BETWEEN_LOOKS != 0)
            continue;
        rescale(chain->phases, u, carries, &mix);
        if (!bt_any((bt_mask)(mix.size * mix.shrinkage >= negligible)) || *chain->cancelled)
            break;
    }
    return mix;
}

static void at_nodes(const bt_uniform_chain *chain, const double complex *arrivals, int64_t steps,
                     double negligible, bt_uniform_sum *sums, void *work) {
    bt_cvector *loaded = work;
    for (int64_t index = 0; index < chain->arrival_count; index++)
        loaded[index] = bt_load_complex(arrivals + index * BT_LANES);
    unsigned mode = bt_flush_subnormals();
    mixture mix = mix_steps(chain, loaded, steps, negligible, loaded + chain->arrival_count);
    bt_restore_subnormals(mode);
    double complex values[BT_LANES];
    bt_store_complex(values, mix.sum);
    for (int lane = 0; lane < BT_LANES; lane++)
        sums[lane] =
            (bt_uniform_sum){values[lane], mix.hump[lane], mix.exponent[lane], mix.arrived[lane]};
}

static void add_multiple(int64_t count, double factor, const double *restrict source,
                         double *restrict target) {
    for (int64_t at = 0; at < count; at++)
        target[at] += factor * source[at];
}

const bt_uniform_kernels BT_ISA_NAME(bt_uniform) = {BT_LANES, at_nodes, add_multiple};
