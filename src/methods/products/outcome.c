#include "methods/products/outcome.h"

void bt_report_outcome(btexp_solver *solver, const char *method, const btexp_series *matrix,
                       double tolerance, double error) {
    btexp_report *report = &solver->report;
    btexp_report_set_text(report, "method", method);
    btexp_report_set_integer(report, "blocks", matrix->blocks);
    btexp_report_set_integer(report, "block_size", matrix->rows);
    btexp_report_set_real(report, "tolerance", tolerance);
    btexp_report_set_real(report, "error_estimate", error);
    btexp_report_set_integer(report, "tolerance_met", error <= tolerance);
    if (error > tolerance)
        bt_report_warn(report,
                       "rounding errors may reach %.2g of the result's norm, above the tolerance "
                       "%.2g",
                       error, tolerance);
}
