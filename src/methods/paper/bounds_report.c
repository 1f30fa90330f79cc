#include "methods/paper/bounds_report.h"

#include "methods/paper/paper.h"
#include <math.h>

static void report_epsilon_bounds(btexp_report *report, const bt_problem *problem,
                                  const btexp_bounds *bounds) {
    double modulus = cabs(problem->options->epsilon);
    if (modulus == 0)
        modulus = btexp_bounds_balanced_epsilon(bounds, 2);
    btexp_report_set_real(report, "bound_epsilon", modulus);
    btexp_report_set_real(report, "bound_phi", btexp_bounds_phi(bounds));
    if (modulus <= 1)
        btexp_report_set_real(report, "bound_rounding_epc",
                              btexp_bounds_epsilon_rounding(bounds, modulus));
    else
        btexp_report_set_text(report, "bound_note",
                              "the rounding bound of epc holds for |epsilon| <= 1 only");
    btexp_report_set_real(report, "bound_approximation_real",
                          btexp_bounds_approximation(bounds, modulus, 0));
    btexp_report_set_real(report, "bound_approximation_imaginary",
                          btexp_bounds_approximation(bounds, 0, modulus));
}

static void report_embedding_bounds(btexp_report *report, const bt_scaled *scaled, int64_t size) {
    const btexp_bounds *bounds = &scaled->bounds;

    size = size ? size : BT_DEFAULT_EMBEDDING * bounds->blocks;
    double log_sigma = btexp_bounds_best_log_sigma(bounds, scaled->tolerance);
    btexp_report_set_integer(report, "bound_embedding", size);
    btexp_report_set_real(report, "bound_chi", btexp_bounds_chi(bounds, size));
    btexp_report_set_real(report, "bound_rounding_emb",
                          btexp_bounds_circulant_rounding(bounds, size));
    btexp_report_set_real(report, "bound_log_sigma", log_sigma);
    btexp_report_set_real(report, "bound_decay", btexp_bounds_decay(bounds, log_sigma, size));
    btexp_report_set_real(report, "bound_f", btexp_bounds_f(bounds, log_sigma, size));
    /* No K below n is of use, and g is -Inf if U is one block. */
    btexp_report_set_real(
        report, "bound_g",
        fmax(btexp_bounds_g(bounds, log_sigma, scaled->tolerance), (double)bounds->blocks));
}

btexp_status bt_report_bounds(btexp_report *report, const bt_problem *problem, int64_t blocks,
                              int64_t embedding) {
    bt_scaled scaled;
    BT_TRY(bt_scale(problem, blocks, &scaled));
    if (bt_check_subgenerator(problem, &scaled) != BTEXP_OK)
        return btexp_report_set_text(report, "bound_note", btexp_last_message());
    btexp_report_set_integer(report, "bound_squarings", scaled.squarings);
    btexp_report_set_real(report, "bound_alpha", scaled.bounds.alpha);
    btexp_report_set_real(report, "bound_l_norm", scaled.bounds.l_norm);
    report_epsilon_bounds(report, problem, &scaled.bounds);
    report_embedding_bounds(report, &scaled, embedding);
    return BTEXP_OK;
}
