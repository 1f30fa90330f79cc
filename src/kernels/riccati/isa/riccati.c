/* From a queue and points s, one a lane, to G, Psi, H and the transforms of the passages. */
#include "kernels/riccati/riccati.h"

#include "kernels/riccati/isa/solve.h"
#include "kernels/riccati/isa/travel.h"

/* The rows of `resting` and `detours` share one matrix; the last holds the values of a level. */
static chain_space lay_out(const bt_queue *queue, void *work) {
    int size = queue->up + queue->down, entries = queue->phases * (queue->phases + 1);
    chain_space space = {.size = size, .width = size + 1, .resting = work};
    space.up = (chain_side){0, queue->up};
    space.down = (chain_side){queue->up, size};
    space.detours = space.resting + queue->zero * (queue->phases + 1);
    space.generator = space.resting + entries;
    space.layer = space.generator + entries;
    space.spare = space.layer + entries;
    return space;
}

/* Lanes past the last point repeat it. */
static bt_cvector load_points(const double complex *s, int64_t left) {
    if (left >= BT_LANES)
        return bt_load_complex(s);
    double complex padded[BT_LANES];
    for (int lane = 0; lane < BT_LANES; lane++)
        padded[lane] = s[lane < left ? lane : left - 1];
    return bt_load_complex(padded);
}

static void censor_resting_phases(const bt_queue *queue, const chain_space *space, bt_cvector s) {
    int m = queue->phases;
    for (int i = 0; i < queue->zero; i++) {
        bt_cvector *row = space->resting + i * (m + 1);
        for (int j = 0; j < m; j++)
            row[j] = chain_real(queue->jumps[i * m + j]);
        row[m] = bt_scaled(s, bt_splat(queue->clock[i]));
    }
    chain_absorb(space->resting, queue->zero, m + 1);
}

static void form_generator(const bt_queue *queue, const chain_space *space, bt_cvector s) {
    censor_resting_phases(queue, space, s);
    int m = queue->phases, zero = queue->zero, size = space->size;
    for (int i = 0; i < size; i++) {
        const double *jumps = queue->jumps + (zero + i) * m;
        double lean = i < queue->up ? queue->lean : -queue->lean;
        double slowness = 1 / (queue->speeds[zero + i] * (1 + lean));
        bt_cvector *detours = space->detours + i * space->width;
        bt_cvector *row = space->generator + i * space->width;
        for (int j = 0; j <= size; j++) {
            bt_cvector sum = chain_real(0);
            for (int k = 0; k < zero; k++)
                sum = bt_plus(sum, bt_scaled(space->resting[k * (m + 1) + zero + j],
                                             bt_splat(jumps[k] * slowness)));
            detours[j] = sum;
            row[j] =
                bt_plus(sum, j < size ? chain_real(jumps[zero + j] * slowness)
                                      : bt_scaled(s, bt_splat(queue->clock[zero + i] * slowness)));
        }
        chain_balance(row, i, space->width);
    }
}

static double complex *store_return(const chain_space *space, chain_side rows, chain_side columns,
                                    double complex *line, int64_t stride) {
    for (int i = rows.first; i < rows.end; i++)
        for (int j = columns.first; j < columns.end; j++, line += stride)
            bt_store_complex(line, space->layer[i * space->width + j]);
    return line;
}

/* The rate of going from phase i to j, or to killing, by way of phases of other kinds. */
static bt_cvector indirect_rate(const chain_space *space, int i, int j) {
    int width = space->width;
    return chain_dot(space->detours[i * width + j], space->generator + i * width, space->layer + j,
                     width, chain_other_side(space, i));
}

/* Over a long horizon nearly all that leaves a phase comes back, so the diagonal is a sum of what
 * does not. */
static double complex *store_descent(const chain_space *space, chain_side side,
                                     double complex *line, int64_t stride) {
    for (int i = side.first; i < side.end; i++, line += (side.end - side.first) * stride) {
        bt_cvector lost = indirect_rate(space, i, space->size);
        for (int j = side.first; j < side.end; j++) {
            if (j == i)
                continue;
            bt_cvector rate = indirect_rate(space, i, j);
            bt_store_complex(line + (j - side.first) * stride, rate);
            lost = bt_plus(lost, rate);
        }
        bt_store_complex(line + (i - side.first) * stride, bt_minus(chain_real(0), lost));
    }
    return line;
}

static void returns(const bt_queue *queue, const double complex *s, bt_batch batch, void *work) {
    chain_space space = lay_out(queue, work);
    for (int64_t first = 0; first < batch.count; first += BT_LANES) {
        form_generator(queue, &space, load_points(s + first, batch.count - first));
        solve_riccati(&space, true, true);
        double complex *line = batch.values + first;
        line = store_descent(&space, space.down, line, batch.stride);
        line = store_return(&space, space.up, space.down, line, batch.stride);
        line = store_return(&space, space.down, space.up, line, batch.stride);
        store_descent(&space, space.up, line, batch.stride);
    }
}

/* H on the phases that move toward level 0, with its killing. */
static void form_descent(const chain_space *space, chain_side toward, chain_side away,
                         bt_cvector *h) {
    int size = toward.end - toward.first;
    for (int i = 0; i < size; i++) {
        const bt_cvector *rates = space->generator + (toward.first + i) * space->width;
        for (int j = 0; j <= size; j++) {
            int column = j < size ? toward.first + j : space->size;
            h[i * (size + 1) + j] =
                chain_dot(rates[column], rates, space->layer + column, space->width, away);
        }
        chain_balance(h + i * (size + 1), i, size + 1);
    }
}

/* Fills `values`, a sorted phase each, and returns their common binary exponent. */
static bt_vector pass_level(const bt_queue *queue, const chain_space *space, double level,
                            bt_cvector *values) {
    chain_side toward = level >= 0 ? space->down : space->up;
    chain_side away = level >= 0 ? space->up : space->down;
    int size = toward.end - toward.first;
    bt_cvector *h = space->spare, *moving = values + queue->zero;
    form_descent(space, toward, away, h);
    bt_vector exponent = travel(size, h, fabs(level), h + size * (size + 1), moving + toward.first);
    for (int i = away.first; i < away.end; i++)
        moving[i] = chain_dot(chain_real(0), space->layer + i * space->width, moving, 1, toward);
    for (int i = 0; i < queue->zero; i++)
        values[i] = chain_dot(chain_real(0), space->resting + i * (queue->phases + 1) + queue->zero,
                              moving, 1, (chain_side){0, space->size});
    return exponent;
}

static void passages(const bt_queue *queue, const bt_levels *levels, const double complex *s,
                     bt_batch batch, double *exponents, void *work) {
    chain_space space = lay_out(queue, work);
    int m = queue->phases;
    bt_cvector *values = space.resting + (BT_RICCATI_MATRICES - 1) * m * (m + 1);
    bool above = false, below = false;
    for (int l = 0; l < levels->count; l++)
        *(levels->levels[l] >= 0 ? &above : &below) = true;
    for (int64_t first = 0; first < batch.count; first += BT_LANES) {
        bt_cvector points = load_points(s + first, batch.count - first);
        form_generator(queue, &space, points);
        solve_riccati(&space, above, below);
        for (int l = 0; l < levels->count; l++) {
            bool live = !levels->dead_from || bt_any((bt_mask)(points.re < levels->dead_from[l]));
            bt_vector exponent =
                live ? pass_level(queue, &space, levels->levels[l], values) : bt_splat(0);
            for (int i = 0; i < m; i++)
                bt_store_complex(batch.values + (l * m + queue->position[i]) * batch.stride + first,
                                 live ? values[i] : chain_real(0));
            for (int lane = 0; lane < BT_LANES && first + lane < batch.count; lane++)
                exponents[l * batch.count + first + lane] = exponent[lane];
        }
    }
}

const bt_riccati_kernels BT_ISA_NAME(bt_riccati) = {returns, passages};
