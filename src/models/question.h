/* The inside of a question. */
#ifndef BT_MODELS_QUESTION_H
#define BT_MODELS_QUESTION_H

#include <btexp/question.h>
#include <btexp/report.h>
#include <stdbool.h>

/* No level is larger, so that its product with any rate is a double. */
#define BT_LARGEST_LEVEL 1e100

typedef struct {
    int count;
    double *values;
} bt_list;

typedef struct {
    btexp_barrier kind;
    double level;
} bt_barrier;

struct btexp_question {
    bt_list times, levels, thresholds, start, quantiles;
    double target, origin;
    bt_barrier floor, ceiling;
    bool by_phase;
    bool has_start; /* the stationary one, if the list is empty */
    int curve_points;
    int64_t stages, blocks;
    btexp_lost lost;
};

/* Reports floor and floor_kind ("reflect" or "absorb") if there is one, and the ceiling likewise.
 */
void bt_report_barriers(const btexp_question *question, btexp_report *report);

#endif
