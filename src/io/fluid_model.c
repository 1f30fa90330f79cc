/* A fluid model as one block of m rows: the generator, the rate and the clock weight. */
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

/* The model starts as the columns of `left`, with clock weights of 1 unless it has them. */
static btexp_status start_model(bt_catalog *catalog, bt_array *left, bt_array **model) {
    int64_t phases = left->rows, width = phases + 2;
    if (width > BTEXP_MAX_BLOCK_SIZE)
        return BT_BAD_INPUT("the model has %" PRId64 " phases; the limit is %d", phases,
                            BTEXP_MAX_BLOCK_SIZE - 2);
    BT_TRY(load_finite(catalog, left));
    bt_array source = *left;
    BT_TRY(bt_catalog_add(catalog, "", model));
    bt_array_set_sizes(*model, BT_ORDER_C, 2, (int64_t[]){phases, width});
    BT_TRY(bt_new_zeros(phases * width, &(*model)->values));
    for (int64_t row = 0; row < phases; row++) {
        double *values = (*model)->values + row * width;
        values[phases + 1] = 1;
        for (int64_t column = 0; column < source.columns; column++)
            values[column] = bt_matrix_entry(&source, row, column);
    }
    return BTEXP_OK;
}

btexp_status bt_fluid_from_table(bt_catalog *catalog, bt_array *table, bt_array **model) {
    bt_packing packing;
    BT_TRY(bt_array_blocks((bt_wanted){.role = BTEXP_INPUT_FLUID}, table, &packing));
    return start_model(catalog, table, model);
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

btexp_status bt_fluid_from_variables(bt_catalog *catalog, bt_array **model) {
    bt_array *generator = bt_catalog_find(catalog, "Q");
    BT_TRY(bt_array_check(generator));
    int64_t phases = generator->rows;
    if (generator->blocks != 1 || generator->columns != phases) {
        char sizes[BT_SIZES_TEXT];
        bt_describe_sizes(generator, sizes);
        return BT_BAD_INPUT("Q is %s, but a generator is a square matrix", sizes);
    }
    BT_TRY(start_model(catalog, generator, model));
    bt_array *rates = bt_catalog_find(catalog, "c"), *diagonal = bt_catalog_find(catalog, "R");
    BT_TRY(fill_column(catalog, rates, *model, phases));
    BT_TRY(fill_column(catalog, diagonal, *model, phases));
    for (int64_t phase = 0; rates && diagonal && phase < phases; phase++)
        if (value_of_phase(rates, phase) != value_of_phase(diagonal, phase))
            return BT_BAD_INPUT("c and R give different rates for phase %" PRId64
                                " (counting from 0); keep one of them",
                                phase);
    return fill_column(catalog, bt_catalog_find(catalog, "clock"), *model, phases + 1);
}
