#include "models/counts/process.h"

#include "core/entry.h"
#include "core/numbers.h"
#include "models/counts/typed.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* An amount this near to a multiple of the unit, relatively, is that multiple: 0.3 is 3 times 0.1.
 */
static const double same_amount = 8 * BT_UNIT_ROUNDOFF;

static btexp_status create(int phases, int64_t room, btexp_process **process) {
    *process =
        room < BTEXP_MAX_BLOCKS ? calloc(1, sizeof **process + room * sizeof(bt_rate)) : NULL;
    if (!*process)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory for a process of %" PRId64 " rates",
                       room);
    (*process)->phases = phases, (*process)->blocks = 1, (*process)->pace = 1;
    return BTEXP_OK;
}

static void add(btexp_process *process, bt_rate rate) {
    process->rates[process->count] = rate;
    process->count += rate.rate != 0;
    process->blocks = bt_max(process->blocks, rate.batch + 1);
}

static btexp_status hand_over(btexp_status status, btexp_process **process) {
    if (status != BTEXP_OK) {
        free(*process);
        *process = NULL;
    }
    return status;
}

btexp_status btexp_process_from_series(const btexp_series *series, btexp_process **process) {
    *process = NULL;
    BT_ENTER_ON(series ? series->comm : MPI_COMM_SELF);
    if (!series)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the process is NULL");
    if (series->rows != series->columns)
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "the blocks of an arrival process are square, not %d x %d", series->rows,
                       series->columns);
    BT_TRY(create(series->rows, 0, process));
    (*process)->series = series;
    (*process)->blocks = series->blocks;
    return BTEXP_OK;
}

static btexp_status add_checked(btexp_process *process, int64_t index, bt_rate rate) {
    if (rate.batch < 0 || rate.batch >= BTEXP_MAX_BLOCKS || rate.row < 0 ||
        rate.row >= process->phases || rate.column < 0 || rate.column >= process->phases)
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "entry %" PRId64 " lies in row %d, column %d of D%" PRId64
                       " (all counting from 0), outside a process of %d phases",
                       index, rate.row, rate.column, rate.batch, process->phases);
    if (!isfinite(rate.rate))
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "row %d, column %d of D%" PRId64 " (counting rows and columns from 1) is %g",
                       rate.row + 1, rate.column + 1, rate.batch, rate.rate);
    add(process, rate);
    return BTEXP_OK;
}

btexp_status btexp_process_from_entries(int phases, int64_t count, const int64_t *batches,
                                        const int *rows, const int *columns, const double *rates,
                                        btexp_process **process) {
    BT_ENTER();
    *process = NULL;
    if (phases < 1 || phases > BTEXP_MAX_SPARSE_PHASES)
        return BT_FAIL(BTEXP_ERROR_INPUT, "a process has 1 to 2^24 phases, not %d", phases);
    if (count < 0 || (count > 0 && (!batches || !rows || !columns || !rates)))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the entries are NULL, or their count is negative");
    btexp_status status = create(phases, count + 1, process);
    for (int64_t e = 0; status == BTEXP_OK && e < count; e++)
        status = add_checked(*process, e, (bt_rate){batches[e], rows[e], columns[e], rates[e]});
    return hand_over(status, process);
}

static btexp_status add_size(btexp_process *process, int64_t index, double size, double in_units,
                             double weight, const char *what) {
    if (!(size >= 0 && in_units < (double)BTEXP_MAX_BLOCKS - 2))
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "size %" PRId64
                       " (counting from 1) is %.10g: it must lie between 0 and 2^44 units",
                       index + 1, size);
    if (!(weight >= 0 && isfinite(weight)))
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "the %s of size %.10g is %.10g: it must be finite and not negative", what,
                       size, weight);
    if (fabs(in_units - round(in_units)) <= same_amount * in_units)
        in_units = round(in_units);
    double below = floor(in_units), upper_share = in_units - below;
    if (upper_share > 0 && process->unit == 0)
        return BT_FAIL(
            BTEXP_ERROR_INPUT,
            "size %" PRId64
            " (counting from 1) is %.10g, which is no whole number; for amounts, give %s",
            index + 1, size, bt_option("unit"));
    add(process, (bt_rate){(int64_t)below, 0, 0, weight * (1 - upper_share)});
    if (upper_share > 0)
        add(process, (bt_rate){(int64_t)below + 1, 0, 0, weight * upper_share});
    return BTEXP_OK;
}

/* Weights that are differences of a distribution function sum to it within a few roundings. */
static const double roundings_of_total = 4;

/* The diagonal is minus the total that is stated, or else minus the sum. */
static btexp_status fill_table(btexp_process *process, int64_t count, const double *sizes,
                               const double *weights, bool is_law) {
    bt_typed typed = {0};
    long double sum = 0, stated = is_law ? 1 : 0;
    for (int64_t e = 0; e < count; e++) {
        double size = sizes ? sizes[e] : (double)e;
        if (!is_law && size == 0 && weights[e] < 0 && isfinite(weights[e])) {
            stated -= weights[e];
        } else {
            BT_TRY(add_size(process, e, size,
                            sizes && process->unit > 0 ? size / process->unit : size, weights[e],
                            is_law ? "probability" : "rate"));
            sum += weights[e];
        }
        bt_typed_add(&typed, weights[e]);
    }
    if (is_law && sum - 1 > fmax(bt_typed_slack(&typed, false), 1e-9))
        return BT_FAIL(BTEXP_ERROR_INPUT,
                       "the probabilities of the sizes sum to %.10Lg, which is more than 1; if "
                       "they are rates, leave out %s",
                       sum, bt_option("rate"));
    add(process, (bt_rate){0, 0, 0, (double)-(stated > 0 ? stated : sum)});
    process->is_table = true;
    process->rounding = roundings_of_total * BT_UNIT_ROUNDOFF * (double)sum;
    process->slack = bt_typed_slack(&typed, false);
    return BTEXP_OK;
}

static btexp_status from_table(int64_t count, const double *sizes, const double *weights,
                               double rate, double unit, bool is_law, btexp_process **process) {
    *process = NULL;
    if (count < 1 || !weights)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a table of sizes needs a row");
    if (!(rate >= 0 && isfinite(rate)))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s is %g: it must be finite and not negative",
                       bt_option("rate"), rate);
    BT_TRY(create(1, 2 * bt_min(count, BTEXP_MAX_BLOCKS) + 2, process));
    (*process)->pace = rate;
    btexp_status status = btexp_process_set_unit(*process, unit);
    return hand_over(
        status == BTEXP_OK ? fill_table(*process, count, sizes, weights, is_law) : status, process);
}

btexp_status btexp_process_from_sizes(int64_t count, const double *sizes, const double *rates,
                                      double unit, btexp_process **process) {
    BT_ENTER();
    return from_table(count, sizes, rates, 1, unit, false, process);
}

btexp_status btexp_process_from_severity(int64_t count, const double *sizes,
                                         const double *probabilities, double rate, double unit,
                                         btexp_process **process) {
    BT_ENTER();
    return from_table(count, sizes, probabilities, rate, unit, true, process);
}

btexp_status btexp_process_set_unit(btexp_process *process, double unit) {
    BT_ENTER();
    if (!(unit >= 0 && isfinite(unit)))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s is %g: it must be finite and positive",
                       bt_option("unit"), unit);
    if (process->is_table)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a table of sizes gets its unit when it is made");
    process->unit = unit;
    return BTEXP_OK;
}

int btexp_process_phases(const btexp_process *process) {
    return process->phases;
}

const char *btexp_process_phase_name(const btexp_process *process, int phase) {
    bool named = process->reading.phase_names && phase >= 0 && phase < process->phases;
    return named ? process->reading.phase_names[phase] : NULL;
}

const char *btexp_process_reading(const btexp_process *process) {
    return process->reading.line;
}

const char *btexp_process_notes(const btexp_process *process) {
    return process->reading.notes;
}

const double *btexp_process_start(const btexp_process *process) {
    return process->reading.start;
}

void btexp_process_destroy(btexp_process *process) {
    if (!process)
        return;
    btexp_series_destroy(process->own_series);
    bt_reading_release(&process->reading);
    free(process);
}

void bt_visit_series(const btexp_series *series, bt_rate_visitor *visit, void *context) {
    const double *rate = series->data;
    for (int64_t k = series->first; k < series->first + series->count; k++)
        for (int i = 0; i < series->rows; i++)
            for (int j = 0; j < series->rows; j++, rate++)
                if (*rate != 0)
                    visit(context, (bt_rate){k, i, j, *rate});
}

void bt_visit_rates(const btexp_process *process, bt_rate_visitor *visit, void *context) {
    if (process->series)
        bt_visit_series(process->series, visit, context);
    for (int64_t e = 0; e < process->count; e++)
        visit(context, process->rates[e]);
}
