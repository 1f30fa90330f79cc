/* The inside of an answer. */
#ifndef BT_MODELS_ANSWER_H
#define BT_MODELS_ANSWER_H

#include "core/series.h"
#include <btexp/answer.h>

enum { BT_MOST_ARRAYS = 24, BT_MOST_DIMENSIONS = 4 };

typedef struct {
    int count;
    int64_t sizes[BT_MOST_DIMENSIONS];
} bt_dimensions;

typedef struct {
    char name[32];
    bt_dimensions dimensions;
    bt_buffer values;
} bt_named_array;

struct btexp_answer {
    MPI_Comm comm;
    int count;
    bt_named_array arrays[BT_MOST_ARRAYS];
    btexp_series *erlang_curve, *erlang_times;
};

/* Values, and their absolute errors. */
typedef struct {
    double *values, *errors;
} bt_figures;

static inline bt_figures bt_figures_from(bt_figures figures, int64_t first) {
    return (bt_figures){figures.values + first, figures.errors + first};
}

/* These three are collective. The answer's new array is a copy of `values`, or zeros for NULL. */
btexp_status bt_answer_create(MPI_Comm comm, btexp_answer **answer);
btexp_status bt_answer_add(btexp_answer *answer, const char *name, bt_dimensions dimensions,
                           const double *values);

/* Adds NAME and NAME_error, of zeros. */
btexp_status bt_answer_add_figures(btexp_answer *answer, const char *name, bt_dimensions dimensions,
                                   bt_figures *figures);

void bt_copy_figures(int64_t count, bt_figures source, bt_figures target);

/* Each of `count` results is the mean of m figures in a row, with these weights. */
void bt_mix_figures(int64_t count, int m, const double *weights, bt_figures source,
                    bt_figures mixed);

#endif
