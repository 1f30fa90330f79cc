/* Checking a fluid model, and sorting its phases for the kernels. */
#include "models/fluid/model.h"

#include "core/arena.h"
#include "core/entry.h"
#include "models/start.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Rates per unit of level stay below this, so that their products are doubles. */
static const double largest_rate = 1e150, largest_variance = 1e60;

static btexp_status check_row(int m, int row, const double *jumps, double rate, double clock,
                              bt_mending *mending) {
    double outflow = 0;
    for (int j = 0; j < m; j++) {
        if (!isfinite(jumps[j]) || (j != row && jumps[j] < 0))
            return BT_FAIL(BTEXP_ERROR_INPUT,
                           "row %d, column %d of the generator (counting from 1) is %.10g: a "
                           "transition rate must be finite and not negative",
                           row + 1, j + 1, jumps[j]);
        outflow += j == row ? 0 : jumps[j];
    }
    if (!isfinite(rate))
        return BT_FAIL(BTEXP_ERROR_INPUT, "the rate in row %d (counting from 1) is %g", row + 1,
                       rate);
    if (!isfinite(clock) || clock < 0)
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "the clock weight in row %d (counting from 1) is %.10g: it must be finite "
                       "and not negative",
                       row + 1, clock);
    if (fmax(fmax(outflow, clock), 1) / (rate == 0 ? 1 : fabs(rate)) > largest_rate)
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "row %d (counting from 1) is out of range: its entries over its rate, %g, "
                       "pass %g",
                       row + 1, rate, largest_rate);
    return bt_check_row_sum("the generator", row, jumps[row], outflow, mending);
}

static int kind_of(double rate) {
    return rate == 0 ? 0 : rate > 0 ? 1 : 2;
}

static void sort_phases(btexp_fluid *model, int m, const double *generator, double *jumps,
                        int *position) {
    double *speeds = jumps + m * m, *clock = speeds + m;
    int counts[3] = {0}, placed = 0;
    for (int kind = 0; kind < 3; kind++)
        for (int i = 0; i < m; i++)
            if (kind_of(model->walk.rates[i]) == kind) {
                position[placed++] = i;
                counts[kind]++;
            }
    for (int i = 0; i < m; i++) {
        speeds[i] = fabs(model->walk.rates[position[i]]);
        clock[i] = model->walk.clock[position[i]];
        double outflow = 0, speed = speeds[i] > 0 ? speeds[i] : 1;
        for (int j = 0; j < m; j++)
            outflow += jumps[i * m + j] = i == j ? 0 : generator[position[i] * m + position[j]];
        model->busiest = fmax(model->busiest, outflow / speed);
        model->slowest = fmax(model->slowest, clock[i] / speed);
    }
    model->queue =
        (bt_queue){m, counts[0], counts[1], counts[2], jumps, speeds, clock, position, 0};
}

static void find_best_paces(btexp_fluid *model) {
    const bt_walk *walk = &model->walk;
    int m = walk->phases;
    for (int i = 0; i < m; i++)
        for (int direction = BT_DOWN; direction <= BT_UP; direction++) {
            double best = INFINITY, sign = direction == BT_UP ? 1 : -1;
            for (int j = 0; j < m; j++)
                if (model->leads[i * m + j] && (walk->variance[j] > 0 || sign * walk->rates[j] > 0))
                    best = fmin(best,
                                walk->variance[j] > 0 ? 0 : walk->clock[j] / fabs(walk->rates[j]));
            model->best_pace[direction][i] = best;
        }
}

static void find_first_paces(btexp_fluid *model, int direction) {
    const bt_walk *walk = &model->walk;
    int m = walk->phases;
    double *paces = model->first_pace[direction], sign = direction == BT_UP ? 1 : -1;
    for (int i = 0; i < m; i++)
        paces[i] = sign * walk->rates[i] > 0 ? walk->clock[i] / fabs(walk->rates[i]) : INFINITY;
    for (bool changed = true; changed;) {
        changed = false;
        for (int i = 0; i < m; i++)
            for (int j = 0; walk->rates[i] == 0 && walk->clock[i] == 0 && j < m; j++)
                if (walk->jumps[i * m + j] > 0 && paces[j] < paces[i])
                    paces[i] = paces[j], changed = true;
    }
}

typedef struct {
    double *jumps, *outflow, *rates, *variance, *clock, *start, *paces, *sorted;
    int *position;
    bool *leads;
} model_arrays;

/* They follow the model itself, in one allocation. */
static size_t lay_out(int m, char *base, model_arrays *arrays) {
    bt_arena arena = {.used = 0};
    arena.base = base;
    bt_arena_take(&arena, 1, sizeof(btexp_fluid));
    arrays->jumps = bt_arena_take(&arena, m * m, sizeof(double));
    double **vectors[] = {&arrays->outflow, &arrays->rates, &arrays->variance, &arrays->clock,
                          &arrays->start};
    for (int i = 0; i < 5; i++)
        *vectors[i] = bt_arena_take(&arena, m, sizeof(double));
    arrays->paces = bt_arena_take(&arena, 4 * m, sizeof(double));
    arrays->sorted = bt_arena_take(&arena, m * (m + 2), sizeof(double));
    arrays->position = bt_arena_take(&arena, m, sizeof(int));
    arrays->leads = bt_arena_take(&arena, m * m, sizeof(bool));
    return arena.used;
}

static btexp_status check_phase_count(int phases) {
    if (phases < 1 || phases > BT_MOST_FLUID_PHASES)
        return BT_FAIL(BTEXP_ERROR_INPUT, "a fluid model has 1 to %d phases, not %d",
                       BT_MOST_FLUID_PHASES, phases);
    return BTEXP_OK;
}

static btexp_status check_variance(int row, double variance, double rate) {
    if (!isfinite(variance) || variance < 0)
        return BT_FAIL(
            BTEXP_ERROR_INPUT,
            "the variance in row %d (counting from 1) is %.10g: it must be finite and not negative",
            row + 1, variance);
    if (variance > 0 &&
        (variance > largest_variance || fmax(fabs(rate), 1) > variance * largest_variance))
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "the variance in row %d (counting from 1), %g, is out of range: it, its "
                       "inverse and the rate over it must be under %g",
                       row + 1, variance, largest_variance);
    return BTEXP_OK;
}

btexp_status btexp_fluid_create(int phases, const double *generator, const double *rates,
                                const double *clock, btexp_fluid **model) {
    return btexp_fluid_create_noisy(phases, generator, rates, clock, NULL, model);
}

btexp_status btexp_fluid_create_noisy(int phases, const double *generator, const double *rates,
                                      const double *clock, const double *variance,
                                      btexp_fluid **model) {
    BT_ENTER();
    *model = NULL;
    BT_TRY(check_phase_count(phases));
    if (!generator || !rates)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the generator or the rates are NULL");
    int m = phases;
    bt_mending mending = {0};
    for (int i = 0; i < m; i++)
        BT_TRY(check_row(m, i, generator + i * m, rates[i], clock ? clock[i] : 1, &mending));
    for (int i = 0; variance && i < m; i++)
        BT_TRY(check_variance(i, variance[i], rates[i]));

    model_arrays arrays;
    btexp_fluid *made = calloc(1, lay_out(m, NULL, &arrays));
    if (!made)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    lay_out(m, (char *)made, &arrays);
    *made = (btexp_fluid){
        .walk = {m, arrays.jumps, arrays.outflow, arrays.rates, arrays.variance, arrays.clock},
        .leads = arrays.leads,
        .start = arrays.start,
        .best_pace = {arrays.paces, arrays.paces + m},
        .first_pace = {arrays.paces + 2 * m, arrays.paces + 3 * m},
        .mending = mending};
    for (int i = 0; i < m; i++) {
        arrays.rates[i] = rates[i];
        arrays.clock[i] = clock ? clock[i] : 1;
        arrays.variance[i] = variance ? variance[i] : 0;
        made->has_noise |= arrays.variance[i] > 0;
        made->has_clockless_phase |= arrays.clock[i] == 0;
        for (int j = 0; j < m; j++)
            arrays.outflow[i] += arrays.jumps[i * m + j] = i == j ? 0 : generator[i * m + j];
    }
    sort_phases(made, m, generator, arrays.sorted, arrays.position);
    bt_find_paths(m, generator, arrays.leads);
    find_best_paces(made);
    find_first_paces(made, BT_DOWN);
    find_first_paces(made, BT_UP);
    *model = made;
    return BTEXP_OK;
}

btexp_status btexp_fluid_set_start(btexp_fluid *model, int count, const double *probabilities) {
    BT_ENTER();
    double sum;
    if (!probabilities)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the start is NULL");
    BT_TRY(bt_take_start(model->walk.phases, count, probabilities, model->start, &sum));
    memcpy(model->start, probabilities, count * sizeof(double));
    model->has_start = true;
    return BTEXP_OK;
}

/* What may follow the generator in a table. */
enum { RATES, CLOCK, VARIANCE, START, MOST_COLUMNS };

/* `room` is as large as the table. */
static btexp_status split_table(int m, int columns, const double *table, double *room,
                                btexp_fluid **model) {
    const double *given[MOST_COLUMNS] = {0};
    for (int i = 0; i < m; i++)
        for (int j = 0; j < columns; j++)
            room[j < m ? i * m + j : j * m + i] = table[i * columns + j];
    for (int j = m; j < columns; j++)
        given[j - m] = room + j * m;
    BT_TRY(btexp_fluid_create_noisy(m, room, given[RATES], given[CLOCK], given[VARIANCE], model));
    return given[START] && btexp_fluid_set_start(*model, m, given[START]) != BTEXP_OK
               ? BTEXP_ERROR_INPUT
               : BTEXP_OK;
}

btexp_status btexp_fluid_from_table(const btexp_series *table, btexp_fluid **model) {
    *model = NULL;
    BT_ENTER_ON(table->comm);
    int m = table->rows;
    BT_TRY(check_phase_count(m));
    if (table->blocks != 1)
        return BT_FAIL(BTEXP_ERROR_INPUT, "a fluid model is one table, not %" PRId64 " blocks",
                       table->blocks);
    if (table->columns <= m || table->columns > m + MOST_COLUMNS)
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "a fluid model of %d rows has %d columns (the generator and the rates) or "
                       "up to %d (with clock weights, variances and a start), not %d",
                       m, m + 1, m + MOST_COLUMNS, table->columns);
    bt_buffer buffer = {0};
    size_t entries = table->entries;
    btexp_status status =
        bt_agree(table->comm, bt_buffer_reserve(&buffer, 2 * entries * sizeof(double)));
    double *whole = buffer.data;
    if (status == BTEXP_OK)
        status = btexp_series_fetch(table, 0, 1, whole);
    if (status == BTEXP_OK)
        status =
            bt_agree(table->comm, split_table(m, table->columns, whole, whole + entries, model));
    bt_buffer_release(&buffer);
    if (status != BTEXP_OK) {
        btexp_fluid_destroy(*model);
        *model = NULL;
    }
    return status;
}

void btexp_fluid_destroy(btexp_fluid *model) {
    free(model);
}

int btexp_fluid_phases(const btexp_fluid *model) {
    return model->queue.phases;
}

static double of_phase(const btexp_fluid *model, const double *values, int phase) {
    return phase >= 0 && phase < model->walk.phases ? values[phase] : NAN;
}

double btexp_fluid_rate(const btexp_fluid *model, int phase) {
    return of_phase(model, model->walk.rates, phase);
}

double btexp_fluid_generator(const btexp_fluid *model, int from, int to) {
    double outflow = of_phase(model, model->walk.outflow, from);
    if (from == to || isnan(outflow))
        return 0 - outflow;
    return of_phase(model, model->walk.jumps + from * model->walk.phases, to);
}

double btexp_fluid_clock(const btexp_fluid *model, int phase) {
    return of_phase(model, model->walk.clock, phase);
}

double btexp_fluid_variance(const btexp_fluid *model, int phase) {
    return of_phase(model, model->walk.variance, phase);
}

double btexp_fluid_start(const btexp_fluid *model, int phase) {
    return model->has_start ? of_phase(model, model->start, phase) : NAN;
}

btexp_status bt_fluid_check(const btexp_fluid *model, double horizon, int64_t stages) {
    if (!model)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the model is NULL");
    if (!(horizon >= 0))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the horizon is %g: it must not be negative", horizon);
    if (horizon > 0 && fmax(model->slowest, 1) / horizon > largest_rate)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the horizon %g is too short for this model's rates",
                       horizon);
    if (stages < 0 || stages > BTEXP_MAX_BLOCKS / 2)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the number of stages must be 1 to 2^43, not %" PRId64,
                       stages);
    return BTEXP_OK;
}

void bt_fluid_report(const btexp_fluid *model, double horizon, int64_t stages,
                     btexp_report *report) {
    btexp_report_set_text(report, "method", btexp_method_name(BTEXP_METHOD_AUTO));
    btexp_report_set_real(report, "horizon", horizon);
    btexp_report_set_integer(report, "stages", stages);
    btexp_report_set_integer(report, "blocks", stages);
    btexp_report_set_integer(report, "phases", model->queue.phases);
    btexp_report_set_integer(report, "up_phases", model->queue.up);
    btexp_report_set_integer(report, "down_phases", model->queue.down);
    bt_report_mending(&model->mending, report);
}
