/* Messages name options as the setters do, unless the caller has other words. Ranks: 1 */
#include "support/dense.h"
#include <string.h>

static void check_refusal_names(btexp_solver *solver, const char *words) {
    assert_refused(btexp_solver_check_options(solver), BTEXP_ERROR_ARGUMENT, words);
    assert_null(strstr(btexp_last_message(), "--"));
}

TEST(messages_have_no_flags) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_DENSE);
    assert_ok(btexp_solver_set_tails(solver, 1));
    check_refusal_names(solver, "option tails goes with auto and direct");
    assert_ok(btexp_solver_set_scaling(solver, 0));
    check_refusal_names(solver, "option scaling goes");
    assert_ok(btexp_solver_set_embedding(solver, 64));
    check_refusal_names(solver, "option embedding goes with emb");
    assert_ok(btexp_solver_set_points(solver, 2));
    check_refusal_names(solver, "option points goes with avg");
    assert_ok(btexp_solver_set_epsilon(solver, 0.01, 0));
    check_refusal_names(solver, "option epsilon goes with epc and avg");
    btexp_solver_destroy(solver);
}

static const char *own_word(const char *option) {
    return strcmp(option, "embedding") == 0 ? "K" : option;
}

TEST(a_namer_holds_until_it_is_removed) {
    btexp_solver *solver = new_solver(BTEXP_METHOD_AUTO);
    assert_ok(btexp_solver_set_embedding(solver, 64));
    btexp_set_option_namer(own_word);
    check_refusal_names(solver, "option K goes");
    btexp_set_option_namer(NULL);
    check_refusal_names(solver, "option embedding goes");
    btexp_solver_destroy(solver);
}

RUN_TESTS(cmocka_unit_test(messages_have_no_flags),
          cmocka_unit_test(a_namer_holds_until_it_is_removed))
