#include "core/routes.h"

#include <stdlib.h>
#include <string.h>

static const char *const route_names[] = {
    [BT_ROUTE_PRUNING] = "pruning",
    [BT_ROUTE_BLAS] = "blas",
    [BT_ROUTE_DIRECT_FINISH] = "direct-finish",
    [BT_ROUTE_VECTOR] = "vector",
    [BT_ROUTE_ITERATION] = "iteration",
    [BT_ROUTE_FEW_BLOCKS] = "few-blocks",
    [BT_ROUTE_SEGMENTS] = "segments",
};

static bool is_listed(const char *list, const char *prefix, const char *name) {
    size_t skip = strlen(prefix), length = skip + strlen(name);
    for (const char *word = list; *word; word += strspn(word, ",")) {
        size_t size = strcspn(word, ",");
        if (size == length && strncmp(word, prefix, skip) == 0 &&
            strncmp(word + skip, name, length - skip) == 0)
            return true;
        word += size;
    }
    return false;
}

bool bt_take_route(bt_route route, bool by_cost) {
    const char *list = getenv("BTEXP_ROUTES");
    if (!list)
        return by_cost;
    return by_cost ? !is_listed(list, "no-", route_names[route])
                   : is_listed(list, "", route_names[route]);
}
