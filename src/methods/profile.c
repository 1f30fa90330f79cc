#include "methods/profile.h"

#include "core/arena.h"
#include "core/comm.h"
#include "core/numbers.h"
#include "kernels/exponential/real_exp.h"
#include "kernels/sums.h"
#include <math.h>
#include <string.h>

typedef struct {
    const bt_sum_kernels *kernels;
    int64_t stretch, period;
    double *sizes, *moments, *negatives; /* a period each */
    double *totals;                      /* sizes, then negatives, of each entry */
} pass;

static int64_t next_knot(int64_t knot, int fineness, int64_t end) {
    return bt_min(end, knot + bt_max(1, knot / fineness));
}

static size_t carve(bt_profile *profile, pass *work, int fineness, char *base) {
    const btexp_series *u = profile->u;
    int64_t knots = 1, end = u->first + u->count;
    for (int64_t h = bt_max(1, u->first); h < end; h = next_knot(h, fineness, end))
        knots++;
    size_t block = u->entries * sizeof(double);
    bt_arena arena = {.used = 0};
    arena.base = base;
    profile->head = bt_arena_take(&arena, profile->head_blocks, block);
    profile->knots = bt_arena_take(&arena, knots, sizeof(int64_t));
    profile->weights = bt_arena_take(&arena, knots, block);
    profile->exp_work = bt_arena_take(&arena, 1, bt_log_norm_exp_work_bytes(u->rows));
    work->sizes = profile->matrices[0] = bt_arena_take(&arena, work->stretch, block);
    work->moments = profile->matrices[1] = bt_arena_take(&arena, work->stretch, block);
    work->negatives = profile->matrices[2] = bt_arena_take(&arena, work->stretch, block);
    work->totals = bt_arena_take(&arena, 2, block);
    return arena.used;
}

/* Shares the blocks from `knot` up to `next` between the two, and says if any is nonzero. */
static bool weigh_bucket(const bt_profile *profile, const pass *work, int64_t knot, int64_t next,
                         double *near, double *far) {
    const btexp_series *u = profile->u;
    int64_t entries = u->entries, width = next - knot, stretches = width / work->stretch;
    int64_t places = bt_min(width, work->stretch);
    const double *blocks = u->data + (knot - u->first) * entries;
    double sign = profile->time < 0 ? -1 : 1, total = 0;
    memset(work->sizes, 0, places * entries * sizeof(double));
    memset(work->moments, 0, places * entries * sizeof(double));
    work->kernels->weigh(blocks, work->period, stretches, sign, work->sizes, work->moments,
                         work->negatives);
    const double *left_over = blocks + stretches * work->period;
    for (int64_t i = 0; i < width % work->stretch * entries; i++) {
        work->sizes[i] += fabs(left_over[i]);
        work->moments[i] += fabs(left_over[i]) * (double)stretches;
        work->negatives[i] += fabs(left_over[i]) - sign * left_over[i];
    }
    for (int64_t e = 0; e < entries; e++) {
        double size = 0, moment = 0;
        for (int64_t place = 0, i = e; place < places; place++, i += entries) {
            size += work->sizes[i];
            moment += work->moments[i] * (double)work->stretch + work->sizes[i] * (double)place;
        }
        far[e] = moment / (double)width * fabs(profile->time);
        near[e] += size * fabs(profile->time) - far[e];
        work->totals[e] += size;
        total += size;
    }
    return total != 0;
}

static bool is_zero(const double *values, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        if (values[i] != 0)
            return false;
    return true;
}

/* Returns one past this rank's last nonzero block. Empty knots at the end are dropped. */
static int64_t weigh_slab(bt_profile *profile, const pass *work, int fineness) {
    const btexp_series *u = profile->u;
    int64_t entries = u->entries, end = u->first + u->count, support = 0, count = 0;
    memset(profile->weights, 0, entries * sizeof(double));
    profile->knot_count = 0;
    for (int64_t h = bt_max(1, u->first), next; h < end; h = next, count++) {
        next = next_knot(h, fineness, end);
        double *near = profile->weights + count * entries;
        profile->knots[count] = h;
        profile->knots[count + 1] = next;
        if (weigh_bucket(profile, work, h, next, near, near + entries))
            support = next, profile->knot_count = count + 2;
    }
    while (support > 0 && is_zero(u->data + (support - 1 - u->first) * entries, entries))
        support--;
    return support;
}

static void sum_up(bt_profile *profile, const pass *work) {
    int m = profile->u->rows;
    int64_t entries = profile->u->entries;
    double *negatives = work->totals + entries, time = profile->time;
    for (int64_t i = 0; i < work->period; i++)
        negatives[i % entries] += work->negatives[i] / 2;
    bt_allreduce(profile->u->comm, work->totals, 2 * entries, MPI_SUM);
    profile->alpha = -INFINITY;
    for (int64_t e = 0; e < entries; e++) {
        double first = profile->head[e];
        work->totals[e] += fabs(first);
        if (e % (m + 1) == 0)
            profile->alpha = fmax(profile->alpha, -time * first);
        else if (time < 0 ? first > 0 : first < 0)
            negatives[e] += fabs(first);
    }
    profile->norm = fabs(time) * bt_block_norm(m, work->totals);
    profile->negative_norm = fabs(time) * bt_block_norm(m, negatives);
}

/* A long head costs m^2 a block at every node, so large blocks keep only two. */
enum { MOST_ROWS_FOR_LONG_HEAD = 16 };

btexp_status bt_profile_make(bt_profile *profile, btexp_kernel kernel, const btexp_series *u,
                             double time, int fineness) {
    profile->u = u;
    profile->time = time;
    profile->head_blocks =
        (int)bt_min(u->blocks, u->rows <= MOST_ROWS_FOR_LONG_HEAD ? BT_LONGEST_HEAD : 2);
    pass work = {BT_PICK_TABLE(bt_sums, kernel), .stretch = bt_stretch_blocks(u->entries)};
    work.period = work.stretch * u->entries;
    BT_TRY(bt_agree(u->comm,
                    bt_buffer_reserve(&profile->storage, carve(profile, &work, fineness, NULL))));
    carve(profile, &work, fineness, profile->storage.data);
    memset(work.negatives, 0, work.period * sizeof(double));
    memset(work.totals, 0, 2 * u->entries * sizeof(double));

    double support = (double)weigh_slab(profile, &work, fineness);
    bt_allreduce(u->comm, &support, 1, MPI_MAX);
    profile->support = time == 0 ? 1 : bt_max(1, (int64_t)support);
    BT_TRY(btexp_series_fetch(u, 0, profile->head_blocks, profile->head));
    sum_up(profile, &work);
    if (isfinite(profile->norm))
        return BTEXP_OK;
    BT_TRY(btexp_series_check_finite(u));
    return BT_OVERFLOW("the norm of the input times the time");
}

/* Each half of a smaller power is below the least double, e^-745. */
static const double log_vanishing_power = -1490;

void bt_profile_sum(const bt_profile *profile, bt_range blocks, double log_radius, bool moment,
                    double *sum) {
    int64_t entries = profile->u->entries;
    memset(sum, 0, entries * sizeof(double));
    for (int64_t k = 0; k < profile->knot_count && profile->knots[0] < blocks.end; k++) {
        double knot = (double)profile->knots[k];
        if (log_radius * knot < log_vanishing_power)
            break;
        const double *weights = profile->weights + k * entries;
        bool reached = k + 1 == profile->knot_count || profile->knots[k + 1] > blocks.first;
        if (reached && !is_zero(weights, entries)) {
            /* In two halves, since the power alone may overflow where its product does not. */
            double half = exp(log_radius * knot / 2), other_half = moment ? half * knot : half;
            for (int64_t e = 0; e < entries; e++)
                sum[e] += weights[e] * half * other_half;
        }
        if (profile->knots[k] >= blocks.end - 1)
            break;
    }
    if (blocks.end <= blocks.first)
        memset(sum, 0, entries * sizeof(double));
    bt_allreduce(profile->u->comm, sum, entries, MPI_SUM);
}
