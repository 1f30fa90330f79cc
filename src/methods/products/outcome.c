#include "methods/products/outcome.h"

#include "context/verdict.h"

void bt_report_outcome(btexp_solver *solver, const char *method, const btexp_series *matrix,
                       double tolerance, double error) {
    btexp_report *report = &solver->report;
    btexp_report_set_text(report, "method", method);
    btexp_report_set_integer(report, "blocks", matrix->blocks);
    btexp_report_set_integer(report, "block_size", matrix->rows);
    if (!bt_report_verdict(report, tolerance, error))
        bt_report_warn(report,
                       "rounding errors may reach %.2g of the result's norm, above the tolerance "
                       "%.2g",
                       error, tolerance);
}
