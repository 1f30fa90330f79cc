/* An insurer's reserve as a fluid model, in which a claim is a descent that takes no time. */
#include "core/entry.h"
#include "models/fluid/model.h"
#include "models/risk/phase_type.h"
#include <math.h>
#include <stdlib.h>

static btexp_status check_insurer(double premium, const btexp_phase_type *waits,
                                  const btexp_phase_type *claims) {
    if (!waits || !claims)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the law of the waits or of the claims is NULL");
    if (!isfinite(premium))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s is %g: it must be finite", bt_option("premium"),
                       premium);
    if (waits->phases + claims->phases > BT_MOST_FLUID_PHASES)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                       "%s has %d phases and %s has %d, but a fluid model has at most %d in all",
                       bt_option("waits"), waits->phases, bt_option("claims"), claims->phases,
                       BT_MOST_FLUID_PHASES);
    return BTEXP_OK;
}

/* The generator's rows for `law`, whose phases begin at `first`, and whose end starts `next`. */
static void put_rows(const btexp_phase_type *law, int first, const btexp_phase_type *next,
                     int next_first, double *generator) {
    int m = law->phases + next->phases;
    for (int i = 0; i < law->phases; i++) {
        double *row = generator + (first + i) * m, outflow = 0;
        for (int j = 0; j < law->phases; j++)
            outflow += row[first + j] = law->jumps[i * law->phases + j];
        for (int j = 0; j < next->phases; j++)
            outflow += row[next_first + j] = law->exits[i] * next->alpha[j];
        row[first + i] = -outflow;
    }
}

btexp_status btexp_fluid_create_insurer(double premium, const btexp_phase_type *waits,
                                        const btexp_phase_type *claims, double variance,
                                        btexp_fluid **model) {
    BT_ENTER();
    *model = NULL;
    BT_TRY(check_insurer(premium, waits, claims));
    if (!isfinite(variance) || variance < 0)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "%s is %g: it must be finite and not negative",
                       bt_option("variance"), variance);
    int m = waits->phases + claims->phases;
    double *generator = calloc((size_t)m * (m + 4), sizeof(double));
    if (!generator)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    double *rates = generator + m * m, *clock = rates + m, *noise = clock + m, *start = noise + m;
    put_rows(waits, 0, claims, waits->phases, generator);
    put_rows(claims, waits->phases, waits, 0, generator);
    for (int i = 0; i < waits->phases; i++)
        rates[i] = premium, clock[i] = 1, noise[i] = variance, start[i] = waits->alpha[i];
    for (int i = waits->phases; i < m; i++)
        rates[i] = -1;
    btexp_status status = btexp_fluid_create_noisy(m, generator, rates, clock, noise, model);
    if (status == BTEXP_OK)
        status = btexp_fluid_set_start(*model, m, start);
    free(generator);
    if (status == BTEXP_OK)
        return BTEXP_OK;
    btexp_fluid_destroy(*model);
    *model = NULL;
    return BT_FAIL(status, "in the insurer's model, %s", btexp_last_message());
}

static void warn_of_mending(const btexp_phase_type *law, const char *option, btexp_report *report) {
    if (fabs(law->given_sum - 1) > BT_BINARY_ROUNDING)
        bt_report_warn(report, "%s: alpha sums to %.10g; it was scaled to sum to 1",
                       bt_option(option), law->given_sum);
    if (law->mending.rows > 0)
        bt_report_warn(report,
                       "%s: row %d of S (counting from 1) sums to %.3g, which looks like rounding; "
                       "the diagonal was mended so that no row sums to more than zero",
                       bt_option(option), law->mending.worst_row + 1, law->mending.worst_sum);
}

btexp_status btexp_insurer_report(double premium, const btexp_phase_type *waits,
                                  const btexp_phase_type *claims, btexp_report *report) {
    BT_ENTER();
    BT_TRY(check_insurer(premium, waits, claims));
    warn_of_mending(waits, "waits", report);
    warn_of_mending(claims, "claims", report);
    BT_TRY(btexp_report_set_real(report, "premium", premium));
    BT_TRY(btexp_report_set_integer(report, "phases", waits->phases + claims->phases));
    BT_TRY(btexp_report_set_integer(report, "wait_phases", waits->phases));
    BT_TRY(btexp_report_set_integer(report, "claim_phases", claims->phases));
    BT_TRY(btexp_report_set_real(report, "mean_wait", waits->mean));
    BT_TRY(btexp_report_set_real(report, "mean_claim", claims->mean));
    return btexp_report_set_real(report, "safety_loading",
                                 premium * waits->mean / claims->mean - 1);
}
