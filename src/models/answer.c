#include "models/answer.h"

#include "core/memory/limit.h"
#include "core/numbers.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

btexp_status bt_answer_create(MPI_Comm comm, btexp_answer **answer) {
    *answer = calloc(1, sizeof **answer);
    if (*answer)
        (*answer)->comm = comm;
    return bt_agree(comm, *answer ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory"));
}

btexp_status bt_answer_add(btexp_answer *answer, const char *name, bt_dimensions dimensions,
                           const double *values) {
    bt_named_array *array = &answer->arrays[answer->count++];
    snprintf(array->name, sizeof array->name, "%s", name);
    array->dimensions = dimensions;
    size_t bytes = sizeof(double);
    for (int axis = 0; axis < dimensions.count; axis++)
        bytes *= dimensions.sizes[axis];
    BT_TRY(bt_reserve_together(answer->comm, &array->values, bytes, "the answer"));
    if (values)
        memcpy(array->values.data, values, bytes);
    return BTEXP_OK;
}

btexp_status bt_answer_add_figures(btexp_answer *answer, const char *name, bt_dimensions dimensions,
                                   bt_figures *figures) {
    char of_errors[sizeof answer->arrays->name];
    snprintf(of_errors, sizeof of_errors, "%s_error", name);
    BT_TRY(bt_answer_add(answer, name, dimensions, NULL));
    BT_TRY(bt_answer_add(answer, of_errors, dimensions, NULL));
    *figures = (bt_figures){answer->arrays[answer->count - 2].values.data,
                            answer->arrays[answer->count - 1].values.data};
    return BTEXP_OK;
}

void bt_copy_figures(int64_t count, bt_figures source, bt_figures target) {
    memcpy(target.values, source.values, count * sizeof(double));
    memcpy(target.errors, source.errors, count * sizeof(double));
}

void bt_mix_figures(int64_t count, int m, const double *weights, bt_figures source,
                    bt_figures mixed) {
    for (int64_t at = 0; at < count; at++) {
        double value = 0, error = 0, largest = -INFINITY;
        for (int i = 0; i < m; i++) {
            value += weights[i] * source.values[at * m + i];
            error += weights[i] * (source.errors[at * m + i] +
                                   4 * m * BT_UNIT_ROUNDOFF * fabs(source.values[at * m + i]));
            largest = fmax(largest, source.values[at * m + i]);
        }
        mixed.values[at] = fmin(value, largest);
        mixed.errors[at] = error;
    }
}

static const bt_named_array *find(const btexp_answer *answer, const char *name) {
    static const bt_named_array absent;
    for (int index = 0; index < answer->count; index++)
        if (strcmp(answer->arrays[index].name, name) == 0)
            return &answer->arrays[index];
    return &absent;
}

int btexp_answer_count(const btexp_answer *answer) {
    return answer->count;
}

const char *btexp_answer_name(const btexp_answer *answer, int index) {
    return index >= 0 && index < answer->count ? answer->arrays[index].name : NULL;
}

const double *btexp_answer_values(const btexp_answer *answer, const char *name) {
    return find(answer, name)->values.data;
}

int btexp_answer_dimension_count(const btexp_answer *answer, const char *name) {
    return find(answer, name)->dimensions.count;
}

const int64_t *btexp_answer_dimensions(const btexp_answer *answer, const char *name) {
    const bt_named_array *array = find(answer, name);
    return array->values.data ? array->dimensions.sizes : NULL;
}

const btexp_series *btexp_answer_erlang_curve(const btexp_answer *answer) {
    return answer->erlang_curve;
}

const btexp_series *btexp_answer_erlang_times(const btexp_answer *answer) {
    return answer->erlang_times;
}

void btexp_answer_destroy(btexp_answer *answer) {
    if (!answer)
        return;
    for (int index = 0; index < answer->count; index++)
        bt_buffer_release(&answer->arrays[index].values);
    btexp_series_destroy(answer->erlang_curve);
    btexp_series_destroy(answer->erlang_times);
    free(answer);
}
