/* How BTEXP_ROUTES is read. Ranks: 1 */
#include "core/routes.h"
#include "support/harness.h"
#include <stdlib.h>

static void check_left_to_cost(bt_route route) {
    assert_true(bt_take_route(route, true));
    assert_false(bt_take_route(route, false));
}

TEST(only_the_listed_routes_are_forced) {
    setenv("BTEXP_ROUTES", "blas,no-pruning", 1);
    for (int by_cost = 0; by_cost < 2; by_cost++) {
        assert_true(bt_take_route(BT_ROUTE_BLAS, by_cost));
        assert_false(bt_take_route(BT_ROUTE_PRUNING, by_cost));
    }
    check_left_to_cost(BT_ROUTE_DIRECT_FINISH);
}

TEST(only_whole_names_count) {
    const char *lists[] = {"", ",,", "bla", "blast", "no-", "no-bla", "openblas"};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) {
        setenv("BTEXP_ROUTES", lists[i], 1);
        check_left_to_cost(BT_ROUTE_BLAS);
    }
    unsetenv("BTEXP_ROUTES");
    check_left_to_cost(BT_ROUTE_BLAS);
}

RUN_TESTS(cmocka_unit_test(only_the_listed_routes_are_forced),
          cmocka_unit_test(only_whole_names_count))
