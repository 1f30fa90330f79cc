/* What the questions to a fluid model share: their checks, their start, and their verdict. */
#ifndef BT_MODELS_FLUID_INQUIRY_H
#define BT_MODELS_FLUID_INQUIRY_H

#include "inversion/fixed.h"
#include "models/answer.h"
#include "models/fluid/transform.h"
#include "models/question.h"

/* All zeros but for the first three members is one that has not begun. */
typedef struct {
    btexp_solver *solver;
    const btexp_fluid *model;
    const btexp_question *question;
    btexp_answer *answer;
    bt_buffer start, queries, table_storage;
    double start_sum;
    bt_fluid_transform transform;
    bt_question asked; /* of all the transform's groups */
    bt_time_table table;
    int missed;
    double worst_error, noise;
} bt_inquiry;

/* Words for what an entry is about, such as "at horizon 2 and level 1". */
typedef void bt_place_namer(const bt_inquiry *job, int time, int group, char *words, size_t size);

/* a - b. Where the two were typed with few digits, the difference keeps none of their rounding, so
 * that a time which is meant to be on a jump is on it. */
double bt_typed_difference(double a, double b);

/* The end of a stack from this anchor. */
bt_end bt_end_at(bt_barrier barrier, double anchor);

/* All that follow are collective. This checks the model and the times, finds the start, and makes
 * an empty answer and room for so many queries. */
btexp_status bt_inquiry_begin(bt_inquiry *job, int queries);

/* Makes the transform of the problem, and a table of the question's times and so many of a curve up
 * to `curve_end`; it may be called again. */
btexp_status bt_inquiry_pose(bt_inquiry *job, bt_layer_problem problem, bool relative,
                             int curve_points, double curve_end);

static inline bt_figures bt_figures_at(const bt_inquiry *job, int64_t time) {
    return bt_figures_from((bt_figures){job->table.values, job->table.errors},
                           time * bt_entry_count(&job->asked));
}

/* bt_limit_values for the table's entries, from a variant of the transform. */
btexp_status bt_inquiry_limit(const bt_inquiry *job, const bt_fluid_transform *variant, double s,
                              double least, bt_figures figures);

/* Fills the table's rows of this time, 0 or INFINITY, from one call of `fill`, if it has any. */
btexp_status bt_inquiry_at_end(bt_inquiry *job, double time,
                               btexp_status (*fill)(const bt_inquiry *job, bt_figures figures));

/* Not collective. Holds the table's owed values against the tolerance, and warns of misses. */
void bt_inquiry_judge(bt_inquiry *job, bt_place_namer *name_place);

/* Adds `name` and its errors, of these dimensions: the figures mixed by the start, if there is one.
 */
btexp_status bt_inquiry_add_mixed(const bt_inquiry *job, const char *name, bt_dimensions dimensions,
                                  bt_figures figures);

/* Reports the verdict, releases all but the answer, and hands that over if all went well. */
btexp_status bt_inquiry_end(bt_inquiry *job, btexp_status status, btexp_answer **answer);

#endif
