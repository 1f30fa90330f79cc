/* Phase-type laws, and an insurer as a fluid model. Only btexp_phase_type_read calls MPI. */
#ifndef BTEXP_RISK_H
#define BTEXP_RISK_H

#include <btexp/fluid.h>

typedef struct btexp_phase_type btexp_phase_type;

/* The time until absorption from the distribution `alpha` under the row-major `subgenerator`, S.
 * There must be no mass at zero, and every phase must end. What looks like rounding in the sum of
 * alpha or of a row is mended, and btexp_insurer_report then says so. */
BTEXP_API btexp_status btexp_phase_type_create(int phases, const double *alpha,
                                               const double *subgenerator, btexp_phase_type **law);

/* From "exp:RATE", "erlang:K:RATE" (of each stage) or "hyperexp:P1:RATE1:P2:RATE2...". */
BTEXP_API btexp_status btexp_phase_type_parse(const char *formula, btexp_phase_type **law);

/* Collective. From such a formula, without a call of MPI; or else from the arrays alpha and S of a
 * source (io.h), in which FILE:NAME picks an HDF5 group. */
BTEXP_API btexp_status btexp_phase_type_read(MPI_Comm comm, const char *formula_or_source,
                                             btexp_phase_type **law);

/* Accepts NULL. */
BTEXP_API void btexp_phase_type_destroy(btexp_phase_type *law);

/* What btexp_phase_type_read left out of a file, a note a line; perhaps empty. */
BTEXP_API const char *btexp_phase_type_notes(const btexp_phase_type *law);

BTEXP_API int btexp_phase_type_phases(const btexp_phase_type *law);
BTEXP_API double btexp_phase_type_mean(const btexp_phase_type *law);

/* The reserve of an insurer, which starts at the beginning of a wait. The phases of `waits` come
 * first, with the premium (of any sign) as their rate and with the variance; those of `claims` have
 * the rate -1 and take no time. */
BTEXP_API btexp_status btexp_fluid_create_insurer(double premium, const btexp_phase_type *waits,
                                                  const btexp_phase_type *claims, double variance,
                                                  btexp_fluid **model);

/* Adds premium, phases, wait_phases, claim_phases, mean_wait, mean_claim and safety_loading, which
 * is premium * mean_wait / mean_claim - 1, and a warning for each mending of a law. */
BTEXP_API btexp_status btexp_insurer_report(double premium, const btexp_phase_type *waits,
                                            const btexp_phase_type *claims, btexp_report *report);

#endif
