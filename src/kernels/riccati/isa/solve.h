/* Both minimal solutions of the Riccati equation. On return, row i of space->layer holds Psi or
 * Psi_hat in the columns of the other side, and ends with the probability of no return. */
#ifndef BT_KERNELS_RICCATI_ISA_SOLVE_H
#define BT_KERNELS_RICCATI_ISA_SOLVE_H

#include "kernels/riccati/isa/chain.h"

/* Enough to double the smallest double up to the largest. */
enum { MOST_DOUBLINGS = 2200 };

/* Killing of so many times the jumps gains four bits a step, and so many steps then gain 64. */
enum { DOMINANT_KILLING = 64, FIXED_POINT_STEPS = 16 };

/* Keeps the reciprocals of rates finite. */
static const double least_rate = 0x1p-900;
/* Under 1, so that the diagonal of the first layer stays positive. */
static const double thin_layer = 0.9;
/* Far below the last bit, since at zero drift the later doublings add as much again. */
static const double negligible_growth = 0x1p-64;
/* Eight roundings: the iteration's own noise must not count as a change. */
static const double settled_change = 0x1p-50;

/* Row i of a layer: how the level leaves it after entering in phase i, which is on the far side in
 * a phase of the same kind, or back on the near side in one of the other kind. For a thin layer
 * the trapezoid rule gives that; it is a Cayley transform, so Psi stays exact. */
static void start_layer(const chain_space *space) {
    int size = space->size, width = space->width;
    bt_vector fastest = bt_splat(least_rate);
    for (int i = 0; i < size; i++)
        fastest = bt_larger(fastest, chain_size(space->generator[i * width + i]));
    bt_vector half_thickness = thin_layer / fastest;
    for (int i = 0; i < size; i++) {
        bt_cvector *inner = space->spare + i * (size + width), *exits = inner + size;
        for (int j = 0; j < size; j++)
            inner[j] = exits[j] = bt_scaled(space->generator[i * width + j], half_thickness);
        exits[i].re += 1;
        exits[size] = bt_scaled(space->generator[i * width + size], 2 * half_thickness);
    }
    chain_absorb(space->spare, size, size + width);
    for (int i = 0; i < size; i++)
        for (int j = 0; j < width; j++)
            space->layer[i * width + j] = space->spare[i * (size + width) + size + j];
}

/* Stacks the layer on itself. Returns whether any return probability still grows. */
static bool double_layer(const chain_space *space) {
    int size = space->size, width = space->width, span = size + width;
    bt_cvector *seam = space->spare, *through = seam + size * span, zero = chain_real(0);
    for (int i = 0; i < size; i++) {
        chain_side own = chain_side_of(space, i);
        for (int j = 0; j < size; j++) {
            bool crosses = chain_holds(own, j);
            seam[i * span + j + (crosses ? size : 0)] = space->layer[i * width + j];
            seam[i * span + j + (crosses ? 0 : size)] = zero;
        }
        seam[i * span + span - 1] = space->layer[i * width + size];
    }
    chain_absorb(seam, size, span);
    bt_mask growing = {0};
    for (int i = 0; i < size; i++) {
        chain_side own = chain_side_of(space, i), other = chain_other_side(space, i);
        bt_cvector *row = space->layer + i * width;
        chain_row_times(row, seam + size, span, own, width, through);
        for (int j = own.first; j < own.end; j++)
            row[j] = through[j];
        for (int j = other.first; j < other.end; j++) {
            row[j] = bt_plus(row[j], through[j]);
            growing |= (bt_mask)(chain_size(through[j]) > negligible_growth * chain_size(row[j]));
        }
        row[size] = bt_plus(row[size], through[size]);
    }
    return bt_any(growing);
}

/* What still crosses the layer counts as never returning. Over a very long horizon, a remnant that
 * no longer matters to the returns can yet outweigh the killing. */
static bool has_remnant(const chain_space *space) {
    const double largest_remnant = 0x1p-30;
    bt_mask found = {0};
    for (int i = 0; i < space->size; i++) {
        chain_side own = chain_side_of(space, i);
        const bt_cvector *row = space->layer + i * space->width;
        bt_vector crossing = chain_size(chain_sum(row, own.first, own.end));
        found |= (bt_mask)(crossing < largest_remnant) &
                 (bt_mask)(crossing > 0x1p-53 * chain_size(row[space->size]));
    }
    return bt_any(found);
}

/* At zero drift this converges linearly, but to full accuracy, since nothing cancels. */
static void solve_by_doubling(const chain_space *space) {
    start_layer(space);
    for (int step = 0; step < MOST_DOUBLINGS; step++)
        if (!double_layer(space))
            break;
    /* Each of these squares the remnant. */
    for (int step = 0; step < 6 && has_remnant(space); step++)
        double_layer(space);
    for (int i = 0; i < space->size; i++) {
        chain_side own = chain_side_of(space, i);
        bt_cvector *row = space->layer + i * space->width;
        row[space->size] = bt_plus(row[space->size], chain_sum(row, own.first, own.end));
    }
}

/* Whether killing so outweighs the jumps that each fixed-point step gains four bits or more. */
static bool killing_dominates(const chain_space *space) {
    const bt_cvector *g = space->generator;
    int width = space->width;
    bt_vector jumps = bt_splat(0);
    for (int i = 0; i < space->size; i++) {
        bt_vector sum = bt_splat(0);
        for (int j = 0; j < space->size; j++)
            sum += j == i ? bt_splat(0) : chain_size(g[i * width + j]);
        jumps = bt_larger(jumps, sum);
    }
    bt_mask slow = {0};
    for (int i = space->up.first; i < space->up.end; i++)
        for (int j = space->down.first; j < space->down.end; j++)
            slow |= (bt_mask)(chain_size(bt_plus(g[i * width + i], g[j * width + j])) <=
                              DOMINANT_KILLING * jumps + least_rate);
    return !bt_any(slow);
}

/* One step of X_ij = -(G_ij + (G' X)_ij + (X H')_ij) / (G_ii + G_jj) for all rows of one side,
 * where primes leave out G's diagonal. Returns whether X changed. */
static bool fixed_point_step(const chain_space *space, chain_side from, chain_side to) {
    int width = space->width;
    const bt_cvector *g = space->generator, *weights = space->spare;
    bt_cvector *x = space->layer, *h = space->spare + space->size * width;
    for (int k = to.first; k < to.end; k++)
        for (int j = to.first; j < to.end; j++)
            h[k * width + j] = chain_dot(k == j ? chain_real(0) : g[k * width + j], g + k * width,
                                         x + j, width, from);
    bt_mask changed = {0};
    for (int i = from.first; i < from.end; i++)
        for (int j = to.first; j < to.end; j++) {
            bt_cvector sum = chain_dot(g[i * width + j], x + i * width, h + j, width, to);
            sum = chain_dot(sum, g + i * width, x + j, width, (chain_side){from.first, i});
            sum = chain_dot(sum, g + i * width, x + j, width, (chain_side){i + 1, from.end});
            sum = bt_times(sum, weights[i * width + j]);
            changed |= (bt_mask)(chain_size(bt_minus(sum, x[i * width + j])) >
                                 settled_change * chain_size(sum));
            x[i * width + j] = sum;
        }
    return bt_any(changed);
}

static void solve_by_fixed_point(const chain_space *space, chain_side from, chain_side to) {
    int width = space->width;
    const bt_cvector *g = space->generator;
    for (int i = from.first; i < from.end; i++)
        for (int j = to.first; j < to.end; j++) {
            bt_cvector weight = chain_reciprocal(
                bt_minus(chain_real(0), bt_plus(g[i * width + i], g[j * width + j])));
            space->spare[i * width + j] = weight;
            space->layer[i * width + j] = bt_times(g[i * width + j], weight);
        }
    /* A phase that is k jumps away first shows in step k. */
    for (int step = 0; step < FIXED_POINT_STEPS + space->size; step++)
        if (!fixed_point_step(space, from, to))
            break;
    for (int i = from.first; i < from.end; i++) {
        bt_cvector *row = space->layer + i * width;
        row[space->size] = bt_minus(chain_real(1), chain_sum(row, to.first, to.end));
    }
}

/* The rows of a side that is not wanted may be left undefined. */
static void solve_riccati(const chain_space *space, bool want_psi, bool want_psi_hat) {
    if (!killing_dominates(space)) {
        solve_by_doubling(space);
        return;
    }
    if (want_psi)
        solve_by_fixed_point(space, space->up, space->down);
    if (want_psi_hat)
        solve_by_fixed_point(space, space->down, space->up);
}

#endif
