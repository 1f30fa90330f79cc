/* The level's law from C: every kind of array on every rank, and refusals. Ranks: 1 3 */
#include "support/harness.h"

#include <math.h>
#include <stdio.h>

static const double switching[] = {-1, 1, 1, -1}, falling[] = {1, -2};

static btexp_fluid *new_model(const double *rates, const double *clock, const double *variance) {
    btexp_fluid *model;
    assert_ok(btexp_fluid_create_noisy(2, switching, rates, clock, variance, &model));
    return model;
}

static btexp_question *new_question(double time, double origin, double threshold) {
    btexp_question *question;
    assert_ok(btexp_question_create(&question));
    assert_ok(btexp_question_set_times(question, 1, &time));
    assert_ok(btexp_question_set_origin(question, origin));
    assert_ok(btexp_question_set_thresholds(question, 1, &threshold));
    return question;
}

/* Destroys the model and the question. */
static btexp_answer *ask(btexp_fluid *model, btexp_question *question, bool tails) {
    btexp_solver *solver;
    btexp_answer *answer;
    assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
    assert_ok(btexp_solver_set_tails(solver, tails));
    assert_ok(btexp_fluid_level(solver, model, question, &answer));
    assert_int_equal(btexp_report_integer(btexp_solver_report(solver), "tolerance_met"), 1);
    btexp_question_destroy(question);
    btexp_fluid_destroy(model);
    btexp_solver_destroy(solver);
    return answer;
}

static void assert_entry(const btexp_answer *answer, const char *name, int index, double exact) {
    char error_name[32];
    snprintf(error_name, sizeof error_name, "%s_error", name);
    double figure = btexp_answer_values(answer, error_name)[index];
    assert_at_most(fabs(btexp_answer_values(answer, name)[index] - exact),
                   figure + 1e-13 * fabs(exact));
}

/* Both phases are the same Brownian motion, of drift -1 and variance 2. */
static btexp_fluid *new_brownian_motion(void) {
    return new_model((double[]){-1, -1}, NULL, (double[]){2, 2});
}

TEST(reflected_noise_is_split_by_phase) {
    for (int tails = 0; tails < 2; tails++) {
        double y = tails ? 60 : 1;
        btexp_question *question = new_question(1, 0, y);
        assert_ok(btexp_question_set_floor(question, BTEXP_REFLECTING, 0));
        assert_ok(btexp_question_set_times(question, 3, (double[]){4, 0, INFINITY}));
        assert_ok(btexp_question_set_by_phase(question, 1));
        assert_ok(btexp_question_set_start(question, 0, NULL));
        btexp_answer *answer = ask(new_brownian_motion(), question, tails);
        double above = (erfc((y + 4) / 4) + exp(-y) * erfc((y - 4) / 4)) / 2;
        assert_entry(answer, "above", 1, above);
        assert_entry(answer, "above_by_phase", 1, above * (1 - exp(-8)) / 2);
        assert_entry(answer, "mixed", 0, above);
        assert_entry(answer, "mixed", 1, 0);
        assert_entry(answer, "mixed", 2, exp(-y));
        assert_entry(answer, "mixed_mean", 2, 1);
        assert_entry(answer, "at_floor", 0, 0);
        btexp_answer_destroy(answer);
    }
}

/* At an exponential time of rate 2, the reflected level is exponential of rate 2. */
TEST(one_stage_leaves_ranks_empty) {
    for (int tails = 0; tails < 2; tails++) {
        btexp_question *question = new_question(0.5, 0, 3);
        assert_ok(btexp_question_set_floor(question, BTEXP_REFLECTING, 0));
        assert_ok(btexp_question_set_stages(question, 1));
        btexp_answer *answer = ask(new_brownian_motion(), question, tails);
        assert_entry(answer, "above", 0, exp(-6));
        assert_entry(answer, "mean", 1, 0.5);
        btexp_answer_destroy(answer);
    }
}

/* The phases differ by E[exp(-2 T)] in the end, which is (1 + 2 t / n)^-n. */
TEST(many_stages_give_the_free_mean) {
    for (int tails = 0; tails < 2; tails++) {
        btexp_question *question = new_question(3, 5, 4);
        assert_ok(btexp_question_set_stages(question, 37));
        assert_ok(btexp_question_set_by_phase(question, 1));
        btexp_answer *answer = ask(new_model(falling, NULL, (double[]){0, 1}), question, tails);
        assert_entry(answer, "mean", 0, 5 - 1.5 + 0.75 * (1 - pow(1 + 6.0 / 37, -37)));
        btexp_answer_destroy(answer);
    }
}

/* Destroys the model and the question. */
static void refuse(btexp_fluid *model, btexp_question *question, btexp_status status,
                   const char *words) {
    btexp_solver *solver;
    btexp_answer *answer;
    assert_ok(btexp_solver_create(MPI_COMM_WORLD, &solver));
    assert_refused(btexp_fluid_level(solver, model, question, &answer), status, words);
    assert_null(answer);
    btexp_question_destroy(question);
    btexp_fluid_destroy(model);
    btexp_solver_destroy(solver);
}

static void refuse_buffer(double floor, double ceiling, double origin, const char *words) {
    btexp_question *question = new_question(1, origin, 1);
    assert_ok(btexp_question_set_floor(question, BTEXP_REFLECTING, floor));
    assert_ok(btexp_question_set_ceiling(question, BTEXP_ABSORBING, ceiling));
    refuse(new_brownian_motion(), question, BTEXP_ERROR_ARGUMENT, words);
}

TEST(bad_questions_are_named) {
    const btexp_status bad = BTEXP_ERROR_ARGUMENT;
    refuse_buffer(2, 1, 1, "ceiling 1 must lie above the floor 2");
    refuse_buffer(1, 1, 1, "must lie above");
    refuse_buffer(1, 3, 0, "below the floor 1");
    refuse_buffer(1, 3, 4, "above the ceiling 3");
    refuse(new_brownian_motion(), new_question(-2, 0, 1), bad, "is -2");
    refuse(new_brownian_motion(), NULL, bad, "NULL");
    btexp_question *empty;
    assert_ok(btexp_question_create(&empty));
    assert_refused(btexp_question_set_origin(empty, NAN), bad, "nan");
    assert_refused(btexp_question_set_thresholds(empty, 1, (double[]){1e101}), bad, "1e+101");
    assert_refused(btexp_question_set_floor(empty, BTEXP_ABSORBING, -INFINITY), bad, "floor");
    refuse(new_brownian_motion(), empty, bad, "no threshold");
}

TEST(models_without_a_law_are_named) {
    const btexp_status bad = BTEXP_ERROR_INPUT;
    btexp_question *question = new_question(INFINITY, 0, -1);
    assert_ok(btexp_question_set_ceiling(question, BTEXP_REFLECTING, 0));
    refuse(new_model(falling, NULL, NULL), question, bad, "drift is -0.5");
    question = new_question(INFINITY, 0, 1);
    assert_ok(btexp_question_set_floor(question, BTEXP_REFLECTING, 0));
    refuse(new_model((double[]){1, -1}, NULL, NULL), question, bad, "no stationary law");
    refuse(new_model(falling, (double[]){0, 0}, NULL), new_question(1, 0, 1), bad, "stands still");
    btexp_fluid *model;
    assert_refused(btexp_fluid_create_noisy(2, switching, falling, NULL, (double[]){1, -1}, &model),
                   bad, "variance in row 2");
}

RUN_TESTS(cmocka_unit_test(reflected_noise_is_split_by_phase),
          cmocka_unit_test(one_stage_leaves_ranks_empty),
          cmocka_unit_test(many_stages_give_the_free_mean),
          cmocka_unit_test(bad_questions_are_named),
          cmocka_unit_test(models_without_a_law_are_named))
