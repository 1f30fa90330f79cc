/* What btexp_plan reports of the paper's methods and bounds. */
#include "methods/paper/paper.h"

#include <math.h>

/* Adds `count` triangular products, which reuse the transform's work space. */
static void add_products(const btexp_series *u, int64_t blocks, int ranks, int inputs, int count,
                         double *work_bytes, double *sent_bytes) {
    bt_sweep_size size = {.length = bt_good_length(blocks),
                          .input_entries = inputs * u->entries,
                          .output_entries = u->entries,
                          .points = 1,
                          .ranks = ranks,
                          .groups = 1};
    if (count > 0)
        *work_bytes = fmax(*work_bytes, bt_sweep_memory(size));
    *sent_bytes += count * bt_sweep_traffic(size);
}

static btexp_status plan_taylor(btexp_solver *solver, const bt_problem *problem, int64_t blocks,
                                int ranks, double *work_bytes, double *sent_bytes) {
    int p, degree;
    BT_TRY(bt_taylor_parameters(problem, &p, &degree));
    btexp_report_set_integer(&solver->report, "squarings", p);
    btexp_report_set_integer(&solver->report, "degree", degree);
    add_products(problem->u, blocks, ranks, 2, degree - 1, work_bytes, sent_bytes);
    add_products(problem->u, blocks, ranks, 1, p, work_bytes, sent_bytes);
    /* V and the current term. */
    *work_bytes += 2 * ceil((double)blocks / ranks) * (double)problem->u->entries * sizeof(double);
    return BTEXP_OK;
}

btexp_status bt_plan_paper_method(btexp_solver *solver, const bt_problem *problem, int64_t blocks,
                                  int ranks, double *work_bytes, double *sent_bytes) {
    *work_bytes = *sent_bytes = 0;
    btexp_method method = solver->options.method;
    if (method == BTEXP_METHOD_DENSE)
        return bt_plan_dense(solver, problem, blocks, ranks, work_bytes, sent_bytes);
    if (method == BTEXP_METHOD_TAYLOR)
        return plan_taylor(solver, problem, blocks, ranks, work_bytes, sent_bytes);

    bt_circulant_choice *choose = method == BTEXP_METHOD_EPC   ? bt_choose_epc
                                  : method == BTEXP_METHOD_AVG ? bt_choose_avg
                                                               : bt_choose_emb;
    bt_scaled scaled;
    bt_circulants circulants;
    BT_TRY(bt_scale(solver, problem, blocks, &scaled));
    BT_TRY(choose(solver, problem, &scaled, &circulants));
    btexp_report_set_integer(&solver->report, "squarings", scaled.squarings);
    bt_circulant_plan(solver, &circulants, blocks, ranks, work_bytes, sent_bytes);
    add_products(problem->u, blocks, ranks, 1, scaled.squarings, work_bytes, sent_bytes);
    return BTEXP_OK;
}

static void report_epsilon_bounds(btexp_solver *solver, const btexp_bounds *bounds) {
    btexp_report *report = &solver->report;
    double modulus = cabs(solver->options.epsilon);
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

static void report_embedding_bounds(btexp_report *report, const bt_scaled *scaled) {
    const btexp_bounds *bounds = &scaled->bounds;
    int64_t size = btexp_report_integer(report, "embedding");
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

btexp_status bt_report_bounds(btexp_solver *solver, const bt_problem *problem, int64_t blocks) {
    btexp_report *report = &solver->report;
    bt_scaled scaled;
    BT_TRY(bt_scale(solver, problem, blocks, &scaled));
    if (bt_check_subgenerator(problem, &scaled) != BTEXP_OK)
        return btexp_report_set_text(report, "bound_note", btexp_last_message());
    btexp_report_set_integer(report, "bound_squarings", scaled.squarings);
    btexp_report_set_real(report, "bound_alpha", scaled.bounds.alpha);
    btexp_report_set_real(report, "bound_l_norm", scaled.bounds.l_norm);
    report_epsilon_bounds(solver, &scaled.bounds);
    report_embedding_bounds(report, &scaled);
    return BTEXP_OK;
}
