#include "models/question.h"

#include "core/entry.h"
#include "core/status.h"
#include <btexp/process.h>
#include <inttypes.h>
#include <math.h>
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
        free(question->thresholds.values);
        free(question->start.values);
        free(question->quantiles.values);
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
    BT_ENTER();
    return set_list(&question->times, count, times, BTEXP_MAX_TIMES, "times");
}

static btexp_status check_levels(int count, const double *levels, const char *name) {
    for (int l = 0; levels && l < count; l++)
        if (!(fabs(levels[l]) <= BT_LARGEST_LEVEL))
            return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the %s %g is not a number within +-1e100", name,
                           levels[l]);
    return BTEXP_OK;
}

btexp_status btexp_question_set_levels(btexp_question *question, int count, const double *levels) {
    BT_ENTER();
    BT_TRY(check_levels(count, levels, "level"));
    return set_list(&question->levels, count, levels, BTEXP_MAX_BLOCK_SIZE, "levels");
}

btexp_status btexp_question_set_thresholds(btexp_question *question, int count,
                                           const double *thresholds) {
    BT_ENTER();
    BT_TRY(check_levels(count, thresholds, "threshold"));
    return set_list(&question->thresholds, count, thresholds, BTEXP_MAX_THRESHOLDS, "thresholds");
}

btexp_status btexp_question_set_target(btexp_question *question, double level) {
    BT_ENTER();
    BT_TRY(check_levels(1, &level, "target"));
    question->target = level;
    return BTEXP_OK;
}

btexp_status btexp_question_set_origin(btexp_question *question, double level) {
    BT_ENTER();
    BT_TRY(check_levels(1, &level, "starting level"));
    question->origin = level;
    return BTEXP_OK;
}

btexp_status btexp_question_set_by_phase(btexp_question *question, int by_phase) {
    question->by_phase = by_phase != 0;
    return BTEXP_OK;
}

static btexp_status set_barrier(bt_barrier *barrier, btexp_barrier kind, double level,
                                const char *name) {
    if ((unsigned)kind > BTEXP_ABSORBING)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "there is no kind of barrier %d", (int)kind);
    BT_TRY(check_levels(kind != BTEXP_NO_BARRIER, &level, name));
    *barrier = (bt_barrier){kind, level};
    return BTEXP_OK;
}

btexp_status btexp_question_set_floor(btexp_question *question, btexp_barrier kind, double level) {
    BT_ENTER();
    return set_barrier(&question->floor, kind, level, "floor");
}

btexp_status btexp_question_set_ceiling(btexp_question *question, btexp_barrier kind,
                                        double level) {
    BT_ENTER();
    return set_barrier(&question->ceiling, kind, level, "ceiling");
}

btexp_status btexp_question_set_start(btexp_question *question, int count,
                                      const double *probabilities) {
    BT_ENTER();
    if (probabilities)
        BT_TRY(set_list(&question->start, count, probabilities, BTEXP_MAX_SPARSE_PHASES,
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

btexp_status btexp_question_set_blocks(btexp_question *question, int64_t blocks) {
    if (blocks < 0 || blocks > BTEXP_MAX_BLOCKS)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "give 1 to 2^44 blocks, not %" PRId64, blocks);
    question->blocks = blocks;
    return BTEXP_OK;
}

btexp_status btexp_question_set_quantiles(btexp_question *question, int count,
                                          const double *levels) {
    BT_ENTER();
    for (int i = 0; levels && i < count; i++)
        if (!(levels[i] > 0 && levels[i] < 1))
            return BT_FAIL(BTEXP_ERROR_ARGUMENT,
                           "a quantile's level lies between 0 and 1, such as 0.995, and not at %g",
                           levels[i]);
    return set_list(&question->quantiles, count, levels, BTEXP_MAX_THRESHOLDS, "quantiles");
}

btexp_status btexp_question_set_lost(btexp_question *question, btexp_lost lost) {
    if ((unsigned)lost > BTEXP_LOST_STOP)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "there is no meaning %d of lost mass", (int)lost);
    question->lost = lost;
    return BTEXP_OK;
}

static void report_barrier(bt_barrier barrier, const char *name, const char *kind_name,
                           btexp_report *report) {
    if (barrier.kind == BTEXP_NO_BARRIER)
        return;
    btexp_report_set_real(report, name, barrier.level);
    btexp_report_set_text(report, kind_name,
                          barrier.kind == BTEXP_ABSORBING ? "absorb" : "reflect");
}

void bt_report_barriers(const btexp_question *question, btexp_report *report) {
    report_barrier(question->floor, "floor", "floor_kind", report);
    report_barrier(question->ceiling, "ceiling", "ceiling_kind", report);
}
