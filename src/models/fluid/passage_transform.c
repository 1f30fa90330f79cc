#include "models/fluid/passage_transform.h"

#include "core/numbers.h"

static void evaluate(const bt_laplace *laplace, const bt_evaluation *evaluation) {
    const bt_passage_transform *passage = (const void *)laplace;
    bt_queue queue = passage->model->queue;
    queue.lean = evaluation->lean;
    double *chosen = (void *)((char *)evaluation->work + bt_riccati_work_bytes(queue.phases));
    for (int l = 0; l < evaluation->groups.count; l++)
        chosen[l] = passage->levels[bt_group_at(evaluation->groups, l)];
    bt_levels levels = {evaluation->groups.count, chosen, evaluation->dead_from};
    BT_PICK_TABLE(bt_riccati, evaluation->kernel)
        ->passages(&queue, &levels, evaluation->s, evaluation->batch, evaluation->exponents,
                   evaluation->work);
}

static double earliest(const bt_laplace *laplace, int group, int phase) {
    const bt_passage_transform *passage = (const void *)laplace;
    double level = passage->levels[group], pace = passage->model->best_pace[level < 0][phase];
    return isinf(pace) ? pace : fabs(level) * pace;
}

static double finest_detail(const bt_laplace *laplace, int group, double time) {
    const bt_passage_transform *passage = (const void *)laplace;
    return bt_finest_detail(passage->model, passage->levels[group], time);
}

bt_passage_transform bt_passage_transform_of(const btexp_fluid *model, int level_count,
                                             const double *levels) {
    int m = model->queue.phases;
    size_t work_bytes = bt_riccati_work_bytes(m) + bt_round_up(level_count, 8) * sizeof(double);
    bt_laplace laplace = {level_count, m,        32 + 4 * m,   work_bytes,
                          evaluate,    earliest, finest_detail};
    return (bt_passage_transform){laplace, model, levels};
}
