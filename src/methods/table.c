#include "methods/table.h"
#include "core/entry.h"

#include <limits.h>
#include <stdio.h>

static const bt_method *const methods[] = {
    [BTEXP_METHOD_AUTO] = &bt_method_auto,     [BTEXP_METHOD_EPC] = &bt_method_epc,
    [BTEXP_METHOD_AVG] = &bt_method_avg,       [BTEXP_METHOD_EMB] = &bt_method_emb,
    [BTEXP_METHOD_TAYLOR] = &bt_method_taylor, [BTEXP_METHOD_DIRECT] = &bt_method_direct,
    [BTEXP_METHOD_DENSE] = &bt_method_dense,
};

enum { METHOD_COUNT = sizeof methods / sizeof(bt_method *) };

const bt_method *bt_method_of(const bt_options *options) {
    return methods[options->method];
}

const char *btexp_method_name(btexp_method method) {
    return (unsigned)method < METHOD_COUNT ? methods[method]->name : NULL;
}

btexp_status btexp_solver_set_method(btexp_solver *solver, btexp_method method) {
    if (!btexp_method_name(method))
        return BT_FAIL(BTEXP_ERROR_ARGUMENT, "there is no method %d", (int)method);
    solver->options.method = method;
    return BTEXP_OK;
}

static btexp_status refuse(const bt_method *chosen, unsigned option, const char *name) {
    int left = 0, length = 0;
    for (int i = 0; i < METHOD_COUNT; i++)
        left += (methods[i]->takes & option) != 0;
    char takers[METHOD_COUNT * 32] = "";
    for (int i = 0; i < METHOD_COUNT; i++)
        if (methods[i]->takes & option) {
            left--;
            length += snprintf(takers + length, sizeof takers - length, "%s%s", methods[i]->name,
                               left > 1 ? ", " : (left == 1 ? " and " : ""));
        }
    return BT_FAIL(BTEXP_ERROR_ARGUMENT, "the option %s goes with %s, not with method %s",
                   bt_option(name), takers, chosen->name);
}

btexp_status bt_check_options(const bt_options *options, int ranks) {
    const struct {
        unsigned option;
        bool is_set;
        const char *name;
    } optional[] = {
        {BT_TAKES_EPSILON, options->epsilon != 0, "epsilon"},
        {BT_TAKES_POINTS, options->points != 0, "points"},
        {BT_TAKES_EMBEDDING, options->embedding != 0, "embedding"},
        {BT_TAKES_SCALING, !options->scaling, "scaling"},
        {BT_TAKES_TAILS, options->tails, "tails"},
    };
    const bt_method *method = bt_method_of(options);
    for (size_t i = 0; i < sizeof optional / sizeof *optional; i++)
        if (optional[i].is_set && !(method->takes & optional[i].option))
            return refuse(method, optional[i].option, optional[i].name);
    return bt_check_groups(options, ranks);
}

/* The groups are left to the computation, since a plan may be for more ranks than there are. */
btexp_status btexp_solver_check_options(const btexp_solver *solver) {
    BT_ENTER();
    return bt_check_options(&solver->options, INT_MAX);
}
