/* The two functions of a bt_layer_kernels. */
#ifndef BT_KERNELS_LAYERS_SOLVE_H
#define BT_KERNELS_LAYERS_SOLVE_H

#include "kernels/layers/law.h"
#include "kernels/layers/passage.h"
#include "kernels/subnormals.h"

static size_t work_bytes(const bt_layer_problem *problem, int count, double largest_s) {
    bt_arena arenas[2] = {0};
    if (is_passage(problem))
        for (int direction = BT_DOWN; direction <= BT_UP; direction++)
            take_descent(problem, count, largest_s, direction, &arenas[direction]);
    else
        take_law(problem, count, largest_s, arenas);
    return arenas[0].used > arenas[1].used ? arenas[0].used : arenas[1].used;
}

/* Lanes past the last node repeat it. */
__attribute__((noinline)) static void
solve_nodes(const bt_layer_problem *problem, const double complex *s, destination to, void *work) {
    double complex nodes[NODES_AT_ONCE];
    double largest_s = 0;
    for (int lane = 0; lane < NODES_AT_ONCE; lane++) {
        nodes[lane] = s[to.first + lane < to.batch.count ? to.first + lane : to.batch.count - 1];
        largest_s = fmax(largest_s, cabs(nodes[lane]));
    }
    (is_passage(problem) ? solve_passages : solve_law)(problem, load_cell(nodes), largest_s, work,
                                                       to);
}

static void solve(const bt_layer_problem *problem, const double complex *s, bt_batch batch,
                  double *exponents, void *work) {
    unsigned mode = bt_flush_subnormals();
    for (int64_t first = 0; first < batch.count; first += NODES_AT_ONCE)
        solve_nodes(problem, s, (destination){batch, exponents, first}, work);
    bt_restore_subnormals(mode);
}

#endif
