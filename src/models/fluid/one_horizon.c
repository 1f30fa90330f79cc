/* btexp_fluid_passage: a question with one horizon and an Erlang curve. Its result is an answer. */
#include "core/entry.h"
#include "models/fluid/model.h"

static const btexp_answer *answer_of(const btexp_passage *result) {
    return (const btexp_answer *)result;
}

static btexp_status ask(btexp_question *question, double horizon, int64_t stages, int level_count,
                        const double *levels) {
    BT_TRY(btexp_question_set_times(question, 1, &horizon));
    BT_TRY(btexp_question_set_levels(question, level_count, levels));
    return btexp_question_set_stages(question, stages > 0 ? stages : BTEXP_STAGES_CHOSEN);
}

btexp_status btexp_fluid_passage(btexp_solver *solver, const btexp_fluid *model, double horizon,
                                 int64_t stages, int level_count, const double *levels,
                                 btexp_passage **result) {
    *result = NULL;
    BT_ENTER_ON(solver->comm);
    BT_TRY(bt_fluid_check(model, horizon, stages));
    btexp_question *question;
    btexp_answer *answer = NULL;
    btexp_status status = btexp_question_create(&question);
    status =
        bt_agree(solver->comm,
                 status == BTEXP_OK ? ask(question, horizon, stages, level_count, levels) : status);
    if (status == BTEXP_OK)
        status = btexp_fluid_passages(solver, model, question, &answer);
    btexp_question_destroy(question);
    *result = (btexp_passage *)answer;
    return status;
}

const btexp_series *btexp_passage_curve(const btexp_passage *result) {
    return btexp_answer_erlang_curve(answer_of(result));
}

const btexp_series *btexp_passage_times(const btexp_passage *result) {
    return btexp_answer_erlang_times(answer_of(result));
}

const double *btexp_passage_levels(const btexp_passage *result) {
    return btexp_answer_values(answer_of(result), "level");
}

const double *btexp_passage_at_horizon(const btexp_passage *result) {
    return btexp_answer_values(answer_of(result), "at_horizon");
}

const double *btexp_passage_error(const btexp_passage *result) {
    return btexp_answer_values(answer_of(result), "at_horizon_error");
}

void btexp_passage_destroy(btexp_passage *result) {
    btexp_answer_destroy((btexp_answer *)result);
}
