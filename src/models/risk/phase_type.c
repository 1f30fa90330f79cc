/* Checking a phase-type law, and finding its mean. */
#include "models/risk/phase_type.h"

#include "core/entry.h"
#include "models/fluid/model.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define INVALID(...) BT_FAIL(BTEXP_ERROR_INPUT, __VA_ARGS__)

btexp_status bt_check_law_phases(double phases) {
    if (!(phases >= 1 && phases < BT_MOST_FLUID_PHASES))
        return INVALID("a law has 1 to %d phases, not %.15g", BT_MOST_FLUID_PHASES - 1, phases);
    return BTEXP_OK;
}

static btexp_status take_alpha(btexp_phase_type *law, const double *alpha) {
    double sum = 0;
    for (int i = 0; i < law->phases; i++) {
        if (!isfinite(alpha[i]) || alpha[i] < 0)
            return INVALID("entry %d of alpha (counting from 1) is %.10g, which is no probability",
                           i + 1, alpha[i]);
        sum += alpha[i];
    }
    if (fabs(sum - 1) > BT_TYPED_ROUNDING)
        return INVALID("the probabilities in alpha sum to %.10g, not to 1%s", sum,
                       sum < 1 ? "; the law must have no mass at zero" : "");
    for (int i = 0; i < law->phases; i++)
        law->alpha[i] = alpha[i] / sum;
    law->given_sum = sum;
    return BTEXP_OK;
}

static btexp_status take_row(btexp_phase_type *law, int row, const double *rates) {
    double outflow = 0;
    for (int j = 0; j < law->phases; j++) {
        if (!isfinite(rates[j]) || (j != row && rates[j] < 0))
            return INVALID("row %d, column %d of S (counting from 1) is %.10g: a rate must be "
                           "finite, and not negative off the diagonal",
                           row + 1, j + 1, rates[j]);
        outflow += law->jumps[row * law->phases + j] = j == row ? 0 : rates[j];
    }
    double sum = rates[row] + outflow;
    if (sum < -BT_BINARY_ROUNDING * outflow)
        law->exits[row] = -sum;
    else if (bt_check_row_sum("S", row, rates[row], outflow, &law->mending) != BTEXP_OK)
        return INVALID("row %d of S (counting from 1) sums to %.6g, but must not sum to more than "
                       "zero: its diagonal entry is %.10g and its other rates add up to %.10g",
                       row + 1, sum, rates[row], outflow);
    return BTEXP_OK;
}

/* A row of the elimination is [time, exit rate, jumps]. */
enum { TIME, EXIT, JUMPS };

/* Row 0 is alpha, and row i + 1 is phase i. Each phase is folded into the rows before it, without
 * a subtraction, which leaves the mean as the time of row 0. */
static btexp_status eliminate(int phases, double *rows) {
    int width = JUMPS + phases;
    for (int k = phases - 1; k >= 0; k--) {
        const double *last = rows + (k + 1) * width;
        double outflow = 0;
        for (int j = EXIT; j < JUMPS + k; j++)
            outflow += last[j];
        if (outflow == 0)
            return INVALID("the phase of row %d of S (counting from 1) never ends: it leads to no "
                           "row with a negative sum",
                           k + 1);
        for (double *row = rows; row < last; row += width) {
            double share = row[JUMPS + k] / outflow;
            for (int j = 0; share > 0 && j < JUMPS + k; j++)
                row[j] += share * last[j];
        }
    }
    return isfinite(rows[TIME]) ? BTEXP_OK : INVALID("the mean is beyond the range of a double");
}

static btexp_status find_mean(btexp_phase_type *law) {
    int phases = law->phases, width = JUMPS + phases;
    double *rows = calloc((size_t)(phases + 1) * width, sizeof(double));
    if (!rows)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    memcpy(rows + JUMPS, law->alpha, phases * sizeof(double));
    for (int i = 0; i < phases; i++) {
        double *row = rows + (i + 1) * width;
        row[TIME] = 1;
        row[EXIT] = law->exits[i];
        memcpy(row + JUMPS, law->jumps + i * phases, phases * sizeof(double));
    }
    btexp_status status = eliminate(phases, rows);
    law->mean = rows[TIME];
    free(rows);
    return status;
}

static btexp_status fill(btexp_phase_type *law, const double *alpha, const double *subgenerator) {
    BT_TRY(take_alpha(law, alpha));
    for (int i = 0; i < law->phases; i++)
        BT_TRY(take_row(law, i, subgenerator + i * law->phases));
    return find_mean(law);
}

btexp_status btexp_phase_type_create(int phases, const double *alpha, const double *subgenerator,
                                     btexp_phase_type **law) {
    BT_ENTER();
    *law = NULL;
    BT_TRY(bt_check_law_phases(phases));
    if (!alpha || !subgenerator)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "alpha or the subgenerator is NULL");
    btexp_phase_type *made = calloc(1, sizeof *made + sizeof(double) * phases * (phases + 2));
    if (!made)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    made->phases = phases;
    made->alpha = made->storage;
    made->exits = made->alpha + phases;
    made->jumps = made->exits + phases;
    btexp_status status = fill(made, alpha, subgenerator);
    if (status == BTEXP_OK)
        *law = made;
    else
        free(made);
    return status;
}

void btexp_phase_type_destroy(btexp_phase_type *law) {
    free(law);
}

const char *btexp_phase_type_notes(const btexp_phase_type *law) {
    return law->notes;
}

int btexp_phase_type_phases(const btexp_phase_type *law) {
    return law->phases;
}

double btexp_phase_type_mean(const btexp_phase_type *law) {
    return law->mean;
}
