#include "models/fluid/question.h"

#include "core/status.h"
#include <btexp/series.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

btexp_status btexp_question_create(btexp_question **question) {
    *question = calloc(1, sizeof **question);
    return *question ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
}

void btexp_question_destroy(btexp_question *question) {
    if (question) {
        free(question->times.values);
        free(question->levels.values);
        free(question->start.values);
    }
    free(question);
}

static btexp_status set_list(bt_list *list, int count, const double *values, int most,
                             const char *what) {
    if (count < 1 || count > most || !values)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "give 1 to %d %s, not %d", most, what,
                       values ? count : 0);
    double *copy = malloc(count * sizeof *copy);
    if (!copy)
        return BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory");
    memcpy(copy, values, count * sizeof *copy);
    free(list->values);
    *list = (bt_list){count, copy};
    return BTEXP_OK;
}

btexp_status btexp_question_set_times(btexp_question *question, int count, const double *times) {
    return set_list(&question->times, count, times, BTEXP_MAX_TIMES, "times");
}

btexp_status btexp_question_set_levels(btexp_question *question, int count, const double *levels) {
    return set_list(&question->levels, count, levels, BTEXP_MAX_BLOCK_SIZE, "levels");
}

btexp_status btexp_question_set_start(btexp_question *question, int count,
                                      const double *probabilities) {
    if (probabilities)
        BT_TRY(set_list(&question->start, count, probabilities, BTEXP_MAX_BLOCK_SIZE,
                        "probabilities for the start"));
    else
        question->start.count = 0;
    question->has_start = true;
    return BTEXP_OK;
}

btexp_status btexp_question_set_curve(btexp_question *question, int points) {
    if (points < 0 || points > BTEXP_MAX_TIMES)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "a curve has 0 to %d points, not %d", BTEXP_MAX_TIMES,
                       points);
    question->curve_points = points;
    return BTEXP_OK;
}

btexp_status btexp_question_set_stages(btexp_question *question, int64_t stages) {
    if (stages < BTEXP_STAGES_CHOSEN || stages > BTEXP_MAX_BLOCKS / 2)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the number of stages must be 1 to 2^43, not %" PRId64,
                       stages);
    question->stages = stages;
    return BTEXP_OK;
}
