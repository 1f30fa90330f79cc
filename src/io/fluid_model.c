/* A fluid model as one block of m rows: the generator, the rate and the clock weight, and the
 * variance and the start if the file has them. */
#include "io/choose.h"

#include <inttypes.h>
#include <math.h>

static btexp_status load_finite(bt_catalog *catalog, bt_array *matrix) {
    BT_TRY(bt_array_load(catalog, matrix));
    for (int64_t row = 0; row < matrix->rows; row++)
        for (int64_t column = 0; column < matrix->columns; column++) {
            double value = bt_matrix_entry(matrix, row, column);
            if (!isfinite(value))
                return BT_BAD_INPUT(
                    "entry (%" PRId64 ", %" PRId64 ") of %s is %s (counting from 0)", row, column,
                    matrix->name[0] ? matrix->name : "the model", isnan(value) ? "NaN" : "Inf");
        }
    return BTEXP_OK;
}

/* The model starts as the generator in `left`, with clock weights of 1 and zeros elsewhere. */
static btexp_status start_model(bt_catalog *catalog, bt_array *left, int last_place,
                                bt_array **model) {
    int64_t phases = left->rows, width = phases + 1 + last_place;
    if (width > BTEXP_MAX_BLOCK_SIZE)
        return BT_BAD_INPUT("the model has %" PRId64 " phases; the limit is %d", phases,
                            BTEXP_MAX_BLOCK_SIZE - 1 - last_place);
    BT_TRY(load_finite(catalog, left));
    bt_array source = *left;
    BT_TRY(bt_catalog_add(catalog, "", model));
    bt_array_set_sizes(*model, BT_ORDER_C, 2, (int64_t[]){phases, width});
    BT_TRY(bt_new_zeros(phases * width, &(*model)->values));
    for (int64_t row = 0; row < phases; row++) {
        double *values = (*model)->values + row * width;
        values[phases + BT_COLUMN_CLOCK] = 1;
        for (int64_t column = 0; column < phases; column++)
            values[column] = bt_matrix_entry(&source, row, column);
    }
    return BTEXP_OK;
}

static btexp_status square_sigma(bt_array *model) {
    for (int64_t phase = 0; phase < model->rows; phase++) {
        double *sigma = model->values + phase * model->columns + model->rows + BT_COLUMN_VARIANCE;
        if (*sigma < 0 || !isfinite(*sigma * *sigma))
            return BT_BAD_INPUT("sigma in row %" PRId64 " (counting from 1) is %.10g: it must "
                                "not be negative, and its square must be finite",
                                phase + 1, *sigma);
        *sigma *= *sigma;
    }
    return BTEXP_OK;
}

/* Columns without a known name take, in order, the places that the named ones leave. Returns the
 * last place in use. */
static int place_columns(int count, bt_column_kind kinds[BT_MOST_AFTER_RATES]) {
    bool taken[BT_COLUMN_KINDS] = {false};
    for (int index = 0; index < count; index++)
        taken[bt_column_place(kinds[index])] = true;
    int vacant = BT_COLUMN_CLOCK, last = BT_COLUMN_CLOCK;
    for (int index = 0; index < count; index++) {
        while (taken[vacant])
            vacant++;
        if (kinds[index] == BT_COLUMN_UNNAMED)
            kinds[index] = (bt_column_kind)vacant++;
        if (bt_column_place(kinds[index]) > last)
            last = bt_column_place(kinds[index]);
    }
    return last;
}

static void copy_column(const bt_array *table, int64_t from, bt_array *model, int64_t to) {
    for (int64_t row = 0; row < model->rows; row++)
        model->values[row * model->columns + to] = bt_matrix_entry(table, row, from);
}

btexp_status bt_fluid_from_table(bt_catalog *catalog, bt_array *table, bt_array **model) {
    bt_packing packing;
    BT_TRY(bt_array_blocks((bt_wanted){.role = BTEXP_INPUT_FLUID}, table, &packing));
    int64_t phases = table->rows, table_index = table - catalog->arrays;
    int count = (int)(table->columns - phases - 1);
    BT_TRY(start_model(catalog, table, place_columns(count, table->after_rates), model));
    table = catalog->arrays + table_index; /* the new entry may have moved it */
    copy_column(table, phases, *model, phases);
    for (int index = 0; index < count; index++) {
        bt_column_kind kind = table->after_rates[index];
        copy_column(table, phases + 1 + index, *model, phases + bt_column_place(kind));
        if (kind == BT_COLUMN_SIGMA)
            BT_TRY(square_sigma(*model));
    }
    return BTEXP_OK;
}

static btexp_status load_per_phase(bt_catalog *catalog, bt_array *array, int64_t phases) {
    BT_TRY(bt_array_check(array));
    bool square = array->rows == phases && array->columns == phases;
    bool vector = bt_array_size(array) == phases && (array->rows == 1 || array->columns == 1);
    if (array->blocks != 1 || (!square && !vector)) {
        char sizes[BT_SIZES_TEXT];
        bt_describe_sizes(array, sizes);
        return BT_BAD_INPUT("%s is %s, but Q has %" PRId64 " phases and each needs one value",
                            array->name, sizes, phases);
    }
    BT_TRY(load_finite(catalog, array));
    for (int64_t at = 0; square && at < phases * phases; at++)
        if (at / phases != at % phases && bt_matrix_entry(array, at / phases, at % phases) != 0)
            return BT_BAD_INPUT("%s must be diagonal, but entry (%" PRId64 ", %" PRId64
                                ") is not zero (counting from 0)",
                                array->name, at / phases, at % phases);
    return BTEXP_OK;
}

static double value_of_phase(const bt_array *array, int64_t phase) {
    return array->values[array->rows == array->columns ? phase * (array->rows + 1) : phase];
}

static btexp_status fill_column(bt_catalog *catalog, bt_array *array, bt_array *model,
                                int64_t column) {
    if (!array)
        return BTEXP_OK;
    BT_TRY(load_per_phase(catalog, array, model->rows));
    for (int64_t phase = 0; phase < model->rows; phase++)
        model->values[phase * model->columns + column] = value_of_phase(array, phase);
    return BTEXP_OK;
}

/* A saved workspace may use such an everyday name for a string. */
static bt_array *find_numeric(const bt_catalog *catalog, const char *name) {
    bt_array *array = bt_catalog_find(catalog, name);
    return array && array->defect != bt_is_not_numeric ? array : NULL;
}

static int last_named_place(const bt_catalog *catalog) {
    if (find_numeric(catalog, "start"))
        return BT_COLUMN_START;
    bool noisy = find_numeric(catalog, "variance") || find_numeric(catalog, "sigma");
    return noisy ? BT_COLUMN_VARIANCE : BT_COLUMN_CLOCK;
}

static btexp_status fill_variances(bt_catalog *catalog, bt_array *model) {
    const double agreement = 1e-12; /* far above the rounding of a square root and its square */
    bt_array *variance = find_numeric(catalog, "variance"), *sigma = find_numeric(catalog, "sigma");
    int64_t column = model->rows + BT_COLUMN_VARIANCE;
    if (sigma) {
        BT_TRY(fill_column(catalog, sigma, model, column));
        BT_TRY(square_sigma(model));
    }
    BT_TRY(fill_column(catalog, variance, model, column));
    for (int64_t phase = 0; variance && sigma && phase < model->rows; phase++) {
        double root = value_of_phase(sigma, phase), square = value_of_phase(variance, phase);
        if (fabs(root * root - square) > agreement * square)
            return BT_BAD_INPUT("variance is not the square of sigma for phase %" PRId64
                                " (counting from 0); keep one of them",
                                phase);
    }
    return BTEXP_OK;
}

btexp_status bt_fluid_from_variables(bt_catalog *catalog, bt_array **model) {
    bt_array *generator = bt_catalog_find(catalog, "Q");
    BT_TRY(bt_array_check(generator));
    int64_t phases = generator->rows;
    if (generator->blocks != 1 || generator->columns != phases) {
        char sizes[BT_SIZES_TEXT];
        bt_describe_sizes(generator, sizes);
        return BT_BAD_INPUT("Q is %s, but a generator is a square matrix", sizes);
    }
    BT_TRY(start_model(catalog, generator, last_named_place(catalog), model));
    bt_array *rates = bt_catalog_find(catalog, "c"), *diagonal = bt_catalog_find(catalog, "R");
    BT_TRY(fill_column(catalog, rates, *model, phases));
    BT_TRY(fill_column(catalog, diagonal, *model, phases));
    for (int64_t phase = 0; rates && diagonal && phase < phases; phase++)
        if (value_of_phase(rates, phase) != value_of_phase(diagonal, phase))
            return BT_BAD_INPUT("c and R give different rates for phase %" PRId64
                                " (counting from 0); keep one of them",
                                phase);
    BT_TRY(
        fill_column(catalog, bt_catalog_find(catalog, "clock"), *model, phases + BT_COLUMN_CLOCK));
    BT_TRY(fill_variances(catalog, *model));
    return fill_column(catalog, find_numeric(catalog, "start"), *model, phases + BT_COLUMN_START);
}
