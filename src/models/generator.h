/* The generator of a phase process: checking its rows, and which phases lead to which. */
#ifndef BT_MODELS_GENERATOR_H
#define BT_MODELS_GENERATOR_H

#include "core/monitor.h"
#include "core/report.h"
#include <stdbool.h>

/* How far, relatively, a sum may be off if its terms were typed to three digits, or computed. */
#define BT_TYPED_ROUNDING 0.005
#define BT_BINARY_ROUNDING 1e-13

/* The rows whose sums missed zero by more than a double's rounding. */
typedef struct {
    int rows, worst_row;
    double worst_sum, worst_share;
} bt_mending;

/* Judges row `row` (from 0) of `what`, whose rates out add up to `outflow`. Fails if it misses a
 * zero sum by more than rates typed to three digits can; else the caller takes -outflow for the
 * diagonal. */
btexp_status bt_check_row_sum(const char *what, int row, double diagonal, double outflow,
                              bt_mending *mending);

/* Counts a row that is mended, whose rates are of this size. */
void bt_note_mending(int row, double sum, double size, bt_mending *mending);

/* Warns if any row was mended. */
void bt_report_mending(const bt_mending *mending, btexp_report *report);

/* leads[i * m + j] = whether phase j is i or can follow it; `rates` is m x m. */
void bt_find_paths(int m, const double *rates, bool *leads);

/* The stationary distribution; fails if there are several. The diagonal of `rates` is ignored. */
btexp_status bt_stationary(int m, const double *rates, double *distribution);

/* The same, if every phase leads to `root`; `q` is m x m work space. It ends early if there is a
 * monitor and that is cancelled. */
void bt_stationary_from(int m, const double *rates, int root, double *q, double *distribution,
                        const bt_monitor *monitor);

#endif
