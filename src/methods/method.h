/* What a method of computing the exponential provides. table.c lists them all. */
#ifndef BT_METHODS_METHOD_H
#define BT_METHODS_METHOD_H

#include "core/numbers.h"
#include "methods/problem.h"

/* The options that only some methods take. */
enum {
    BT_TAKES_EPSILON = 1 << 0,
    BT_TAKES_POINTS = 1 << 1,
    BT_TAKES_EMBEDDING = 1 << 2,
    BT_TAKES_SCALING = 1 << 3,
    BT_TAKES_TAILS = 1 << 4,
    BT_TAKES_RESIDUAL = 1 << 5 /* never refused: see bt_run_method */
};

/* What a method knows of its result. All zeros at first. */
typedef struct {
    double error, tolerance; /* nw-rel; the error is not too low, and the method leaves the other */
    double entry_error;      /* relative, of every entry; 0 if only the norm is vouched for */
    const btexp_series *block_error; /* with tails; valid until the next computation */
    int64_t loose_blocks;
    bool reviewed;       /* overflow, the noise floor, tails and a miss are all seen to */
    bool miss_explained; /* a warning says why the tolerance is missed */
} bt_solution;

/* The nodes of the default method, for the report. */
typedef struct {
    int points; /* 0: there are none */
    int64_t length, band_step, head_blocks;
    double log_radius;
} bt_node_choice;

/* What a solve would choose and need. All zeros at first. */
typedef struct {
    double work_bytes;    /* of a rank, beside the input and the result */
    double profile_bytes; /* beside those too, but held from the plan on */
    double sent_bytes;    /* by all ranks */
    int groups;           /* 0: one */
    int64_t embedding, lattice_span, computed_blocks; /* 0 where the method has none */
    bt_node_choice nodes;
} bt_forecast;

/* The size that a plan is for: u is padded or cut to `blocks`. */
typedef struct {
    int64_t blocks;
    int ranks;
} bt_job_size;

/* Both calls are collective, and report the parameters that their results have no place for. */
typedef struct {
    const char *name;
    unsigned takes;
    btexp_status (*plan)(btexp_solver *solver, const bt_problem *problem, bt_job_size size,
                         bt_forecast *forecast);
    btexp_status (*run)(btexp_solver *solver, const bt_problem *problem, btexp_series *a,
                        bt_solution *solution);
} bt_method;

/* Collective. Runs the method. If it leaves out the diagonal's residual, its error grows by that.
 */
btexp_status bt_run_method(const bt_method *method, btexp_solver *solver, const bt_problem *problem,
                           btexp_series *a, bt_solution *solution);

static inline double bt_slab_bytes(int64_t blocks, int64_t entries, int ranks) {
    return (double)bt_ceil_div(blocks, ranks) * (double)entries * sizeof(double);
}

static inline void bt_report_nodes(btexp_report *report, bt_node_choice nodes) {
    btexp_report_set_integer(report, "points", nodes.points);
    btexp_report_set_integer(report, "length", nodes.length);
    btexp_report_set_real(report, "log_radius", nodes.log_radius);
    btexp_report_set_integer(report, "band_step", nodes.band_step);
    btexp_report_set_integer(report, "head_blocks", nodes.head_blocks);
}

#endif
