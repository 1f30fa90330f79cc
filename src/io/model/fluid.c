/* A fluid model as one block of m rows: the generator, the rate and the clock weight, and the
 * variance and the start if the file has them. */
#include "io/model/models.h"

#include <btexp/series.h>
#include <inttypes.h>
#include <math.h>

enum { RATE, CLOCK, VARIANCE, START }; /* how far past the generator each column stands */

static btexp_status take_variance(const bt_fields *fields, int64_t phase, double *variance) {
    const double agreement = 1e-12; /* far above the rounding of a square root and its square */
    const bt_array *squares = fields->of[BT_NAME_VARIANCE], *roots = fields->of[BT_NAME_SIGMA];
    double sigma = roots ? roots->values[phase] : 0;
    if (sigma < 0 || !isfinite(sigma * sigma))
        return BT_BAD_INPUT("sigma in row %" PRId64 " (counting from 1) is %.10g: it must "
                            "not be negative, and its square must be finite",
                            phase + 1, sigma);
    *variance = squares ? squares->values[phase] : sigma * sigma;
    if (roots && fabs(sigma * sigma - *variance) > agreement * *variance)
        return BT_BAD_INPUT("variance is not the square of sigma for phase %" PRId64
                            " (counting from 0); keep one of them",
                            phase);
    return BTEXP_OK;
}

static void describe(const bt_fields *fields, char *line, size_t size) {
    bt_append(line, size, "%" PRId64 " phase%s", fields->phases, fields->phases == 1 ? "" : "s");
    for (int meaning = 0; meaning < BT_NAME_GENERATOR; meaning++)
        if (fields->of[meaning])
            bt_append(line, size, "; %s from %.50s", bt_noun_for(BT_IN_FLUID, (bt_meaning)meaning),
                      fields->of[meaning]->name);
        else if (meaning == BT_NAME_CLOCK)
            bt_append(line, size, "; no clock weights");
}

btexp_status bt_make_fluid(bt_catalog *catalog, const bt_fields *fields, bt_array **model) {
    bt_array *const *of = fields->of;
    bool noisy = of[BT_NAME_VARIANCE] || of[BT_NAME_SIGMA];
    int last = of[BT_NAME_START] ? START : (noisy ? VARIANCE : CLOCK);
    int64_t phases = fields->phases, width = phases + 1 + last;
    if (width > BTEXP_MAX_BLOCK_SIZE)
        return BT_BAD_INPUT("the model has %" PRId64 " phases; the limit is %d", phases,
                            BTEXP_MAX_BLOCK_SIZE - 1 - last);
    BT_TRY(bt_load_finite(catalog, of[BT_NAME_GENERATOR]));
    BT_TRY(bt_catalog_add(catalog, "", model));
    bt_array_set_sizes(*model, BT_ORDER_C, 2, (int64_t[]){phases, width});
    BT_TRY(bt_new_zeros(phases * width, &(*model)->values));
    for (int64_t phase = 0; phase < phases; phase++) {
        double *row = (*model)->values + phase * width, *after = row + phases;
        for (int64_t column = 0; column < phases; column++)
            row[column] = bt_matrix_entry(of[BT_NAME_GENERATOR], phase, column);
        after[RATE] = of[BT_NAME_RATE]->values[phase];
        after[CLOCK] = of[BT_NAME_CLOCK] ? of[BT_NAME_CLOCK]->values[phase] : 1;
        if (noisy)
            BT_TRY(take_variance(fields, phase, &after[VARIANCE]));
        if (of[BT_NAME_START])
            after[START] = of[BT_NAME_START]->values[phase];
    }
    describe(fields, catalog->reading, sizeof catalog->reading);
    return BTEXP_OK;
}
