#include "methods/auto/small.h"

#include "core/arena.h"
#include "core/comm.h"
#include "core/elementary.h"
#include "kernels/exponential/careful_exp.h"
#include <float.h>

typedef struct {
    int64_t m, size;
    double *row; /* the first block row of U, then of the result, and after it two logarithms */
    long double complex *matrix;
    double *uncertainty;
    void *work;
} small_space;

static size_t carve(small_space *space, char *base) {
    bt_arena arena = {.used = 0};
    arena.base = base;
    int64_t entries = space->size * space->size;
    space->row = bt_arena_take(&arena, space->size * space->m + 2, sizeof(double));
    space->matrix = bt_arena_take(&arena, entries, sizeof *space->matrix);
    space->uncertainty = bt_arena_take(&arena, entries, sizeof(double));
    space->work = bt_arena_take(&arena, 1, bt_careful_work_bytes((int)space->size));
    return arena.used;
}

static double *row_entry(const small_space *space, int64_t i, int64_t j) {
    int64_t m = space->m;
    return space->row + ((j / m - i / m) * m + i % m) * m + j % m;
}

static void exponentiate(const small_space *space, const bt_problem *problem) {
    double time = problem->time;
    int64_t m = space->m, size = space->size;
    for (int64_t i = 0, at = 0; i < size; i++)
        for (int64_t j = 0; j < size; j++, at++) {
            long double entry = j / m >= i / m ? *row_entry(space, i, j) : 0;
            if (i == j)
                entry += bt_residual_at(problem, i % m * (m + 1));
            space->matrix[at] = time * entry;
            space->uncertainty[at] = (double)fabsl(fmal(time, entry, -(time * entry)));
        }
    long double error = bt_careful_exp((int)size, space->matrix, space->uncertainty, space->work);
    long double norm = 0;
    for (int64_t i = 0; i < m; i++) {
        long double sum = 0;
        for (int64_t j = 0; j < size; j++) {
            long double entry = creall(space->matrix[i * size + j]);
            *row_entry(space, i, j) = problem->nonnegative && entry <= 0 ? 0 : (double)entry;
            sum += fabsl(entry);
        }
        norm = sum <= norm ? norm : (isnan(sum) ? INFINITY : sum);
    }
    space->row[size * m] = (double)logl(norm);
    space->row[size * m + 1] =
        isnan(error) ? INFINITY : (double)logl(error + 2 * BT_UNIT_ROUNDOFF * norm);
}

btexp_status bt_exp_small(btexp_solver *solver, bt_buffer *buffer, const bt_problem *problem,
                          int64_t blocks, btexp_series *a, bt_outcome *outcome) {

    small_space space = {.m = a->rows, .size = blocks * a->rows};
    BT_TRY(bt_agree(a->comm, bt_buffer_reserve(buffer, carve(&space, NULL))));
    carve(&space, buffer->data);
    BT_TRY(btexp_series_fetch(problem->u, 0, blocks, space.row));
    bt_stage outer = bt_monitor_enter(&solver->monitor, BT_STAGE_EXPONENTIAL);
    if (a->rank == 0)
        exponentiate(&space, problem);
    bt_monitor_enter(&solver->monitor, outer);
    bt_broadcast(a->comm, space.row, blocks * a->entries + 2, 0);
    int64_t own = bt_min(a->count, blocks - a->first);
    if (own > 0)
        memcpy(a->data, space.row + a->first * a->entries, own * a->entries * sizeof(double));

    const double *logs = space.row + blocks * a->entries;
    *outcome = bt_outcome_without_contour(logs[0], logs[1]);
    return BTEXP_OK;
}
