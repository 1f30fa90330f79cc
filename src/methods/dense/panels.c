#include "methods/dense/panels.h"

#include "core/numbers.h"
#include "methods/dense/scalapack.h"
#include <cblas.h>
#include <math.h>

/* A panel takes about a tenth of a second; but a thinner one would wait for memory. */
static const double panel_flops = 4e9;
enum { THINNEST_PANEL = 128 };

static int panel_lines(int lines, int order) {
    return (int)fmin(lines, fmax(THINNEST_PANEL, panel_flops / (2.0 * order * order)));
}

static bool goes_on(const bt_monitor *monitor) {
    bt_monitor_progress(monitor, 0);
    return !monitor->cancelled;
}

void bt_multiply_in_panels(const bt_monitor *monitor, int rows, int order, const double *left,
                           const double *right, double keep, double *product) {
    int lines = panel_lines(rows, order);
    for (int64_t first = 0; first < rows && goes_on(monitor); first += lines)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)bt_min(lines, rows - first),
                    order, order, 1, left + first * order, order, right, order, keep,
                    product + first * order, order);
}

int bt_solve_in_panels(const bt_monitor *monitor, int order, double *left, int *pivots,
                       double *right) {
    int lines = panel_lines(order, order), info = 0;
    if (goes_on(monitor))
        dgetrf_(&order, &order, left, &order, pivots, &info);
    for (int64_t first = 0; info == 0 && first < order && goes_on(monitor); first += lines) {
        int count = (int)bt_min(lines, order - first);
        dgetrs_("N", &order, &count, left, &order, pivots, right + first * order, &order, &info, 1);
    }
    return info;
}
