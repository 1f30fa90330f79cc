/* A passage question from its arguments to its report. */
#include "inversion/curve.h"
#include "inversion/ladder.h"
#include "inversion/real_points.h"
#include "models/fluid/passage_transform.h"

#include "core/numbers.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* With fewer stages on top, the ladder is too short to judge its own error. */
enum { LEAST_LADDER = 64, LEAST_CHOSEN = 256 };

typedef struct {
    bt_question asked;
    btexp_solver *solver;
    const btexp_fluid *model;
    double horizon;
    int level_count;
    const double *levels;
} bt_passage_question;

struct btexp_passage {
    btexp_series *curve, *times;
    double *levels, *values, *errors;
};

static btexp_status check_levels(const bt_passage_question *question) {
    if (question->level_count < 1 || question->level_count > BTEXP_MAX_BLOCK_SIZE ||
        !question->levels)
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "give 1 to %d levels, not %d", BTEXP_MAX_BLOCK_SIZE,
                       question->levels ? question->level_count : 0);
    for (int l = 0; l < question->level_count; l++)
        if (!(fabs(question->levels[l]) <= 1e100))
            return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the level %g is not a number within +-1e100",
                           question->levels[l]);
    return BTEXP_OK;
}

static btexp_status create_result(const bt_passage_question *question, btexp_passage **result) {
    int64_t entries = bt_entry_count(&question->asked);
    btexp_passage *made = *result =
        calloc(1, sizeof *made + (question->level_count + 2 * entries) * sizeof(double));
    BT_TRY(bt_agree(question->solver->comm,
                    made ? BTEXP_OK : BT_FAIL(BTEXP_ERROR_MEMORY, "out of memory")));
    made->levels = (double *)(made + 1);
    made->values = made->levels + question->level_count;
    made->errors = made->values + entries;
    memcpy(made->levels, question->levels, question->level_count * sizeof(double));
    return BTEXP_OK;
}

static btexp_status create_curve(const bt_passage_question *question, int64_t stages,
                                 btexp_passage *result) {
    MPI_Comm comm = question->solver->comm;
    BT_TRY(btexp_series_create(comm, stages, question->level_count, question->model->queue.phases,
                               &result->curve));
    BT_TRY(btexp_series_create(comm, stages, 1, 1, &result->times));
    for (int64_t h = 0; h < result->times->count; h++)
        result->times->data[h] =
            question->horizon * ((double)(result->times->first + h + 1) / (double)stages);
    return BTEXP_OK;
}

/* The two ends need no stages: they are f(0) and f(infinity). At the latter, passages that take
 * any time are left with a weight near 1 / s. */
static btexp_status answer_at_an_end(const bt_passage_question *question, btexp_passage *result) {
    double s = question->horizon == 0 ? 1e100 : 0, least = s > 0 ? 1e-70 : BT_LEAST_PROBABILITY;
    BT_TRY(create_curve(question, 1, result));
    BT_TRY(bt_measure_transform(&question->asked, s, result->values, result->errors));
    for (int64_t e = 0; e < bt_entry_count(&question->asked); e++) {
        double size = result->values[e], rounding = result->errors[e];
        double most = exp(fmin(size + rounding, 0));
        result->values[e] = most < least ? 0 : exp(fmin(size, 0));
        result->errors[e] = most < least ? 0 : -most * expm1(-2 * rounding);
        if (result->curve->count > 0)
            result->curve->data[e] = result->values[e];
    }
    return BTEXP_OK;
}

/* The most stages that are chosen unasked: about 128 MB of curve, and seconds of work. */
static int64_t stage_cap(const bt_passage_question *question) {
    double m = question->model->queue.phases;
    double cap = fmin(0x1p24 / (double)bt_entry_count(&question->asked), 0x1p30 / (m * m * m));
    return (int64_t)1 << bt_clamp(ilogb(cap), 13, question->asked.relative ? 18 : 20);
}

static btexp_status answer_in_stages(const bt_passage_question *question, int64_t stages,
                                     btexp_passage *result, int64_t *reached) {
    if (stages > 0)
        BT_TRY(create_curve(question, stages, result));
    /* Stages that are given are used for as long as they gain anything. */
    BT_TRY(bt_climb_ladder(&question->asked, question->horizon,
                           stages > 0 ? bt_max(stages, LEAST_LADDER) : stage_cap(question),
                           stages > 0 ? question->asked.tolerance / 100 : question->asked.tolerance,
                           result->values, result->errors, reached));
    if (stages == 0)
        BT_TRY(create_curve(question, bt_max(*reached, LEAST_CHOSEN), result));
    return bt_erlang_curve(&question->asked, question->horizon, result->curve);
}

static void explain_miss(const bt_passage_question *question, double level, double error,
                         int64_t reached, bool more_would_help) {
    btexp_report *report = &question->solver->report;
    int phase;
    double jump = bt_nearest_jump(question->model, level, question->horizon, &phase);
    /* The lower rungs of the ladder feel a jump from many standard deviations away. */
    if (more_would_help &&
        fabs(jump / question->horizon - 1) < fmin(0.25, 60 / sqrt((double)reached)))
        bt_report_warn(report,
                       "the error at level %.10g may be %.1e: the horizon is next to %.10g, the "
                       "time that phase %d takes to reach 0, where the distribution jumps; an "
                       "Erlang time of %" PRId64 " stages blurs that jump",
                       level, error, jump, phase + 1, reached);
    else if (more_would_help)
        bt_report_warn(report,
                       "the error at level %.10g may be %.1e, above the tolerance, with %" PRId64
                       " stages; more stages would lower it",
                       level, error, reached);
    else
        bt_report_warn(report, "the error at level %.10g may be %.1e: rounding allows no less",
                       level, error);
}

static void report_errors(const bt_passage_question *question, const btexp_passage *result,
                          int64_t reached, int64_t most_stages) {
    enum { MOST_EXPLAINED = 4 };
    btexp_report *report = &question->solver->report;
    int m = question->model->queue.phases, missed = 0;
    double worst = 0;
    for (int l = 0; l < question->level_count; l++) {
        double error = 0;
        for (int64_t e = (int64_t)l * m; e < (int64_t)(l + 1) * m; e++)
            error = fmax(error,
                         bt_judged_error(&question->asked, result->values[e], result->errors[e]));
        if (error > question->asked.tolerance && ++missed <= MOST_EXPLAINED)
            explain_miss(question, question->levels[l], error, reached, reached == most_stages);
        worst = fmax(worst, error);
    }
    if (missed > MOST_EXPLAINED)
        bt_report_warn(report, "%d more levels miss the tolerance", missed - MOST_EXPLAINED);
    btexp_report_set_integer(report, "levels", question->level_count);
    bt_report_verdict(report, question->asked.tolerance, worst);
}

static btexp_status answer(bt_passage_question *question, int64_t stages, btexp_passage **result) {
    BT_TRY(bt_fluid_check(question->solver, question->model, question->horizon, stages));
    BT_TRY(check_levels(question));
    bt_passage_transform transform =
        bt_passage_transform_of(question->model, question->level_count, question->levels);
    question->asked.laplace = &transform.laplace;
    BT_TRY(create_result(question, result));
    int64_t reached = 0;
    if (question->horizon == 0 || isinf(question->horizon))
        BT_TRY(answer_at_an_end(question, *result));
    else
        BT_TRY(answer_in_stages(question, stages, *result, &reached));
    bt_fluid_report(question->model, question->horizon, (*result)->curve->blocks,
                    &question->solver->report);
    report_errors(question, *result, reached,
                  stages > 0 ? bt_max(stages, LEAST_LADDER) : stage_cap(question));
    return BTEXP_OK;
}

btexp_status btexp_fluid_passage(btexp_solver *solver, const btexp_fluid *model, double horizon,
                                 int64_t stages, int level_count, const double *levels,
                                 btexp_passage **result) {
    const bt_options *options = &solver->options;
    double usual_tolerance = options->tails ? 1e-7 : 1e-9;
    bt_passage_question question = {.solver = solver,
                                    .model = model,
                                    .horizon = horizon,
                                    .asked = {solver,
                                              NULL,
                                              {.count = level_count},
                                              bt_wanted_tolerance(options, usual_tolerance),
                                              options->tails},
                                    .level_count = level_count,
                                    .levels = levels};
    *result = NULL;
    bt_solver_begin(solver);
    btexp_status status = answer(&question, stages, result);
    if (status != BTEXP_OK) {
        btexp_passage_destroy(*result);
        *result = NULL;
    }
    return bt_solver_end(solver, status);
}

const btexp_series *btexp_passage_curve(const btexp_passage *result) {
    return result->curve;
}

const btexp_series *btexp_passage_times(const btexp_passage *result) {
    return result->times;
}

const double *btexp_passage_levels(const btexp_passage *result) {
    return result->levels;
}

const double *btexp_passage_at_horizon(const btexp_passage *result) {
    return result->values;
}

const double *btexp_passage_error(const btexp_passage *result) {
    return result->errors;
}

void btexp_passage_destroy(btexp_passage *result) {
    if (result) {
        btexp_series_destroy(result->curve);
        btexp_series_destroy(result->times);
    }
    free(result);
}
