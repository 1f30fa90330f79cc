/* The inside of a question. */
#ifndef BT_MODELS_FLUID_QUESTION_H
#define BT_MODELS_FLUID_QUESTION_H

#include <btexp/question.h>
#include <stdbool.h>

typedef struct {
    int count;
    double *values;
} bt_list;

struct btexp_question {
    bt_list times, levels, start;
    bool has_start; /* the stationary one, if the list is empty */
    int curve_points;
    int64_t stages;
};

#endif
