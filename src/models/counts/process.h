/* The inside of an arrival process. */
#ifndef BT_MODELS_COUNTS_PROCESS_H
#define BT_MODELS_COUNTS_PROCESS_H

#include "core/series.h"
#include "models/reading.h"
#include <btexp/process.h>

typedef struct {
    int64_t batch;
    int row, column;
    double rate;
} bt_rate;

/* The rates are those of the series or, without one, those that every rank holds; times the pace.
 */
struct btexp_process {
    const btexp_series *series;
    btexp_series *own_series; /* the same, if it was read for this process */
    bt_reading reading;
    int phases;
    int64_t blocks, count;
    double pace, unit; /* the unit is 0 for plain counts */
    bool is_table;     /* of sizes, whose typed digits allow this slack in their sum: */
    double slack;
    double rounding; /* of a table's total, which has the weight of size 0 in it */
    bt_rate rates[];
};

typedef void bt_rate_visitor(void *context, bt_rate rate);

/* Each visits this rank's entries that are not zero. */
void bt_visit_series(const btexp_series *series, bt_rate_visitor *visit, void *context);
void bt_visit_rates(const btexp_process *process, bt_rate_visitor *visit, void *context);

#endif
